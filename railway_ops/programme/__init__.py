"""Planned work: the week's programme, and what the office sees of the time asked, granted and used."""

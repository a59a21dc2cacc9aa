"""The divisional office: the morning position, analysis, statements, reviews and irregularities."""

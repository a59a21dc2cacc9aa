"""Users, their postings and their PINs."""

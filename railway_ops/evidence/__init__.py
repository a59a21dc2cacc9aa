"""Evidence for an inquiry: one archive, and the check of it that needs no database."""

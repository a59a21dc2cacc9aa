"""Work that is due, kept in the database with the step that caused it."""

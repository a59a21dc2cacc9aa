"""Backups, in format 1 (see docs/operating.md): one file that restores into SQLite or PostgreSQL."""

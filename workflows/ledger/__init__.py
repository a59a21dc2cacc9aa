"""Signed entries, chained so that a change or a gap shows."""

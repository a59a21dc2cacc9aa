"""Tracking circulars station by station: where each applies, what is done, and what is overdue."""

"""Keeping sealed forms, photographs and scans."""

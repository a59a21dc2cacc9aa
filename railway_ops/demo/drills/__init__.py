"""Guided drills: a story for each, worked on the real pages at practice stations."""

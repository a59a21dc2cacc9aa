"""Races, lockouts, crashes and a full disk, with real processes. `python -m tests.stress` is the long run."""

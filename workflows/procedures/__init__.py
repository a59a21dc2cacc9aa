"""One file for each kind of record, with its rules beside it."""

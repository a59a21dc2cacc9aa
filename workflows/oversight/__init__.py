"""The office's signatures, and its queue of irregularities."""

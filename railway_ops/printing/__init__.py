"""Sealed forms. Only `issuing` loads the PDF libraries, and only a worker imports it."""

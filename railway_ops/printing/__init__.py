"""Sealed forms and papers. Only `sealing` loads the PDF libraries, and no web process imports it."""

"""A station's yard diagram: how it is written, kept and placed, and the paths that trains can take over it."""

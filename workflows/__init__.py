"""The railway: its network, its staff and its procedures. Nothing here knows of HTTP or PDF."""

from workflows import moved

moved.install()

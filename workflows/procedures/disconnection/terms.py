"""A disconnection's states."""

REQUESTED, OFFERED = "requested", "offered"
ALLOWED, WORKING, PAUSED = IN_HAND = ("allowed", "working", "paused")
RECONNECTED, REFUSED, WITHDRAWN = "reconnected", "refused", "withdrawn"

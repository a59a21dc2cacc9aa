"""One stream of server-sent events for each browser, which says only "look again"."""

"""The site as an app on a phone: push alerts, the copy that is kept for no signal, and the facts noted on it."""

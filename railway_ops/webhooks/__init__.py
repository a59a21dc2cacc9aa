"""Signed messages to other systems, in the Standard Webhooks format."""

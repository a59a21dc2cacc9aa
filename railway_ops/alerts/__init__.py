"""Advices sent on by email and SMS."""

"""Advices sent on by email, SMS and push."""

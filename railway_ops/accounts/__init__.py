"""Signing in, passwords, PINs, TOTP and sessions."""

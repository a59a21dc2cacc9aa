"""Stations, block sections, gear and routes."""

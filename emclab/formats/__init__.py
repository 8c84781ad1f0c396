"""Reads what instruments write. No Django."""

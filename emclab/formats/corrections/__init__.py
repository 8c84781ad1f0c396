"""Readers of correction tables."""

"""Harmonic current, as a kind of test."""

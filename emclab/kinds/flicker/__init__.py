"""Voltage fluctuation and flicker, as a kind of test."""

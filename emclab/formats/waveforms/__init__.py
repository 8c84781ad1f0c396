"""Readers of oscilloscope files."""

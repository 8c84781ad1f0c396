"""Clause 7: immunity."""

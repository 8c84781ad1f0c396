"""Conducted and radiated emissions (clause 5)."""

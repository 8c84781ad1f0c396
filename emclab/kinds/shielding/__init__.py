"""HEMP shielding devices (YD/T 2191.4)."""

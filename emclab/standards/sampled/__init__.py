"""Harmonics and flicker from sampled mains, worked in blocks so that a capture may exceed the memory."""

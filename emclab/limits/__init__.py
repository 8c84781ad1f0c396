"""The lab's own sets of emission limits."""

"""The lab's own instruments and sites, their calibrations, and the set-ups that chain them."""

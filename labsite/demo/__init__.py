"""A sample lab. Every reading and scan in it is generated."""

"""What the standards say, as pure functions. No Django and no I/O."""

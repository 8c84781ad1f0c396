"""Template tags for the frame that every page shares."""

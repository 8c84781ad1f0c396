"""What it means: the test plan, evaluations, review."""

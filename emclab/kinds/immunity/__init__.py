"""The six kinds of immunity test. Their documents share the kind "immunity"."""

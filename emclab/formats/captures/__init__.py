"""Binary files of samples, which are read piece by piece."""

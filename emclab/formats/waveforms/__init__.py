"""This package reads the tables of samples that oscilloscopes write. Start at `samples.read`."""

"""This package reads corrections: tables of a factor, a loss or a gain, and Touchstone files."""

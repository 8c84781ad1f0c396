"""This package reads binary files of samples, WAV and npy, piece by piece."""

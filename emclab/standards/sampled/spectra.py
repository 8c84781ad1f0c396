"""Fourier lines of windows that are no whole number of samples long.

Resampling such a window would damp the high orders. Instead the samples stay as they are, and the lines are
read from between the points of a padded FFT (a non-uniform FFT with a Kaiser-Bessel kernel).
"""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from emclab.standards.sampled.signals import Floats

# Samples either side of a window's end over which it fades. An abrupt end would fall on a whole sample,
# and leak the fundamental into every order. A symmetric fade leaves the rectangle's zeros where they are.
FADE = 12
# Above this share of the sample rate, the fade no longer keeps a line apart from its alias.
HIGHEST_SHARE = 0.45

# The kernel's width in points of the FFT, and its shape.
_TAPS, _BETA = 6, 13.9
# The kernel is tabulated for this many places between two points.
_FRACTIONS = 8192


class Lines:
    """Computes the Fourier lines of windows of at most `longest` samples, each of `cycles` cycles."""

    def __init__(self, longest: float, cycles: int) -> None:
        from scipy.fft import next_fast_len

        # How many samples it reads either side of a window's middle.
        self.reach = int(longest / 2) + FADE + 2
        # The lowest line must lie half the kernel above zero.
        self._size = next_fast_len(self.reach * (4 if cycles > 2 else 8), real=True)
        self._offsets = np.arange(-self.reach, self.reach)
        root = np.sqrt(_BETA**2 - (np.pi * _TAPS * self._offsets / self._size) ** 2)
        self._undo_kernel = root / np.sinh(root) / _TAPS * np.i0(_BETA)

    def squares(self, values: Floats, starts: Floats, stops: Floats, lines: range) -> Floats:
        """Return the squared r.m.s. value of each line, by window. Line k makes k turns in its window."""
        from scipy.fft import rfft

        reach = self.reach
        lengths = stops - starts
        windows = self._cut_windows(values, starts, stops)
        # With the middle at time zero, the kernel is real.
        fft_input = np.zeros((len(windows), self._size), np.float32)
        np.multiply(windows[:, reach:], self._undo_kernel[reach:], out=fft_input[:, :reach])
        np.multiply(windows[:, :reach], self._undo_kernel[:reach], out=fft_input[:, -reach:])
        spectra = rfft(fft_input)

        # Each line lies some fractions past a point of its window's spectrum.
        places = np.outer(self._size * _FRACTIONS / lengths, lines).astype(np.intp)
        fractions = places % _FRACTIONS
        points = spectra.ravel()
        spectrum_starts = np.arange(len(windows)) * spectra.shape[1]
        first_taps = places // _FRACTIONS + (spectrum_starts - _TAPS // 2 + 1)[:, None]
        amplitudes = sum(
            points.take(first_taps + tap) * weights.take(fractions) for tap, weights in enumerate(_kernel())
        )
        squares: Floats = 2 * (np.abs(amplitudes) / lengths[:, None]) ** 2
        return squares

    def _cut_windows(self, values: Floats, starts: Floats, stops: Floats) -> Floats:
        """Return a row for each window, centred on its middle and faded out at both ends."""
        middles = np.rint((starts + stops) / 2).astype(np.intp)
        # Beyond the fades the weight is zero, so what pads the values does not matter.
        rows: Floats = sliding_window_view(np.pad(values, self.reach), 2 * self.reach)[middles]
        # Only this many samples at each end of a row can lie in a fade or beyond it.
        margin = self.reach - int((stops - starts).min() / 2) + FADE + 2
        rows[:, :margin] *= _fade_weights(self._offsets[:margin] + (middles - starts)[:, None])
        rows[:, -margin:] *= _fade_weights((stops - middles)[:, None] - self._offsets[-margin:])
        return rows


def _fade_weights(samples_inside: Floats) -> Floats:
    share = np.clip(samples_inside / (2 * FADE) + 0.5, 0, 1)
    return share - np.sin(2 * np.pi * share) / (2 * np.pi)


@cache
def _kernel() -> NDArray[np.float32]:
    """Return the Kaiser-Bessel weights, by tap and by how far past a point of the FFT the line lies."""
    distances = (np.arange(_FRACTIONS) + 0.5) / _FRACTIONS + (_TAPS // 2 - 1 - np.arange(_TAPS))[:, None]
    return (np.i0(_BETA * np.sqrt(1 - (2 * distances / _TAPS) ** 2)) / np.i0(_BETA)).astype(np.float32)

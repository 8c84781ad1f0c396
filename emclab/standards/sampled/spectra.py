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
# Of the sample rate. Above it, the fade no longer keeps a line apart from its alias.
HIGHEST_SHARE = 0.45

_TAPS, _BETA, _FRACTIONS = 6, 13.9, 8192


class Lines:
    """For windows of at most `longest` samples, each of `cycles` cycles."""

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
        """The squared r.m.s. value of each line, by window. Line k makes k turns in its window."""
        from scipy.fft import rfft

        reach, lengths = self.reach, stops - starts
        middles = np.rint((starts + stops) / 2).astype(np.intp)
        # Beyond the fades the weight is zero, so what pads the values does not matter.
        rows = sliding_window_view(np.pad(values, reach), 2 * reach)[middles]
        outer = reach - int(lengths.min() / 2) + FADE + 2
        rows[:, :outer] *= _faded(self._offsets[:outer] + (middles - starts)[:, None])
        rows[:, -outer:] *= _faded((stops - middles)[:, None] - self._offsets[-outer:])
        # With the middle at time zero, the kernel is real.
        padded = np.zeros((len(rows), self._size), np.float32)
        np.multiply(rows[:, reach:], self._undo_kernel[reach:], out=padded[:, :reach])
        np.multiply(rows[:, :reach], self._undo_kernel[:reach], out=padded[:, -reach:])
        spectrum = rfft(padded)
        places = np.outer(self._size * _FRACTIONS / lengths, lines).astype(np.intp)
        firsts = places // _FRACTIONS + (np.arange(len(rows)) * spectrum.shape[1] - _TAPS // 2 + 1)[:, None]
        fractions, points = places % _FRACTIONS, spectrum.ravel()
        found = sum(
            points.take(firsts + tap) * weights.take(fractions) for tap, weights in enumerate(_kernel())
        )
        result: Floats = 2 * (np.abs(found) / lengths[:, None]) ** 2
        return result


def _faded(inside: Floats) -> Floats:
    share = np.clip(inside / (2 * FADE) + 0.5, 0, 1)
    return share - np.sin(2 * np.pi * share) / (2 * np.pi)


@cache
def _kernel() -> NDArray[np.float32]:
    """By tap, and by how far past a point of the FFT the line lies."""
    apart = (np.arange(_FRACTIONS) + 0.5) / _FRACTIONS + (_TAPS // 2 - 1 - np.arange(_TAPS))[:, None]
    return (np.i0(_BETA * np.sqrt(1 - (2 * apart / _TAPS) ** 2)) / np.i0(_BETA)).astype(np.float32)

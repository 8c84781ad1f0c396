"""One pass over a capture, which proves every sample readable and leaves an outline of it."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from emclab.formats.capture import Capture

STRETCHES = 400
_PIECE_SAMPLES = 2**18


def outline(capture: Capture, samples: int | None = None) -> NDArray[np.float64]:
    """Return the lowest and highest value in each of up to `STRETCHES` even stretches of each channel.

    `result[channel, stretch]` holds the number of the stretch's first sample, its lowest value and its
    highest. The outline covers the first `samples` samples, or all of them.
    """
    samples = min(samples or capture.head.samples, capture.head.samples)
    edges = np.linspace(0, samples, min(samples, STRETCHES) + 1).astype(int).tolist()
    channels = len(capture.head.names)
    result = np.empty((channels, len(edges) - 1, 3))
    for stretch, (start, stop) in enumerate(pairwise(edges)):
        for channel in range(channels):
            lowest, highest = _find_extremes(capture, channel, start, stop)
            result[channel, stretch] = start, lowest, highest
    return result


def _find_extremes(capture: Capture, channel: int, start: int, stop: int) -> tuple[float, float]:
    lows = []
    highs = []
    for piece_start in range(start, stop, _PIECE_SAMPLES):
        piece = capture.read(channel, piece_start, min(piece_start + _PIECE_SAMPLES, stop))
        lows.append(piece.min())
        highs.append(piece.max())
    return min(lows), max(highs)

"""One pass over a capture, which proves every sample readable and leaves an outline of it."""

import numpy as np
from numpy.typing import NDArray

from emclab.formats.capture import Capture

STRETCHES = 400
_PIECE = 2**18


def outline(capture: Capture, samples: int | None = None) -> NDArray[np.float64]:
    """Of the first samples, or of all: by channel and stretch, its first sample, lowest and highest value."""
    samples = min(samples or capture.head.samples, capture.head.samples)
    edges = np.linspace(0, samples, min(samples, STRETCHES) + 1).astype(int).tolist()
    result = np.empty((len(capture.head.names), len(edges) - 1, 3))
    for stretch, start in enumerate(edges[:-1]):
        stop = edges[stretch + 1]
        for channel in range(len(result)):
            pieces = (capture.read(channel, at, min(at + _PIECE, stop)) for at in range(start, stop, _PIECE))
            lows, highs = zip(*((piece.min(), piece.max()) for piece in pieces), strict=True)
            result[channel, stretch] = start, min(lows), max(highs)
    return result

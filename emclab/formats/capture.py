"""A long record of samples. Unlike a `Waveform`, it is read piece by piece from its open file."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from emclab.formats.messages import Message

# The units of files that hold bare numbers.
FULL_SCALE = "FS"
COUNTS = "counts"


@dataclass(frozen=True)
class CaptureHead:
    """What is known of a capture without its samples."""

    format: str
    samples: int
    sample_interval_s: float | None
    # One of each for every channel.
    names: tuple[str, ...]
    units: tuple[str | None, ...]
    warnings: tuple[Message, ...] = ()


@dataclass(frozen=True)
class Capture:
    head: CaptureHead
    # `read(channel, start, stop)` returns finite values, or raises UnreadableFile. All three count from 0.
    read: Callable[[int, int, int], NDArray[np.float64]]
    # The lowest and highest values that the file can hold.
    rails: tuple[float, float] = (-np.inf, np.inf)

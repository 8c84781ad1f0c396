"""Evenly sampled signals, as an oscilloscope's or a digitiser's file has them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from emclab.formats.messages import Message


@dataclass(frozen=True, eq=False)
class Channel:
    name: str
    values: NDArray[np.float64]
    unit: str | None = None


@dataclass(frozen=True, eq=False)
class Waveform:
    """A record of one or more channels, which are of equal length and have finite values."""

    format: str
    sample_interval_s: float
    channels: tuple[Channel, ...]
    warnings: tuple[Message, ...] = ()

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
    """Channels of equal length, with finite values."""

    format: str
    sample_interval_s: float
    channels: tuple[Channel, ...]
    warnings: tuple[Message, ...] = ()

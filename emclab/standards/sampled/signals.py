"""A sampled signal that is read piece by piece, and what can be wrong with it."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from typing import Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

LOWEST_RATE_HZ, HIGHEST_RATE_HZ = 2_000, 10_000_000
# The samples that are read at a time: few enough to stay in the processor's cache.
BLOCK = 2**16


@dataclass(frozen=True)
class Signal:
    # Returns the samples from a start up to a stop, in volts or amperes. The caller does not write to them.
    read: Callable[[int, int], Floats]
    samples: int
    rate_hz: float
    # The lowest and highest values that the file can hold.
    rails: tuple[float, float] = (-np.inf, np.inf)

    @classmethod
    def of(cls, values: Floats, rate_hz: float) -> Self:
        return cls(lambda start, stop: values[start:stop], len(values), rate_hz)

    @property
    def duration_s(self) -> float:
        return self.samples / self.rate_hz

    @property
    def step(self) -> int:
        """The number of samples that `thinned` merges to leave a rate of 1 to 1.5 kHz."""
        return int(self.rate_hz // 1000)


class Flaw(StrEnum):
    NO_CYCLE = "capture_no_cycle"
    NO_MAINS = "capture_no_mains"
    MAINS_LOST = "capture_mains_lost"
    CLIPPED = "capture_clipped"
    COARSE = "capture_coarse"


class Unmeasurable(ValueError):
    """A capture that gives no values, because of a flaw at the time `at_s`."""

    def __init__(self, flaw: Flaw, at_s: float = 0) -> None:
        super().__init__(flaw)
        self.flaw, self.at_s = flaw, at_s


def thinned(values: Floats, step: int) -> Floats:
    """Return one value for each `step` samples: their triangular mean over two steps.

    Value k is centred on sample (k + 1) × step − 0.5.
    """
    rising = (np.arange(step) + 0.5) / step**2
    falling = rising[::-1]
    whole_steps = values[: len(values) // step * step].reshape(-1, step)
    # Each step is the rising half of one triangle, and the falling half of the one before.
    halves = whole_steps @ np.stack([rising, falling], axis=1)
    means: Floats = halves[:-1, 0] + halves[1:, 1]
    return means

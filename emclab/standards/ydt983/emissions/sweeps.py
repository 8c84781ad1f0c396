"""Levels over frequency, and which frequencies they speak for."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from emclab.standards.rounding import hundredths_and_remainders
from emclab.standards.ydt983.emissions.frequencies import NEAR_FRACTION, Range
from emclab.standards.ydt983.emissions.limits import Detector, between

# No receiver measures beyond this. Some write such a number for "no data".
LEVEL_BOUND_DB = 300
# Fewer points of two sweeps could agree by chance.
_FEWEST_COPIED_POINTS = 20


@dataclass(frozen=True, eq=False)
class Sweep:
    """Corrected levels at ascending frequencies."""

    detector: Detector
    frequency_hz: NDArray[np.float64]
    level_db: NDArray[np.float64]
    bandwidth_hz: float | None = None
    # A receiver's stepped scan sees nothing between its points.
    stepped: bool = False
    # The levels as the file has them, where anything was added since.
    uncorrected_db: NDArray[np.float64] | None = None

    def __post_init__(self) -> None:
        if not len(self.level_db) or len(self.level_db) != len(self.frequency_hz):
            raise ValueError("a sweep needs one level at each frequency")
        if not are_levels(self.level_db):
            raise ValueError("a sweep's levels must be finite and physical")
        ascends = (self.frequency_hz[1:] >= self.frequency_hz[:-1]).all()
        if not (np.isfinite(self.frequency_hz[[0, -1]]).all() and ascends):
            raise ValueError("a sweep's frequencies must be finite and ascend")

    @property
    def level_hundredths(self) -> NDArray[np.int32]:
        return self._rounded[0]

    @property
    def level_remainders(self) -> NDArray[np.float32]:
        return self._rounded[1]

    @cached_property
    def _rounded(self) -> tuple[NDArray[np.int32], NDArray[np.float32]]:
        return hundredths_and_remainders(self.level_db)

    def repeats(self, other: "Sweep") -> bool:
        """Whether the two are one measurement: the same trace, or one is a part cut from the other."""
        short, long = sorted([self, other], key=lambda sweep: len(sweep.level_db))
        part = slice(None)
        if len(short.level_db) < len(long.level_db):
            if len(short.level_db) < _FEWEST_COPIED_POINTS:
                return False
            part = between(long.frequency_hz, short.frequency_hz[0], short.frequency_hz[-1])
        short_db, long_db = short._as_read_db, long._as_read_db[part]
        # Two measurements nearly always differ in their first point.
        if len(short_db) != len(long_db) or short_db[0] != long_db[0]:
            return False
        has_same_levels = np.array_equal(short_db, long_db)
        return has_same_levels and np.array_equal(short.frequency_hz, long.frequency_hz[part])

    @property
    def _as_read_db(self) -> NDArray[np.float64]:
        return self.level_db if self.uncorrected_db is None else self.uncorrected_db


def are_levels(level_db: NDArray[np.float64]) -> bool:
    """Whether every value is one that a receiver can measure: finite, and within ±300 dB."""
    return bool(level_db.min() >= -LEVEL_BOUND_DB and level_db.max() <= LEVEL_BOUND_DB)


def runs(selected: NDArray[np.bool_]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The first and the last index of each unbroken run of selected points."""
    edges = np.flatnonzero(np.diff(selected, prepend=False, append=False))
    return edges[::2], edges[1::2] - 1


def selected_ranges(frequency_hz: NDArray[np.float64], selected: NDArray[np.bool_]) -> list[Range]:
    """The runs of selected points as frequencies. Runs under 2 % apart are one, which bounds their number."""
    first, last = runs(selected)
    if not len(first):
        return []
    start_hz, stop_hz = frequency_hz[first], frequency_hz[last]
    is_apart = start_hz[1:] > stop_hz[:-1] * (1 + NEAR_FRACTION)
    starts, stops = start_hz[np.append(True, is_apart)], stop_hz[np.append(is_apart, True)]
    return list(zip(starts.tolist(), stops.tolist(), strict=True))

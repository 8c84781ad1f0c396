"""Levels over frequency, and which frequencies they speak for."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from emclab.standards.rounding import hundredths_and_remainders
from emclab.standards.ydt983.emissions.frequencies import NEAR_FRACTION, Range, is_near
from emclab.standards.ydt983.emissions.limits import Detector, between

FEWEST_POINTS = 100
# No receiver measures beyond this. Some write such a number for "no data".
LEVEL_BOUND_DB = 300
_HOLE_RATIO = 10
_STEPS_BESIDE_HOLE = 5
_BLOCK = 64


@dataclass(frozen=True, eq=False)
class Sweep:
    """Corrected levels at ascending frequencies."""

    detector: Detector
    frequency_hz: NDArray[np.float64]
    level_db: NDArray[np.float64]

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

    def steps_hz(self, start: int, stop: int) -> NDArray[np.float64]:
        """The steps up from the points in a range of indices."""
        return np.diff(self.frequency_hz[start : stop + 1])

    def holes(self, bandwidth_hz: float) -> list[Range]:
        """Where the sweep skips frequencies, as two ranges saved in one file do."""
        return [jump for jump in self._jumps if not is_near(*jump, bandwidth_hz)]

    def step_at(self, frequency_hz: float) -> float:
        """The width of one step here. A hole is no step, and there is none outside the sweep."""
        hz = self.frequency_hz.item
        if not hz(0) <= frequency_hz <= hz(-1):
            return 0.0
        here = between(self.frequency_hz, frequency_hz, frequency_hz)
        beside = range(max(here.start - 1, 0), min(here.stop, len(self.frequency_hz) - 1))
        return float(max((hz(i + 1) - hz(i) for i in beside if i not in self._jump_indices), default=0))

    @cached_property
    def _jumps(self) -> list[Range]:
        return [
            (self.frequency_hz[i].item(), self.frequency_hz[i + 1].item()) for i in sorted(self._jump_indices)
        ]

    @cached_property
    def _jump_indices(self) -> frozenset[int]:
        frequency_hz = self.frequency_hz
        # Only a block that is wide as a whole can hold a wide step, and a fine sweep has few of those.
        blocks = np.flatnonzero(_are_wide(np.append(frequency_hz[::_BLOCK], frequency_hz[-1])))
        if not len(blocks):
            return frozenset()
        start, stop = blocks[0] * _BLOCK, (blocks[-1] + 1) * _BLOCK
        wide = start + np.flatnonzero(_are_wide(frequency_hz[start : stop + 1]))
        return frozenset(i for i in wide.tolist() if self._is_too_coarse(i) or self._is_out_of_step(i))

    def _is_too_coarse(self, index: int) -> bool:
        """Over twice the step of the coarsest sweep that counts, be that linear or logarithmic."""
        share = 2 / (FEWEST_POINTS - 1)
        first, last, start, stop = np.maximum(self.frequency_hz[[0, -1, index, index + 1]], 1.0)
        return bool(stop - start > share * (last - first) and stop / start > (last / first) ** share)

    def _is_out_of_step(self, index: int) -> bool:
        count = _STEPS_BESIDE_HOLE
        sides = self.steps_hz(max(index - count, 0), index), self.steps_hz(index + 1, index + 1 + count)
        usual_hz = [sorted(side.tolist())[count // 2] for side in sides if len(side) == count]
        return bool(usual_hz and self.steps_hz(index, index + 1)[0] > _HOLE_RATIO * max(usual_hz))


def _are_wide(frequency_hz: NDArray[np.float64]) -> NDArray[np.bool_]:
    return np.diff(frequency_hz) > NEAR_FRACTION * frequency_hz[:-1]


def are_levels(level_db: NDArray[np.float64]) -> bool:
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
    apart = start_hz[1:] > stop_hz[:-1] * (1 + NEAR_FRACTION)
    starts, stops = start_hz[np.append(True, apart)], stop_hz[np.append(apart, True)]
    return list(zip(starts.tolist(), stops.tolist(), strict=True))

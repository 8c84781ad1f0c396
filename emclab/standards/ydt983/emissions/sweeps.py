"""Levels over frequency, and which frequencies they speak for."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from emclab.standards.rounding import hundredths, remainders
from emclab.standards.ydt983.emissions.frequencies import NEAR_FRACTION, Range, is_near
from emclab.standards.ydt983.emissions.limits import Detector, between

FEWEST_POINTS = 100
# No receiver measures beyond this. Some write such a number for "no data".
LEVEL_BOUND_DB = 300
_HOLE_RATIO = 10
_STEPS_BESIDE_HOLE = 5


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
        if not (np.isfinite(self.frequency_hz[[0, -1]]).all() and (self.steps_hz >= 0).all()):
            raise ValueError("a sweep's frequencies must be finite and ascend")

    @cached_property
    def level_hundredths(self) -> NDArray[np.int32]:
        return hundredths(self.level_db)

    @cached_property
    def level_remainders(self) -> NDArray[np.float32]:
        return remainders(self.level_db, self.level_hundredths)

    @cached_property
    def steps_hz(self) -> NDArray[np.float64]:
        return np.diff(self.frequency_hz)

    def holes(self, bandwidth_hz: float) -> list[Range]:
        """Where the sweep skips frequencies, as two ranges saved in one file do."""
        return [jump for jump in self._jumps if not is_near(*jump, bandwidth_hz)]

    def step_at(self, frequency_hz: float) -> float:
        """The width of one step here. A hole is no step, and there is none outside the sweep."""
        if not self.frequency_hz[0] <= frequency_hz <= self.frequency_hz[-1]:
            return 0.0
        here = between(self.frequency_hz, frequency_hz, frequency_hz)
        beside = range(max(here.start - 1, 0), min(here.stop, len(self.steps_hz)))
        return max((float(self.steps_hz[i]) for i in beside if i not in self._jump_indices), default=0.0)

    @cached_property
    def _jumps(self) -> list[Range]:
        return [
            (self.frequency_hz[i].item(), self.frequency_hz[i + 1].item()) for i in sorted(self._jump_indices)
        ]

    @cached_property
    def _jump_indices(self) -> frozenset[int]:
        wide = np.flatnonzero(self.steps_hz > NEAR_FRACTION * self.frequency_hz[:-1])
        return frozenset(i for i in wide.tolist() if self._is_too_coarse(i) or self._is_out_of_step(i))

    def _is_too_coarse(self, index: int) -> bool:
        """Over twice the step of the coarsest sweep that counts, be that linear or logarithmic."""
        share = 2 / (FEWEST_POINTS - 1)
        first, last, start, stop = np.maximum(self.frequency_hz[[0, -1, index, index + 1]], 1.0)
        return bool(stop - start > share * (last - first) and stop / start > (last / first) ** share)

    def _is_out_of_step(self, index: int) -> bool:
        count = _STEPS_BESIDE_HOLE
        sides = self.steps_hz[max(index - count, 0) : index], self.steps_hz[index + 1 : index + 1 + count]
        usual_hz = [sorted(side.tolist())[count // 2] for side in sides if len(side) == count]
        return bool(usual_hz and self.steps_hz[index] > _HOLE_RATIO * max(usual_hz))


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

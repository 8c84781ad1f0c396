"""Which frequencies a sweep really searches. Clause 5 is silent on this: the rule is ours."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from emclab.standards.ydt983.emissions.frequencies import SAME_FRACTION
from emclab.standards.ydt983.emissions.sweeps import Sweep

BIN_FRACTION = 0.01
MOST_TIMES_THE_STEP_BESIDE = 3
REACH_STEPS = 1.5
# Frequencies are rounded to 1 mHz, which is more than float noise in a step.
_ROUNDING = 1 + 1e-6
_BLOCK = 64


class Span(NamedTuple):
    """An unbroken run of points, and the slightly wider stretch that it searches."""

    start_hz: float
    stop_hz: float
    first_point_hz: float
    last_point_hz: float


class Steps:
    """The steps between a sweep's points. Step i starts at point i.

    A step wider than the bandwidth is either an analyser's bin, which still searches its stretch, or a gap.
    `bins` and `gaps` hold their indices.
    """

    def __init__(self, sweep: Sweep, bandwidth_hz: float, widest_bin_hz: float) -> None:
        frequency_hz = sweep.frequency_hz
        self._frequency_hz = frequency_hz
        self._bandwidth_hz = bandwidth_hz
        wide_steps = _steps_wider_than(frequency_hz, bandwidth_hz * _ROUNDING)
        start_hz, stop_hz = frequency_hz[wide_steps], frequency_hz[wide_steps + 1]
        step_before_hz = start_hz - frequency_hz.take(wide_steps - 1, mode="clip")
        step_after_hz = frequency_hz.take(wide_steps + 2, mode="clip") - stop_hz
        allowed_hz = np.minimum(
            np.maximum(BIN_FRACTION * start_hz, widest_bin_hz),
            MOST_TIMES_THE_STEP_BESIDE * np.maximum(step_before_hz, step_after_hz),
        )
        is_bin = stop_hz - start_hz <= allowed_hz * _ROUNDING
        if sweep.stepped:
            is_bin[:] = False
        self.bins = wide_steps[is_bin]
        self.gaps = wide_steps[~is_bin]
        self._gap_set = frozenset(self.gaps.tolist())
        self._start_hz = frequency_hz.item(0) - self._reach_hz(0)
        self._stop_hz = frequency_hz.item(-1) + self._reach_hz(len(frequency_hz) - 1)

    def spans(self) -> list[Span]:
        """Return the runs of points between the gaps. Only the sweep's two ends reach past their points."""
        first_points_hz = self._frequency_hz[np.append(0, self.gaps + 1)].tolist()
        last_points_hz = self._frequency_hz[np.append(self.gaps, -1)].tolist()
        spans = []
        for first_hz, last_hz in zip(first_points_hz, last_points_hz, strict=True):
            spans.append(Span(first_hz, last_hz, first_hz, last_hz))
        spans[0] = spans[0]._replace(start_hz=self._start_hz)
        spans[-1] = spans[-1]._replace(stop_hz=self._stop_hz)
        return spans

    def sees(self, frequency_hz: float) -> bool:
        """Whether an emission at this frequency would show in the sweep."""
        if not self._start_hz <= frequency_hz <= self._stop_hz:
            return False
        if not len(self.gaps):
            return True
        return not self.are_in_gaps(np.array([frequency_hz]))[0]

    def are_in_gaps(self, frequency_hz: NDArray[np.float64]) -> NDArray[np.bool_]:
        """Return which frequencies lie in a gap. Each end point sees half a bandwidth into it."""
        starts_hz = self._frequency_hz[self.gaps] + self._bandwidth_hz / 2
        stops_hz = self._frequency_hz[self.gaps + 1] - self._bandwidth_hz / 2
        gaps_begun: NDArray[np.intp] = starts_hz.searchsorted(frequency_hz)
        gaps_ended: NDArray[np.intp] = stops_hz.searchsorted(frequency_hz, "right")
        return gaps_begun > gaps_ended

    def width_at(self, frequency_hz: float) -> float:
        """The width of one step here. A gap is no step, and there is none outside the sweep."""
        first_step = int(self._frequency_hz.searchsorted(frequency_hz)) - 1
        last_step = int(self._frequency_hz.searchsorted(frequency_hz, "right")) - 1
        return max(self._width_hz(first_step), self._width_hz(last_step))

    def _width_hz(self, step: int) -> float:
        if step in self._gap_set or not 0 <= step < len(self._frequency_hz) - 1:
            return 0.0
        return self._frequency_hz.item(step + 1) - self._frequency_hz.item(step)

    def _reach_hz(self, end: int) -> float:
        """Return how far the sweep sees past its first or last point, which has the index `end`."""
        end_hz = self._frequency_hz.item(end)
        steps_hz = REACH_STEPS * self.width_at(end_hz)
        if steps_hz > SAME_FRACTION * end_hz * _ROUNDING:
            steps_hz = 0.0
        return max(steps_hz, self._bandwidth_hz) * _ROUNDING


def _steps_wider_than(frequency_hz: NDArray[np.float64], width_hz: float) -> NDArray[np.intp]:
    # Only a block that is wide as a whole can hold a wide step, and a very fine sweep has none.
    if np.diff(frequency_hz[::_BLOCK], append=frequency_hz[-1]).max() <= width_hz:
        return np.zeros(0, dtype=np.intp)
    return np.flatnonzero(np.diff(frequency_hz) > width_hz)

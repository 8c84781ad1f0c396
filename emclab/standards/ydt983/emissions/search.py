"""Finds the emissions in a scan. The rule is ours: clause 5 speaks only of single readings.

Everything works on the excess, level − limit, in hundredths of a dB. No step visits each point
in Python: the work grows with the number of bandwidths in the band at most.
"""

from collections.abc import Callable, Iterable, Iterator
from operator import ge, gt
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emclab.standards.ydt983.emissions.frequencies import SAME_FRACTION, intersection, near_range
from emclab.standards.ydt983.emissions.limits import Limit, between

PROMINENCE_HUNDREDTHS = 300
SPIKE_HUNDREDTHS = 600
_BLOCK = 1024
_FIRST_STEPS = 16
_CELLS_LOOKED_AT = 4

Excess = NDArray[np.float32]
# The rounded excess is above zero.
OVER = 0.5


def ranked_excess(rounded: NDArray[np.int32], remainder: NDArray[np.float32]) -> Excess:
    """The rounded excess, with a fraction under one half that ranks equal ones as they were unrounded.

    The worst point is then the worst by its printed margin too. The remainder lies within ±1.
    """
    excess = remainder * np.float32(0.45)
    excess += rounded.astype(np.float32)
    return excess


class Profile:
    """The excess of a scan over one limit, at ascending frequencies in the band."""

    def __init__(self, frequency_hz: NDArray[np.float64], excess: Excess, bandwidth_hz: float) -> None:
        self.frequency_hz = frequency_hz
        self.excess = excess
        self.bandwidth_hz = bandwidth_hz
        self._block_tops = np.maximum.reduceat(excess, np.arange(0, len(excess), _BLOCK))

    def highest(self, start: int, stop: int) -> int:
        """The index of the first highest point in a range of indices, which must not be empty."""
        if stop - start <= 8 * _BLOCK:
            return start + int(self.excess[start:stop].argmax())
        first, last = start // _BLOCK + 1, (stop - 1) // _BLOCK
        best = first + int(self._block_tops[first:last].argmax())
        parts = (start, first * _BLOCK), (best * _BLOCK, (best + 1) * _BLOCK), (last * _BLOCK, stop)
        return max((self.highest(*part) for part in parts), key=self.excess.item)

    def peaks(self) -> list[int]:
        """The worst point, and each local maximum with 3 dB of prominence and nothing higher near it.

        A flat top counts at its middle. Of equal maxima with no 3 dB dip between them, the first counts.
        """
        first, last = self._flat_top(self.highest(0, len(self.excess)))
        found = {(first + last) // 2}
        tops: list[tuple[int, int]] = []
        for index in self._candidates():
            if not tops or index > tops[-1][1]:
                tops.append(self._flat_top(index))
        middles = [(first + last) // 2 for first, last in tops]
        near_hz = np.array([near_range(hz, self.bandwidth_hz) for hz in self.frequency_hz[middles].tolist()])
        starts = self.frequency_hz.searchsorted(near_hz[:, 0]).tolist()
        stops = self.frequency_hz.searchsorted(near_hz[:, 1], "right").tolist()
        for top, middle, start, stop in zip(tops, middles, starts, stops, strict=True):
            is_highest_near = self.excess.item(self.highest(start, stop)) <= self.excess.item(middle)
            if is_highest_near and self._is_prominent(*top, PROMINENCE_HUNDREDTHS):
                found.add(middle)
        return sorted(found)

    def spikes(self, part: slice, above: float) -> Iterator[int]:
        """The local maxima with 6 dB of prominence among some points, whatever is near them. Highest first.

        The receiver cannot tell two maxima within half a bandwidth apart, so only the higher one counts.
        """
        half_hz = self.bandwidth_hz / 2
        found = set()
        for start, stop in self._spike_cells(part, above):
            first, last = self._flat_top(self.highest(start, stop))
            middle = (first + last) // 2
            if middle in found or not self._is_prominent(first, last, SPIKE_HUNDREDTHS):
                continue
            middle_hz = self.frequency_hz.item(middle)
            beside = between(self.frequency_hz, middle_hz - half_hz, middle_hz + half_hz)
            top = self.highest(beside.start, beside.stop)
            if first <= top <= last:
                found.add(middle)
                yield middle

    def _spike_cells(self, part: slice, above: float) -> Iterator[tuple[int, int]]:
        """The cells, a quarter of a bandwidth wide, that may hold a spike. The highest comes first."""
        frequency_hz, excess = self.frequency_hz[part], self.excess[part]
        if not len(excess):
            return iter(())
        edges_hz = np.arange(frequency_hz[0], frequency_hz[-1] + 1, self.bandwidth_hz / 4)
        starts = frequency_hz.searchsorted(edges_hz)
        starts = starts[np.diff(starts, append=len(excess)) > 0]
        tops, lows = np.maximum.reduceat(excess, starts), np.minimum.reduceat(excess, starts)
        cells = np.flatnonzero(tops > above)
        # A cell is out once a higher one comes before any that is low enough.
        for direction in (-1, 1):
            lowest, is_out = lows[cells], np.zeros(len(cells), dtype=np.bool_)
            for distance in range(1, _CELLS_LOOKED_AT + 1):
                lowest = np.minimum(lowest, lows.take(cells + direction * distance, mode="clip"))
                is_higher = tops.take(cells + direction * distance, mode="clip") > tops[cells]
                is_out |= is_higher & (lowest > tops[cells] - SPIKE_HUNDREDTHS + 1)
            cells = cells[~is_out]
        cells = cells[np.argsort(-tops[cells], kind="stable")]
        bounds = part.start + np.append(starts, len(excess))
        return zip(bounds[cells].tolist(), bounds[cells + 1].tolist(), strict=True)

    def further(self, emissions: Iterable[int], limit: Limit, step_up: bool = True) -> list[int]:
        """Further emissions, highest first, until every point over the limit is near one.

        With `step_up`, an emission answers for near points beyond a step to a higher limit too.
        """
        open_ranges, start = [], 0
        for covered in sorted(self._covered_by(index, limit, step_up) for index in emissions):
            open_ranges.append((start, covered[0]))
            start = max(start, covered[1])
        open_ranges.append((start, len(self.excess)))
        found = []
        # No emission reaches across another's cover, so each range can be finished on its own.
        while open_ranges:
            start, stop = open_ranges.pop()
            if start < stop and self.excess[index := self.highest(start, stop)] > OVER:
                found.append(index)
                covered = self._covered_by(index, limit, step_up)
                open_ranges += [(start, covered[0]), (covered[1], stop)]
        return sorted(found)

    def _covered_by(self, index: int, limit: Limit, step_up: bool) -> tuple[int, int]:
        # Meeting the higher limit on one side of a step says nothing of the lower one on the other.
        frequency_hz = self.frequency_hz.item(index)
        reach = intersection(
            near_range(frequency_hz, self.bandwidth_hz), limit.side_hz(frequency_hz, step_up=step_up)
        )
        part = between(self.frequency_hz, *reach)
        return part.start, part.stop

    def _candidates(self) -> list[int]:
        """The top of each cell 0.5 % wide that no point beside it and no cell near it exceeds."""
        first_hz, last_hz = self.frequency_hz[[0, -1]]
        count = int(np.log(last_hz / first_hz) / np.log1p(SAME_FRACTION)) + 1
        starts = self.frequency_hz.searchsorted(first_hz * (1 + SAME_FRACTION) ** np.arange(count))
        stops = np.append(starts[1:], len(self.excess))
        cells = np.flatnonzero(stops > starts)
        tops = np.full(count + 4, -np.inf)
        tops[cells + 2] = np.maximum.reduceat(self.excess, starts[cells])
        cells = cells[np.all([tops[cells + 2] >= tops[cells + shift] for shift in (0, 1, 3, 4)], axis=0)]
        indices = np.array(list(map(self.highest, starts[cells].tolist(), stops[cells].tolist())))
        beside = self.excess.take([indices - 1, indices + 1], mode="clip").max(axis=0)
        return [int(index) for index in indices[self.excess[indices] >= beside]]

    def _flat_top(self, index: int) -> tuple[int, int]:
        if self.excess[max(index - 1, 0) : index + 2].tolist().count(self.excess.item(index)) == 1:
            return index, index
        height = self.excess[index]
        before = _steps_until(self.excess[index::-1], lambda part: part != height)
        after = _steps_until(self.excess[index:], lambda part: part != height)
        return index - before + 1, index + after - 1

    def _is_prominent(self, first: int, last: int, prominence_hundredths: int) -> bool:
        height = self.excess.item(first)
        floor = round(height) - prominence_hundredths + OVER
        before, after = self.excess[:first][::-1], self.excess[last + 1 :]
        return _dips_first(before, floor, height, ge) and _dips_first(after, floor, height, gt)


def _dips_first(onward: Excess, floor: float, height: float, reaches: Callable[[Any, float], Any]) -> bool:
    """Whether the scan falls to the floor, or ends, before it reaches the height."""
    # Noise mostly settles it within a few points, which cost less than one call to numpy.
    for value in onward[:_FIRST_STEPS].tolist():
        if value <= floor or reaches(value, height):
            return bool(value <= floor)
    steps = _steps_until(onward, lambda part: (part <= floor) | reaches(part, height))
    return steps == len(onward) or bool(onward[steps] <= floor)


def _steps_until(onward: Excess, stops: Callable[[Excess], NDArray[np.bool_]]) -> int:
    """The index of the first point that stops, or the length. It costs about the distance walked."""
    start, size = 0, 64
    while start < len(onward):
        stopped = stops(onward[start : start + size])
        if stopped[first := int(stopped.argmax())]:
            return start + first
        start, size = start + size, size * 2
    return len(onward)

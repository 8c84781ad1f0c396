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
        """Return the index of the first highest point in a range of indices, which must not be empty."""
        if stop - start <= 8 * _BLOCK:
            return start + int(self.excess[start:stop].argmax())
        # In a long range, only the two ends and the highest of the whole blocks between them are searched.
        first_block = start // _BLOCK + 1
        last_block = (stop - 1) // _BLOCK
        best_block = first_block + int(self._block_tops[first_block:last_block].argmax())
        candidates = [
            self.highest(start, first_block * _BLOCK),
            self.highest(best_block * _BLOCK, (best_block + 1) * _BLOCK),
            self.highest(last_block * _BLOCK, stop),
        ]
        return max(candidates, key=self.excess.item)

    def peaks(self) -> list[int]:
        """Return the indices of the worst point and of each peak, in ascending order.

        A peak is a local maximum with 3 dB of prominence and nothing higher near it. A flat top counts at its
        middle. Of equal maxima with no 3 dB dip between them, the first counts.
        """
        first, last = self._flat_top(self.highest(0, len(self.excess)))
        peak_indices = {(first + last) // 2}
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
                peak_indices.add(middle)
        return sorted(peak_indices)

    def spikes(self, part: slice, above: float) -> Iterator[int]:
        """Yield the index of each spike in `part` whose excess is over `above`, the highest first.

        A spike is a local maximum with 6 dB of prominence, whatever is near it. The receiver cannot tell two
        maxima within half a bandwidth apart, so only the higher one counts.
        """
        half_bandwidth_hz = self.bandwidth_hz / 2
        spike_indices = set()
        for start, stop in self._spike_cells(part, above):
            first, last = self._flat_top(self.highest(start, stop))
            middle = (first + last) // 2
            if middle in spike_indices or not self._is_prominent(first, last, SPIKE_HUNDREDTHS):
                continue
            middle_hz = self.frequency_hz.item(middle)
            beside = between(self.frequency_hz, middle_hz - half_bandwidth_hz, middle_hz + half_bandwidth_hz)
            top = self.highest(beside.start, beside.stop)
            if first <= top <= last:
                spike_indices.add(middle)
                yield middle

    def _spike_cells(self, part: slice, above: float) -> Iterator[tuple[int, int]]:
        """Return the index ranges, a quarter of a bandwidth wide, that may hold a spike, highest first."""
        frequency_hz, excess = self.frequency_hz[part], self.excess[part]
        if not len(excess):
            return iter(())
        edges_hz = np.arange(frequency_hz[0], frequency_hz[-1] + 1, self.bandwidth_hz / 4)
        starts = frequency_hz.searchsorted(edges_hz)
        has_points = np.diff(starts, append=len(excess)) > 0
        starts = starts[has_points]
        tops, lows = np.maximum.reduceat(excess, starts), np.minimum.reduceat(excess, starts)
        cells = np.flatnonzero(tops > above)
        # A cell is out once a higher one comes before any that is low enough.
        for direction in (-1, 1):
            lowest = lows[cells]
            is_out = np.zeros(len(cells), dtype=np.bool_)
            for distance in range(1, _CELLS_LOOKED_AT + 1):
                neighbours = cells + direction * distance
                lowest = np.minimum(lowest, lows.take(neighbours, mode="clip"))
                is_higher = tops.take(neighbours, mode="clip") > tops[cells]
                is_out |= is_higher & (lowest > tops[cells] - SPIKE_HUNDREDTHS + 1)
            cells = cells[~is_out]
        cells = cells[np.argsort(-tops[cells], kind="stable")]
        bounds = part.start + np.append(starts, len(excess))
        return zip(bounds[cells].tolist(), bounds[cells + 1].tolist(), strict=True)

    def further(self, emissions: Iterable[int], limit: Limit, step_up: bool = True) -> list[int]:
        """Return the indices of further emissions, so that every point over the limit is near an emission.

        They are chosen highest first, and returned in ascending order. With `step_up`, an emission answers
        for near points beyond a step to a higher limit too.
        """
        covered_ranges = sorted(self._covered_by(index, limit, step_up) for index in emissions)
        open_ranges = []
        start = 0
        for covered_start, covered_stop in covered_ranges:
            open_ranges.append((start, covered_start))
            start = max(start, covered_stop)
        open_ranges.append((start, len(self.excess)))
        further_indices = []
        # No emission reaches across another's cover, so each range can be finished on its own.
        while open_ranges:
            start, stop = open_ranges.pop()
            if start >= stop:
                continue
            index = self.highest(start, stop)
            if self.excess[index] > OVER:
                further_indices.append(index)
                covered_start, covered_stop = self._covered_by(index, limit, step_up)
                open_ranges += [(start, covered_start), (covered_stop, stop)]
        return sorted(further_indices)

    def _covered_by(self, index: int, limit: Limit, step_up: bool) -> tuple[int, int]:
        """Return the range of indices for which an emission answers."""
        # Meeting the higher limit on one side of a step says nothing of the lower one on the other.
        frequency_hz = self.frequency_hz.item(index)
        near_hz = near_range(frequency_hz, self.bandwidth_hz)
        side_hz = limit.side_hz(frequency_hz, step_up=step_up)
        part = between(self.frequency_hz, *intersection(near_hz, side_hz))
        return part.start, part.stop

    def _candidates(self) -> list[int]:
        """The top of each cell 0.5 % wide that no point beside it and no cell near it exceeds."""
        first_hz, last_hz = self.frequency_hz[[0, -1]]
        count = int(np.log(last_hz / first_hz) / np.log1p(SAME_FRACTION)) + 1
        starts = self.frequency_hz.searchsorted(first_hz * (1 + SAME_FRACTION) ** np.arange(count))
        stops = np.append(starts[1:], len(self.excess))
        cells = np.flatnonzero(stops > starts)
        # Two empty cells pad each end, so that every cell has two neighbours on each side.
        tops = np.full(count + 4, -np.inf)
        padded_cells = cells + 2
        tops[padded_cells] = np.maximum.reduceat(self.excess, starts[cells])
        is_highest = np.ones(len(cells), dtype=np.bool_)
        for offset in (-2, -1, 1, 2):
            is_highest &= tops[padded_cells] >= tops[padded_cells + offset]
        cells = cells[is_highest]
        index_ranges = zip(starts[cells].tolist(), stops[cells].tolist(), strict=True)
        indices = np.array([self.highest(start, stop) for start, stop in index_ranges])
        excess_beside = self.excess.take([indices - 1, indices + 1], mode="clip").max(axis=0)
        return [int(index) for index in indices[self.excess[indices] >= excess_beside]]

    def _flat_top(self, index: int) -> tuple[int, int]:
        """Return the first and the last index of the run of equal points around an index."""
        with_neighbours = self.excess[max(index - 1, 0) : index + 2].tolist()
        if with_neighbours.count(self.excess.item(index)) == 1:
            return index, index
        height = self.excess[index]
        before = _steps_until(self.excess[index::-1], lambda part: part != height)
        after = _steps_until(self.excess[index:], lambda part: part != height)
        return index - before + 1, index + after - 1

    def _is_prominent(self, first: int, last: int, prominence_hundredths: int) -> bool:
        height = self.excess.item(first)
        floor = round(height) - prominence_hundredths + OVER
        before, after = self.excess[:first][::-1], self.excess[last + 1 :]
        # An equal maximum before this one counts against it, and an equal one after it does not.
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
        first = int(stopped.argmax())
        if stopped[first]:
            return start + first
        start += size
        size *= 2
    return len(onward)

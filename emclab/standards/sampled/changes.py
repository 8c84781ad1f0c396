"""Voltage changes, from the r.m.s. value of each half cycle (IEC 61000-3-3)."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from emclab.standards.comparisons import NOISE
from emclab.standards.sampled.signals import Floats

# A steady state stays for a second within ±0.2 %.
STEADY_S, STEADY_BAND_PERCENT = 1, 0.4
# A state's level is taken over this much of it, next to the change.
_LEVEL_S = 3
# Steps in one direction are stages of one change, unless both are this large and this far apart.
_SEPARATE_STEP_PERCENT, _SEPARATE_PAUSE_S = 1, 4
# A walk is still under way if its last twentieth moves by more than this.
_MOVING_PERCENT, _MOVING_PARTS = 0.05, 20
# A rectifier's soft start takes up to about this long.
_QUICK_S = 12


@dataclass(frozen=True)
class Changes:
    dc_percent: float
    dmax_percent: float
    dt_ms: float
    steady_states: int
    # The largest change that the capture's start or end cuts off, so that its dc is not known.
    open_percent: float
    # Likewise for a walk: a change so slow that each second of it looks steady.
    open_walk_percent: float = 0
    # From the highest steady voltage to the lowest, however many changes lie between them.
    steady_span_percent: float = 0
    # The most that the mean of a second moves in 12 s. It shows steps that stay within the steady band.
    quick_percent: float = 0
    # The scatter of the half cycles.
    noise_percent: float = 0


@dataclass(frozen=True)
class _State:
    """A stretch of which every second is steady. Over many seconds it may still walk a long way."""

    start: int
    stop: int
    duration_s: float
    # Next to the change before it, and next to the change after it.
    first: float
    last: float
    # The mean of each second if it walks out of the steady band, and otherwise empty.
    walk: Floats
    # It was cut out of a walk, as a pause between two changes.
    is_pause: bool = False

    @property
    def levels(self) -> list[float]:
        if not self.walk.size:
            return [self.first, self.last]
        return [self.first, self.last, float(self.walk.min()), float(self.walk.max())]

    def is_walking(self, *, at_end: bool) -> bool:
        if not self.walk.size:
            return False
        from_edge = self.walk[::-1] if at_end else self.walk
        seconds = max(1, len(from_edge) // _MOVING_PARTS)
        return bool(abs(from_edge[seconds] - from_edge[0]) > _MOVING_PERCENT)


def changes(half_cycles_v: Floats, mains_hz: float, nominal_v: float, threshold_percent: float) -> Changes:
    # A probe that reads low must not shrink the changes.
    values = half_cycles_v * (100 / min(nominal_v, half_cycles_v.max()))
    second = round(2 * mains_hz * STEADY_S)
    states = []
    for start, stop in _steady_states(values, second):
        states += _split_at_pauses(values, _state(values, start, stop, second), second)
    dc = _largest_walk(states)
    dmax, cut_off, longest = dc, 0.0, 0
    for before, after in pairwise([None, *states, None]):
        between = values[before.stop if before else 0 : after.start if after else None]
        levels = _levels_beside(before, after)
        span = float(np.ptp(np.append(between, levels)))
        dmax = max(dmax, span)
        if before and after:
            dc = max(dc, abs(after.first - before.last))
        elif between.size:
            cut_off = max(cut_off, span)
        reference = levels[0] if levels else between.max()
        over = np.abs(between - reference) > threshold_percent * (1 + NOISE)
        longest = max(longest, int(over.sum()))
    return Changes(
        dc_percent=dc,
        dmax_percent=dmax,
        dt_ms=longest * 500 / mains_hz,
        steady_states=len(states),
        open_percent=cut_off,
        open_walk_percent=_open_walk(states),
        steady_span_percent=_span(states),
        quick_percent=_quickest(_means(values, second)),
        noise_percent=float(np.median(np.abs(np.diff(values)))) if len(values) > 1 else 0,
    )


def _means(values: Floats, length: int) -> Floats:
    result: Floats = values[: len(values) // length * length].reshape(-1, length).mean(axis=1)
    return result


def _state(values: Floats, start: int, stop: int, second: int) -> _State:
    own, near = values[start:stop], _LEVEL_S * second
    means = _means(own, second)
    walk = means if np.ptp(means) > STEADY_BAND_PERCENT else np.empty(0)
    first, last = float(np.median(own[:near])), float(np.median(own[-near:]))
    return _State(start, stop, len(own) / second, first, last, walk)


def _split_at_pauses(values: Floats, state: _State, second: int) -> list[_State]:
    """A walk that stops for long, and then goes on, is two changes with a steady state between them."""
    parts, done = [], state.start
    for first, last in _still_runs(state.walk):
        start, stop = state.start + first * second, state.start + last * second
        if last == len(state.walk):
            stop = state.stop
        if _is_pause(values, start, stop, second):
            if start > done:
                parts.append(_state(values, done, start, second))
            parts.append(replace(_state(values, start, stop, second), is_pause=True))
            done = stop
    if done < state.stop:
        parts.append(_state(values, done, state.stop, second))
    return parts


def _still_runs(means: Floats) -> Iterator[tuple[int, int]]:
    """The start and stop, in seconds, of each long run in which a walk does not move."""
    first, lowest, highest = 0, np.inf, -np.inf
    for index, mean in enumerate([*means.tolist(), np.inf]):
        lowest, highest = min(lowest, mean), max(highest, mean)
        if highest - lowest > _MOVING_PERCENT:
            if index - first >= _SEPARATE_PAUSE_S:
                yield first, index
            first, lowest, highest = index, mean, mean


def _is_pause(values: Floats, start: int, stop: int, second: int) -> bool:
    """Any short piece of a slow walk is still. Beside a pause, the voltage moves far in as long a time."""
    level, length = np.median(values[start:stop]), stop - start
    for side in (values[max(start - length, 0) : start], values[stop : stop + length]):
        if np.abs(_means(side, second) - level).max(initial=0) < _SEPARATE_STEP_PERCENT:
            return False
    return True


def _levels_beside(before: _State | None, after: _State | None) -> list[float]:
    """The steady levels that a fast change lies between. A walk that runs into it is part of it."""
    levels = []
    if before:
        levels += before.levels if before.is_walking(at_end=True) else [before.last]
    if after:
        levels += after.levels if after.is_walking(at_end=False) else [after.first]
    return levels


def _span(states: list[_State]) -> float:
    levels = [level for state in states for level in state.levels]
    return max(levels) - min(levels) if levels else 0


def _largest_walk(states: list[_State]) -> float:
    """The largest change that passes through steady seconds: slowly, or in stages."""
    rests = [index for index in range(1, len(states) - 1) if _is_rest(*states[index - 1 : index + 2])]
    largest = 0.0
    for first, last in pairwise([0, *rests, len(states) - 1]):
        way = states[first : last + 1]
        if len(way) > 2 or any(state.walk.size for state in way):
            largest = max(largest, _span(way))
    return largest


def _is_rest(before: _State, state: _State, after: _State) -> bool:
    """Says whether a state ends one change and begins another, and is no mere stage on the way."""
    if state.is_pause or state.walk.size:
        return state.is_pause
    into, out_of = state.first - before.last, after.first - state.last
    smaller = min(abs(into), abs(out_of))
    if into * out_of < 0:
        return smaller > STEADY_BAND_PERCENT
    return smaller >= _SEPARATE_STEP_PERCENT and state.duration_s >= _SEPARATE_PAUSE_S


def _open_walk(states: list[_State]) -> float:
    if not states:
        return 0
    edges = ((states[0], False), (states[-1], True))
    return max((_span([state]) for state, at_end in edges if state.is_walking(at_end=at_end)), default=0)


def _quickest(means: Floats) -> float:
    from scipy.ndimage import maximum_filter1d, minimum_filter1d

    return float((maximum_filter1d(means, _QUICK_S) - minimum_filter1d(means, _QUICK_S)).max(initial=0))


def _steady_states(values: Floats, length: int) -> list[tuple[int, int]]:
    """Starts and stops. Two overlap where a small change took the voltage just out of the band."""
    from scipy.ndimage import maximum_filter1d, minimum_filter1d

    if len(values) < length:
        return []
    spread = maximum_filter1d(values, length) - minimum_filter1d(values, length)
    steady = spread[length // 2 :][: len(values) - length + 1] <= STEADY_BAND_PERCENT
    runs = np.flatnonzero(np.diff(steady, prepend=False, append=False)).reshape(-1, 2)
    return [(int(first), int(last) + length - 1) for first, last in runs]

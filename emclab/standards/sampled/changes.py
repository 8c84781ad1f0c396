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
    """The voltage changes in a capture. Percentages are of the nominal voltage."""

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
    """A stretch of which every second is steady. Over many seconds it may still walk a long way.

    `start` and `stop` count half cycles, and the levels are in percent.
    """

    start: int
    stop: int
    duration_s: float
    # The level next to the change before it, and next to the change after it.
    first_level: float
    last_level: float
    # The mean of each second if it walks out of the steady band, and otherwise empty.
    walk: Floats
    # It was cut out of a walk, as a pause between two changes.
    is_pause: bool = False

    @property
    def levels(self) -> list[float]:
        levels = [self.first_level, self.last_level]
        if self.walk.size:
            levels += [float(self.walk.min()), float(self.walk.max())]
        return levels

    def is_walking(self, *, at_end: bool) -> bool:
        if not self.walk.size:
            return False
        from_edge = self.walk[::-1] if at_end else self.walk
        seconds = max(1, len(from_edge) // _MOVING_PARTS)
        return bool(abs(from_edge[seconds] - from_edge[0]) > _MOVING_PERCENT)


def changes(half_cycles_v: Floats, mains_hz: float, nominal_v: float, threshold_percent: float) -> Changes:
    """Measure the steady-state change dc, the largest change dmax, and how long d(t) exceeds a threshold.

    `half_cycles_v` is the r.m.s. voltage of each half cycle. The changes are in percent of the nominal
    voltage, and the time in ms. After IEC 61000-3-3, for YD/T 983, 6.2.
    """
    # A probe that reads low must not shrink the changes.
    percents = half_cycles_v * (100 / min(nominal_v, half_cycles_v.max()))
    per_second = round(2 * mains_hz * STEADY_S)
    states = []
    for start, stop in _steady_stretches(percents, per_second):
        state = _make_state(percents, start, stop, per_second)
        states += _split_at_pauses(percents, state, per_second)

    dc_percent = _largest_walk_percent(states)
    dmax_percent = dc_percent
    open_percent = 0.0
    most_half_cycles_over = 0
    # None stands for the capture's start and its end.
    for before, after in pairwise([None, *states, None]):
        start = before.stop if before else 0
        stop = after.start if after else len(percents)
        change = percents[start:stop]
        levels = _levels_beside(before, after)
        span_percent = float(np.ptp(np.append(change, levels)))
        dmax_percent = max(dmax_percent, span_percent)
        if before and after:
            dc_percent = max(dc_percent, abs(after.first_level - before.last_level))
        elif change.size:
            open_percent = max(open_percent, span_percent)
        reference_level = levels[0] if levels else change.max()
        is_over = np.abs(change - reference_level) > threshold_percent * (1 + NOISE)
        most_half_cycles_over = max(most_half_cycles_over, int(is_over.sum()))
    return Changes(
        dc_percent=dc_percent,
        dmax_percent=dmax_percent,
        dt_ms=most_half_cycles_over * 500 / mains_hz,
        steady_states=len(states),
        open_percent=open_percent,
        open_walk_percent=_open_walk_percent(states),
        steady_span_percent=_span_percent(states),
        quick_percent=_quickest_move_percent(_mean_of_each_second(percents, per_second)),
        noise_percent=_noise_percent(percents),
    )


def _noise_percent(percents: Floats) -> float:
    if len(percents) < 2:
        return 0
    return float(np.median(np.abs(np.diff(percents))))


def _mean_of_each_second(percents: Floats, per_second: int) -> Floats:
    whole_seconds = len(percents) // per_second
    means: Floats = percents[: whole_seconds * per_second].reshape(-1, per_second).mean(axis=1)
    return means


def _make_state(percents: Floats, start: int, stop: int, per_second: int) -> _State:
    stretch = percents[start:stop]
    means = _mean_of_each_second(stretch, per_second)
    level_length = _LEVEL_S * per_second
    return _State(
        start=start,
        stop=stop,
        duration_s=len(stretch) / per_second,
        first_level=float(np.median(stretch[:level_length])),
        last_level=float(np.median(stretch[-level_length:])),
        walk=means if np.ptp(means) > STEADY_BAND_PERCENT else np.empty(0),
    )


def _split_at_pauses(percents: Floats, state: _State, per_second: int) -> list[_State]:
    """Split a walk that stops for long and then goes on: that is two changes, with a steady state between."""
    parts = []
    rest_start = state.start
    for start_s, stop_s in _still_runs(state.walk):
        start = state.start + start_s * per_second
        stop = state.start + stop_s * per_second
        if stop_s == len(state.walk):
            stop = state.stop
        if _is_pause(percents, start, stop, per_second):
            if start > rest_start:
                parts.append(_make_state(percents, rest_start, start, per_second))
            pause = _make_state(percents, start, stop, per_second)
            parts.append(replace(pause, is_pause=True))
            rest_start = stop
    if rest_start < state.stop:
        parts.append(_make_state(percents, rest_start, state.stop, per_second))
    return parts


def _still_runs(means: Floats) -> Iterator[tuple[int, int]]:
    """Yield the start and stop, in seconds, of each long run in which a walk does not move."""
    start_s = 0
    lowest, highest = np.inf, -np.inf
    # The infinite mean ends the last run.
    for second, mean in enumerate([*means.tolist(), np.inf]):
        lowest = min(lowest, mean)
        highest = max(highest, mean)
        if highest - lowest > _MOVING_PERCENT:
            if second - start_s >= _SEPARATE_PAUSE_S:
                yield start_s, second
            start_s = second
            lowest = highest = mean


def _is_pause(percents: Floats, start: int, stop: int, per_second: int) -> bool:
    """Say whether a still run is a pause: on each side of it, the voltage moves far in as long a time.

    Stillness is not enough, since any short piece of a slow walk is still.
    """
    level = np.median(percents[start:stop])
    length = stop - start
    before = percents[max(start - length, 0) : start]
    after = percents[stop : stop + length]
    for side in (before, after):
        moved_percent = np.abs(_mean_of_each_second(side, per_second) - level).max(initial=0)
        if moved_percent < _SEPARATE_STEP_PERCENT:
            return False
    return True


def _levels_beside(before: _State | None, after: _State | None) -> list[float]:
    """Return the steady levels that a fast change lies between. A walk that runs into it is part of it."""
    levels = []
    if before:
        levels += before.levels if before.is_walking(at_end=True) else [before.last_level]
    if after:
        levels += after.levels if after.is_walking(at_end=False) else [after.first_level]
    return levels


def _span_percent(states: list[_State]) -> float:
    if not states:
        return 0
    levels = []
    for state in states:
        levels += state.levels
    return max(levels) - min(levels)


def _largest_walk_percent(states: list[_State]) -> float:
    """Return the largest change that passes through steady seconds: slowly, or in stages."""
    rests = []
    for index in range(1, len(states) - 1):
        if _is_rest(states[index - 1], states[index], states[index + 1]):
            rests.append(index)
    largest_percent = 0.0
    for first, last in pairwise([0, *rests, len(states) - 1]):
        stages = states[first : last + 1]
        if len(stages) > 2 or any(state.walk.size for state in stages):
            largest_percent = max(largest_percent, _span_percent(stages))
    return largest_percent


def _is_rest(before: _State, state: _State, after: _State) -> bool:
    """Say whether a state ends one change and begins another, and is no mere stage on the way."""
    if state.is_pause:
        return True
    if state.walk.size:
        return False
    step_in = state.first_level - before.last_level
    step_out = after.first_level - state.last_level
    smaller_step = min(abs(step_in), abs(step_out))
    turns_back = step_in * step_out < 0
    if turns_back:
        return smaller_step > STEADY_BAND_PERCENT
    return smaller_step >= _SEPARATE_STEP_PERCENT and state.duration_s >= _SEPARATE_PAUSE_S


def _open_walk_percent(states: list[_State]) -> float:
    """Return the larger of the walks that are under way as the capture starts or ends."""
    spans = []
    if states and states[0].is_walking(at_end=False):
        spans.append(_span_percent([states[0]]))
    if states and states[-1].is_walking(at_end=True):
        spans.append(_span_percent([states[-1]]))
    return max(spans, default=0)


def _quickest_move_percent(means: Floats) -> float:
    from scipy.ndimage import maximum_filter1d, minimum_filter1d

    return float((maximum_filter1d(means, _QUICK_S) - minimum_filter1d(means, _QUICK_S)).max(initial=0))


def _steady_stretches(percents: Floats, per_second: int) -> list[tuple[int, int]]:
    """Return the start and stop, in half cycles, of each stretch of which every second is steady.

    Two overlap where a small change took the voltage just out of the band.
    """
    from scipy.ndimage import maximum_filter1d, minimum_filter1d

    if len(percents) < per_second:
        return []
    centred_spread = maximum_filter1d(percents, per_second) - minimum_filter1d(percents, per_second)
    # The spread of the second that starts at each half cycle.
    spread = centred_spread[per_second // 2 :][: len(percents) - per_second + 1]
    is_steady = spread <= STEADY_BAND_PERCENT
    runs = np.flatnonzero(np.diff(is_steady, prepend=False, append=False)).reshape(-1, 2)
    return [(int(start), int(stop) + per_second - 1) for start, stop in runs]

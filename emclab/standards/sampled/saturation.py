"""Finds the flat top that a saturated probe leaves, under whatever noise the digitiser adds to it.

Cycles are averaged to take the noise off. An honest top is rounded, however flat it looks: the wave falls
away from it gradually. A saturated top is level up to a corner, where the wave leaves it at a slope.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import IntEnum, auto

import numpy as np

from emclab.standards.sampled.mains_tracker import Mains
from emclab.standards.sampled.signals import BLOCK, Floats, Indices, Signal

_MOST_CYCLES, _FEWEST_CYCLES = 100, 3
_MOST_POINTS, _FEWEST_POINTS = 400, 36
# A probe saturates at the highest peaks. The others are examined in case that peak is a stray spike.
_EXAMINED_QUANTILES = (1, 0.9, 0.5)
# Cycles are averaged if their peaks are this close to the highest, as a share of the whole swing.
_LIKE_PEAKS = 0.04
# A top is level if it stays within the noise, or within one of these shares of the amplitude.
_LEVEL_SHARES = (0.0002, 0.001, 0.004)
# A probe that saturates softly leaves a slight dome or slope. Low orders that flatten a top leave ripples.
_DOMED_SHARES = (0.012, 0.03)
_NOISE_SPREAD = 6
_FEWEST_LEVEL_POINTS = 3
# Sixteen times as far below the top, a parabola is 4 times as wide, and the flattest top that a third
# harmonic can give is 1.6 times.
_DEEPER, _CORNER_WIDENING, _SHEER_WIDENING = 16, 1.5, 1.15
# Down to 4 depths, a straight flank adds a fifth of what it adds down to 16. A rounded one adds over 0.37.
_STRAIGHT_SHARE = 0.3
# Level for longer than this, it is a square wave or the pause of a half-wave rectifier.
_HALF_PERIOD_DEG = 165
# A rectifier with a choke draws blocks of about 120°, with steep sides and a pause between them.
_BLOCK_LEAST_DEG, _BLOCK_MOST_DEG, _BLOCK_SIDES_DEG, _BLOCK_ASYMMETRY = 100, 140, 25, 0.03
# A level within this share of the amplitude from zero is a pause in the current, where no probe saturates.
_PAUSE_SHARE = 0.2
# A half-wave rectifier's pause lies at most half as far from the mean as its peak does.
_ONE_SIDED_SHARE = 0.6
# AC coupling makes a level top droop, by its corner frequency over the mains frequency in each radian.
_LEAST_DROOP, _MOST_DROOP = 0.005, 0.3
# The droop is read over these stretches after the peak.
_DROOP_DEG = (12, 25, 50, 90)


class Top(IntEnum):
    """The shape of a wave's top, from the least doubtful to the most."""

    ROUNDED = auto()
    # A block or a square wave. Some rectifiers draw one, and the samples cannot tell it from saturation.
    LEVEL = auto()
    SATURATED = auto()


@dataclass(frozen=True)
class _Cycle:
    """The mean of several cycles, at equal steps of phase."""

    values: Floats
    # The standard error of each value, at the top.
    noise: float
    # Differences below this may be the digitiser's rounding.
    resolution: float


def flattest_top(signal: Signal, mains: Mains, spans: Indices, extremes: Floats) -> Top:
    """Return the more doubtful of the two polarities' tops.

    Each row of `spans` is a start and a stop, and of `extremes` the lowest and highest value there.
    """
    crossing_turns = np.arange(len(mains.crossings)) / 2
    flattest = Top.ROUNDED
    for sign, peaks in ((-1, -extremes[:, 0]), (1, extremes[:, 1])):
        for start, stop in _stretches_to_examine(signal, mains, spans, peaks):
            turns = np.interp(np.arange(start, stop), mains.crossings, crossing_turns)
            cycles = list(_mean_cycles(sign * signal.read(start, stop), turns - turns[0]))
            flattest = max(flattest, _classify_top(cycles))
            if flattest is Top.SATURATED:
                return flattest
    return flattest


def _stretches_to_examine(
    signal: Signal, mains: Mains, spans: Indices, peaks: Floats
) -> set[tuple[int, int]]:
    spans_by_peak = np.argsort(peaks)
    stretches = set()
    for quantile in _EXAMINED_QUANTILES:
        index = int(spans_by_peak[round(quantile * (len(peaks) - 1))])
        stretches.add(_stretch_around(signal, mains, spans, index))
    return stretches


def _classify_top(cycles: list[_Cycle]) -> Top:
    """Return the shape of a stretch's top, from its mean cycles. The finest of them comes first."""
    if any(_has_flat_top(cycle) for cycle in cycles):
        finest = cycles[0].values
        if not _is_rectifier_shape(finest):
            return Top.SATURATED
        if abs(finest.max()) > _PAUSE_SHARE * np.ptp(finest) / 2:
            return Top.LEVEL
        return Top.ROUNDED
    for cycle in cycles:
        for uncoupled_cycle in _undo_droop(cycle):
            # A half-wave rectifier's pause droops too, and AC coupling has moved it away from zero.
            if _has_flat_top(uncoupled_cycle, may_be_domed=False) and not _is_one_sided(
                uncoupled_cycle.values
            ):
                return Top.LEVEL if _is_rectifier_shape(uncoupled_cycle.values) else Top.SATURATED
    return Top.ROUNDED


def _undo_droop(cycle: _Cycle) -> Iterator[_Cycle]:
    """Yield the cycle as it was before AC coupling, for each corner frequency that would level its top."""
    values = np.roll(cycle.values, -int(cycle.values.argmax())) - cycle.values.mean()
    integral = (np.cumsum(values) - values / 2) * 2 * np.pi / len(values)
    for stretch_deg in _DROOP_DEG:
        # The peak's own point may hold part of the corner.
        top = slice(1, round(len(values) * stretch_deg / 360) + 1)
        if len(values[top]) < _FEWEST_LEVEL_POINTS or values[top].min() <= 0:
            continue
        droop = -np.polyfit(integral[top], values[top], 1)[0]
        if _LEAST_DROOP <= droop <= _MOST_DROOP:
            yield replace(cycle, values=values + droop * integral)


def _is_one_sided(values: Floats) -> bool:
    return bool(values.max() - values.mean() < _ONE_SIDED_SHARE * (values.mean() - values.min()))


def _stretch_around(signal: Signal, mains: Mains, spans: Indices, index: int) -> tuple[int, int]:
    """Return the start and stop of the samples around a span.

    They stop at a gap in the spans, where a clipped inrush may lie.
    """
    period = signal.rate_hz / mains.mean_hz
    length = round(max(min(_MOST_CYCLES * period, 2 * BLOCK), _FEWEST_CYCLES * period))
    # A run is a series of spans with no gap in it.
    after_gaps = np.flatnonzero(spans[1:, 0] > spans[:-1, 1] + period) + 1
    run_firsts = np.append(0, after_gaps)
    run_lasts = np.append(after_gaps, len(spans)) - 1
    run = int(np.searchsorted(run_firsts, index, side="right")) - 1
    earliest = int(spans[run_firsts[run], 0])
    latest = int(spans[run_lasts[run], 1])
    centred_start = int(spans[index].mean()) - length // 2
    start = max(earliest, min(centred_start, latest - length))
    return start, min(start + length, latest)


def _mean_cycles(values: Floats, turns: Floats) -> Iterator[_Cycle]:
    """Yield the mean of the cycles with the highest peaks: finely, then with fewer points and less noise.

    `turns` gives each value's place in cycles, from 0.
    """
    cycle_numbers = turns.astype(np.intp)
    whole_cycles = int(cycle_numbers[-1])
    if whole_cycles < 2:
        return
    starts = np.searchsorted(cycle_numbers, np.arange(whole_cycles + 1))
    peaks = np.maximum.reduceat(values, starts)[:whole_cycles]
    # The part cycle at the end never counts.
    is_high = np.append(peaks >= peaks.max() - _LIKE_PEAKS * np.ptp(values), False)
    if is_high.sum() < 2:
        return
    level_step = np.diff(np.unique(values[:BLOCK])).min(initial=np.ptp(values))
    is_in_high_cycle = is_high[cycle_numbers]
    high_values = values[is_in_high_cycle]
    phases = (turns - cycle_numbers)[is_in_high_cycle]
    # Every cycle has a sample for each of this many points.
    sure_points = min(int(np.diff(starts).min()) - 1, _MOST_POINTS)
    point_counts = {_MOST_POINTS, sure_points, sure_points // 2, sure_points // 4, sure_points // 8}
    for points in sorted(point_counts, reverse=True):
        bins = (phases * points).astype(np.intp)
        counts = np.bincount(bins, minlength=points)
        # More points than samples fill up only where the sampling slides along the wave.
        if points < _FEWEST_POINTS or not counts.all():
            continue
        means = np.bincount(bins, high_values, points) / counts
        squares = np.bincount(bins, np.square(high_values - means[bins]), points)
        top = np.argsort(means)[-_FEWEST_LEVEL_POINTS:]
        degrees_of_freedom = max((counts[top] - 1).sum(), 1)
        scatter = float(np.sqrt(squares[top].sum() / degrees_of_freedom))
        # Noise of half a level lets the mean resolve what lies between the levels.
        resolution = level_step if scatter < level_step / 2 else 0
        yield _Cycle(means, noise=scatter / np.sqrt(counts[top].mean()), resolution=resolution)


def _has_flat_top(cycle: _Cycle, *, may_be_domed: bool = True) -> bool:
    amplitude = float(np.ptp(cycle.values)) / 2
    least_depth = max(_NOISE_SPREAD * cycle.noise, cycle.resolution)
    shares: tuple[float, ...] = _LEVEL_SHARES
    deepest_smooth_dip = max(least_depth, min(shares) * amplitude)
    if may_be_domed and _deepest_dip(cycle.values, max(_DOMED_SHARES) * amplitude) <= deepest_smooth_dip:
        shares += _DOMED_SHARES
    for depth in {max(least_depth, share * amplitude) for share in shares}:
        # In deeper noise, the flanks that would show a corner are not there to see.
        if _DEEPER * depth < amplitude and _is_cut_off(cycle.values, depth):
            return True
    return False


def _deepest_dip(values: Floats, depth: float) -> float:
    """Return the deepest dip in the stretch around the highest point that stays within `depth` of it."""
    middle = len(values) // 2
    centred = np.roll(values, middle - int(values.argmax()))
    deepest = 0.0
    for side in (centred[middle:], centred[middle::-1]):
        top = side[np.minimum.accumulate(side) >= side[0] - depth]
        deepest = max(deepest, float((top - np.minimum.accumulate(top)).max()))
    return deepest


def _is_cut_off(values: Floats, depth: float) -> bool:
    """Say whether the top stays within `depth` up to a corner, and there falls away straight."""
    is_level = values >= values.max() - depth
    ends_level_run = np.all([np.roll(is_level, shift) for shift in range(_FEWEST_LEVEL_POINTS)], axis=0)
    if not ends_level_run.any():
        return False
    level_deg = _width_deg(values, depth)
    nearer_deg = _width_deg(values, 4 * depth)
    deeper_deg = _width_deg(values, _DEEPER * depth)
    if deeper_deg <= _SHEER_WIDENING * level_deg:
        return True
    # The corner is blurred over about a point.
    blur_deg = 180 / len(values)
    is_straight = nearer_deg - level_deg <= _STRAIGHT_SHARE * (deeper_deg - level_deg) + blur_deg
    return deeper_deg <= _CORNER_WIDENING * level_deg and is_straight


def _is_rectifier_shape(values: Floats) -> bool:
    """Say whether the wave is one whose top is level in the true current of some EUTs."""
    amplitude = float(np.ptp(values)) / 2
    if _width_deg(values, 0.1 * amplitude) >= _HALF_PERIOD_DEG:
        return True
    if abs(values.max() + values.min() - 2 * values.mean()) > _BLOCK_ASYMMETRY * amplitude:
        return False
    top_deg = _width_deg(values, 0.25 * amplitude)
    foot_deg = _width_deg(values, 0.75 * amplitude)
    if top_deg >= _HALF_PERIOD_DEG:
        return True
    return top_deg >= _BLOCK_LEAST_DEG and foot_deg <= min(_BLOCK_MOST_DEG, top_deg + _BLOCK_SIDES_DEG)


def _width_deg(values: Floats, depth: float) -> float:
    """Return for how many degrees the wave is within `depth` of its top, read along lines between points."""
    heights = values - (values.max() - depth)
    next_heights = np.roll(heights, -1)
    above = heights.clip(min=0) + next_heights.clip(min=0)
    share_of_step_above = above / (np.abs(heights) + np.abs(next_heights)).clip(min=1e-30)
    return 360 * float(np.mean(share_of_step_above))

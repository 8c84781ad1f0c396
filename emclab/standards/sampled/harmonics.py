"""Harmonic currents over time, after IEC 61000-4-7, with the power and the class D wave shape."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from emclab.standards.sampled.mains_tracker import Mains, track
from emclab.standards.sampled.signals import BLOCK, Flaw, Floats, Indices, Signal, Unmeasurable
from emclab.standards.sampled.spectra import FADE, HIGHEST_SHARE, Lines

HIGHEST_ORDER = 40
WINDOW_S = 0.2
SMOOTHING_S = 1.5
# The special wave shape stays inside its envelope for this share of each half period.
SPECIAL_SHARE = 0.95
# The envelope in the outer thirds of a half period, as a share of the peak.
_ENVELOPE = 0.35
_SHAPE_POINTS = 240


@dataclass(frozen=True)
class Analysis:
    """What a capture shows over time.

    Each array has a row for each interval. Offsets are left out of r.m.s. values and the power.
    """

    mains: Mains
    interval_s: float
    # Smoothed, with a column for each order from 1 that the sample rate allows.
    currents_a: Floats
    voltage_v: Floats
    current_a: Floats
    # Negative with a reversed probe.
    power_w: Floats
    # The share of the worse half period that lies inside the envelope of class D.
    inside_envelope: Floats
    # The start and stop of each interval, and its lowest and highest values, for `range_flaw`.
    spans: Indices
    voltage_extremes: Floats
    current_extremes: Floats


class _WindowValues(NamedTuple):
    """The arrays of an Analysis, with a row for each window, and the currents not yet smoothed."""

    currents_a: Floats
    voltage_v: Floats
    current_a: Floats
    power_w: Floats
    inside_envelope: Floats
    spans: Indices
    voltage_extremes: Floats
    current_extremes: Floats


def rate_needed_hz(mains: Mains) -> float:
    """Return the least sample rate at which order 40 can be measured."""
    return (HIGHEST_ORDER + 0.5) * mains.highest_hz / HIGHEST_SHARE


def analyse(voltage: Signal, current: Signal) -> Analysis:
    """Measure the harmonic currents, the r.m.s. values, the power and the wave shape in each 0.2 s.

    In V, A and W. After IEC 61000-4-7, for YD/T 983, 6.1. It gives orders 1 to 40, or as many as the sample
    rate allows. Raises Unmeasurable if the mains cannot be followed, or the capture holds no whole cycle.
    """
    mains = track(voltage)
    cycles, windows = _place_windows(mains, voltage.samples)
    orders = min(HIGHEST_ORDER, int(HIGHEST_SHARE * voltage.rate_hz / mains.highest_hz - 0.5))
    is_full_window = cycles == round(WINDOW_S * mains.nominal_hz)
    # A shorter window cannot resolve what lies between the orders.
    side_lines = cycles // 2 if is_full_window else 0
    by_window = _measure_windows(voltage, current, windows, cycles, orders, side_lines)
    currents_a = _smooth(by_window.currents_a) if is_full_window else by_window.currents_a

    # The windows follow the mains, but the rules count in equal intervals. No window's peak may be lost.
    intervals = max(1, round(voltage.duration_s / WINDOW_S))
    middles = (np.arange(intervals) + 0.5) * voltage.samples / intervals
    first_windows = np.searchsorted(windows[:, 1], middles).clip(max=len(windows) - 1)
    first_windows[0] = 0
    return Analysis(
        mains=mains,
        interval_s=voltage.duration_s / intervals,
        currents_a=np.maximum.reduceat(currents_a, first_windows),
        voltage_v=by_window.voltage_v[first_windows],
        current_a=by_window.current_a[first_windows],
        power_w=by_window.power_w[first_windows],
        inside_envelope=by_window.inside_envelope[first_windows],
        spans=_merge_ranges(by_window.spans, first_windows),
        voltage_extremes=_merge_ranges(by_window.voltage_extremes, first_windows),
        current_extremes=_merge_ranges(by_window.current_extremes, first_windows),
    )


def _measure_windows(
    voltage: Signal, current: Signal, windows: Floats, cycles: int, orders: int, side_lines: int
) -> _WindowValues:
    """Measure every window, reading about a block of samples at a time."""
    longest = (windows[:, 1] - windows[:, 0]).max()
    lines = Lines(longest, cycles)
    line_numbers = range(cycles - side_lines, orders * cycles + side_lines + 1)
    batch_size = max(1, int(BLOCK / longest))
    batches = []
    for index in range(0, len(windows), batch_size):
        batch = windows[index : index + batch_size]
        read_start = int(batch[0, 0]) - FADE
        read_stop = min(int(batch[-1, 1]) + FADE + 2, voltage.samples)
        volts = voltage.read(read_start, read_stop)
        amperes = current.read(read_start, read_stop)

        windows_in_block = batch - read_start
        starts, stops = windows_in_block[:, 0], windows_in_block[:, 1]
        edges = np.rint(windows_in_block).astype(np.intp)
        squares = lines.squares(amperes, starts, stops, line_numbers)
        offsets_v = _window_means(volts, edges)
        offsets_a = _window_means(amperes, edges)
        batches.append(
            _WindowValues(
                currents_a=_group_lines(squares, cycles, side_lines),
                voltage_v=_window_rms(volts, edges, offsets_v),
                current_a=_window_rms(amperes, edges, offsets_a),
                power_w=_window_means(volts * amperes, edges) - offsets_v * offsets_a,
                inside_envelope=_share_inside_envelope(amperes, starts, (stops - starts) / cycles, offsets_a),
                spans=edges + read_start,
                voltage_extremes=_window_extremes(volts, edges),
                current_extremes=_window_extremes(amperes, edges),
            )
        )
    whole_arrays = [np.concatenate(pieces) for pieces in zip(*batches, strict=True)]
    return _WindowValues(*whole_arrays)


def _place_windows(mains: Mains, samples: int) -> tuple[int, Floats]:
    """Return the number of cycles in a window, and each window's start and stop in samples.

    They leave no gaps. The last overlaps the one before, so that the end is seen too.
    """
    turns = np.arange(len(mains.crossings)) / 2
    first_turn, last_turn = np.interp([FADE + 0.5, samples - FADE - 1], mains.crossings, turns)
    cycles = min(round(WINDOW_S * mains.nominal_hz), int(last_turn - first_turn))
    if not cycles:
        raise Unmeasurable(Flaw.NO_CYCLE)
    last_start = last_turn - cycles
    starts = np.append(np.arange(first_turn, last_start, cycles), last_start)
    windows_in_turns = np.column_stack([starts, starts + cycles])
    return cycles, np.interp(windows_in_turns, turns, mains.crossings)


def _group_lines(squares: Floats, cycles: int, side_lines: int) -> Floats:
    """Return the r.m.s. value of each order with the lines either side of it, by window.

    A line halfway between two orders is shared.
    """
    if not side_lines:
        return np.sqrt(squares[:, ::cycles])
    halfway_squares = squares[:, ::cycles]
    # By window and order. The first line of each order is the halfway one below it.
    squares_by_order = squares[:, :-1].reshape(len(squares), -1, cycles)
    inner_sums = squares_by_order[:, :, 1:].sum(axis=2)
    groups: Floats = np.sqrt(inner_sums + (halfway_squares[:, :-1] + halfway_squares[:, 1:]) / 2)
    return groups


def _smooth(currents_a: Floats) -> Floats:
    """Pass each order through a first-order low-pass filter of 1.5 s."""
    from scipy.signal import lfilter

    decay = np.exp(-WINDOW_S / SMOOTHING_S)
    # Starting from zero would hide the first seconds.
    first_state = decay * currents_a[:1]
    smoothed_a, _last_state = lfilter([1 - decay], [1, -decay], currents_a, axis=0, zi=first_state)
    return np.asarray(smoothed_a, dtype=float)


def _reduce_windows(operation: np.ufunc, values: Floats, edges: Indices) -> Floats:
    """Reduce each window to one value. Each row of `edges` is a start and a stop."""
    # Every second result is of the stretch from one window's stop to the next one's start.
    results: Floats = operation.reduceat(values, edges.ravel())[::2]
    return results


def _window_means(values: Floats, edges: Indices) -> Floats:
    means: Floats = _reduce_windows(np.add, values, edges) / (edges[:, 1] - edges[:, 0])
    return means


def _window_rms(values: Floats, edges: Indices, offsets: Floats) -> Floats:
    rms: Floats = np.sqrt(np.abs(_window_means(values * values, edges) - offsets * offsets))
    return rms


def _window_extremes(values: Floats, edges: Indices) -> Floats:
    lowest = _reduce_windows(np.minimum, values, edges)
    highest = _reduce_windows(np.maximum, values, edges)
    return np.column_stack([lowest, highest])


def _merge_ranges(ranges: Floats | Indices, first_rows: Indices) -> np.ndarray:
    """Merge the rows from each of `first_rows` up to the next into the one range that covers them."""
    lows = np.minimum.reduceat(ranges[:, 0], first_rows)
    highs = np.maximum.reduceat(ranges[:, 1], first_rows)
    return np.column_stack([lows, highs])


def _share_inside_envelope(amperes: Floats, starts: Floats, periods: Floats, offsets_a: Floats) -> Floats:
    """Return the share of the worse half period that lies inside the envelope of the special wave shape.

    From 0 to 1, in each window's first cycle. `starts` and `periods` are in samples.
    YD/T 983, 6.1.1 and Figure 13.
    """
    places = starts[:, None] + np.outer(periods, np.arange(_SHAPE_POINTS) / _SHAPE_POINTS)
    before = places.astype(np.intp)
    interpolated_a = amperes[before] + (amperes[before + 1] - amperes[before]) * (places - before)
    cycles_a = interpolated_a - offsets_a[:, None]
    magnitudes_a = np.abs(cycles_a)
    # The outer thirds of a half period lie 30° to 90° either side of its peak.
    outer_third = np.arange(_SHAPE_POINTS // 12 + 1, _SHAPE_POINTS // 4 + 1)
    outer_thirds = np.concatenate((-outer_third, outer_third))
    points_outside = []
    for peaks in (cycles_a.argmax(axis=1, keepdims=True), cycles_a.argmin(axis=1, keepdims=True)):
        envelope_a = _ENVELOPE * np.take_along_axis(magnitudes_a, peaks, axis=1)
        outer_a = np.take_along_axis(magnitudes_a, (peaks + outer_thirds) % _SHAPE_POINTS, axis=1)
        points_outside.append((outer_a > envelope_a).sum(axis=1))
    shares: Floats = 1 - np.max(points_outside, axis=0) / (_SHAPE_POINTS / 2)
    return shares

"""Harmonic currents over time, after IEC 61000-4-7, with the power and the class D wave shape."""

from dataclasses import dataclass

import numpy as np

from emclab.standards.sampled.mains_tracker import Mains, track
from emclab.standards.sampled.signals import BLOCK, Flaw, Floats, Indices, Signal, Unmeasurable
from emclab.standards.sampled.spectra import FADE, HIGHEST_SHARE, Lines

HIGHEST_ORDER = 40
WINDOW_S = 0.2
SMOOTHING_S = 1.5
# The special wave shape stays inside its envelope for this share of each half period.
SPECIAL_SHARE = 0.95
_ENVELOPE = 0.35
_SHAPE_POINTS = 240


@dataclass(frozen=True)
class Analysis:
    """Each array has a row for each interval. Offsets are left out of r.m.s. values and the power."""

    mains: Mains
    interval_s: float
    # Smoothed, with a column for each order from 1 that the sample rate allows.
    currents_a: Floats
    voltage_v: Floats
    current_a: Floats
    # Negative with a reversed probe.
    power_w: Floats
    inside_envelope: Floats
    # For `range_flaw`.
    spans: Indices
    voltage_extremes: Floats
    current_extremes: Floats


def rate_needed_hz(mains: Mains) -> float:
    return (HIGHEST_ORDER + 0.5) * mains.highest_hz / HIGHEST_SHARE


def analyse(voltage: Signal, current: Signal) -> Analysis:
    """Raises Unmeasurable."""
    mains = track(voltage)
    cycles, windows = _windows(mains, voltage.samples)
    lengths = windows[:, 1] - windows[:, 0]
    orders = min(HIGHEST_ORDER, int(HIGHEST_SHARE * voltage.rate_hz / mains.highest_hz - 0.5))
    is_whole = cycles == round(WINDOW_S * mains.nominal_hz)
    # A shorter window cannot resolve what lies between the orders.
    beside = cycles // 2 if is_whole else 0
    wanted = range(cycles - beside, orders * cycles + beside + 1)
    lines, batch = Lines(lengths.max(), cycles), max(1, int(BLOCK / lengths.max()))
    parts = []
    for index in range(0, len(windows), batch):
        some = windows[index : index + batch]
        first, last = int(some[0, 0]) - FADE, min(int(some[-1, 1]) + FADE + 2, voltage.samples)
        volts, amperes, some = voltage.read(first, last), current.read(first, last), some - first
        squares = lines.squares(amperes, some[:, 0], some[:, 1], wanted)
        edges = np.rint(some).astype(np.intp)
        levels, offsets = _levels(volts, amperes, edges)
        inside = _inside_envelope(amperes, some[:, 0], (some[:, 1] - some[:, 0]) / cycles, offsets)
        extremes = _extremes(volts, edges), _extremes(amperes, edges)
        parts.append((_groups(squares, cycles, beside), *levels, inside, edges + first, *extremes))
    groups, *others = (np.concatenate(part) for part in zip(*parts, strict=True))

    # The windows follow the mains, but the rules count in equal intervals. No window's peak may be lost.
    count = max(1, round(voltage.duration_s / WINDOW_S))
    middles = (np.arange(count) + 0.5) * voltage.samples / count
    shown = np.searchsorted(windows[:, 1], middles).clip(max=len(windows) - 1)
    shown[0] = 0
    volts, amperes, watts, inside, spans, *ranges = others
    return Analysis(
        mains,
        voltage.duration_s / count,
        np.maximum.reduceat(_smoothed(groups) if is_whole else groups, shown),
        volts[shown],
        amperes[shown],
        watts[shown],
        inside[shown],
        _widest(spans, shown),
        *(_widest(pairs, shown) for pairs in ranges),
    )


def _windows(mains: Mains, samples: int) -> tuple[int, Floats]:
    """Starts and stops, without gaps. The last overlaps the one before, so that the end is seen too."""
    turns = np.arange(len(mains.crossings)) / 2
    first, last = np.interp([FADE + 0.5, samples - FADE - 1], mains.crossings, turns)
    cycles = min(round(WINDOW_S * mains.nominal_hz), int(last - first))
    if not cycles:
        raise Unmeasurable(Flaw.NO_CYCLE)
    starts = np.append(np.arange(first, last - cycles, cycles), last - cycles)
    return cycles, np.interp(np.column_stack([starts, starts + cycles]), turns, mains.crossings)


def _groups(squares: Floats, cycles: int, beside: int) -> Floats:
    """Each order with the lines either side of it. A line halfway between two orders is shared."""
    if not beside:
        return np.sqrt(squares[:, ::cycles])
    shared = squares[:, ::cycles]
    sums = squares[:, :-1].reshape(len(squares), -1, cycles)[:, :, 1:].sum(axis=2)
    result: Floats = np.sqrt(sums + (shared[:, :-1] + shared[:, 1:]) / 2)
    return result


def _smoothed(values: Floats) -> Floats:
    from scipy.signal import lfilter

    kept = np.exp(-WINDOW_S / SMOOTHING_S)
    # Starting from zero would hide the first seconds.
    return np.asarray(lfilter([1 - kept], [1, -kept], values, axis=0, zi=kept * values[:1])[0], dtype=float)


def _levels(volts: Floats, amperes: Floats, edges: Indices) -> tuple[tuple[Floats, Floats, Floats], Floats]:
    """The r.m.s. voltage, r.m.s. current and power; and the current's offset."""

    def mean(values: Floats) -> Floats:
        result: Floats = np.add.reduceat(values, edges.ravel())[::2] / (edges[:, 1] - edges[:, 0])
        return result

    u, i = mean(volts), mean(amperes)
    voltage = np.sqrt(np.abs(mean(volts * volts) - u * u))
    current = np.sqrt(np.abs(mean(amperes * amperes) - i * i))
    return (voltage, current, mean(volts * amperes) - u * i), i


def _extremes(values: Floats, edges: Indices) -> Floats:
    return np.column_stack([pick.reduceat(values, edges.ravel())[::2] for pick in (np.minimum, np.maximum)])


def _widest(pairs: Floats | Indices, starts: Indices) -> np.ndarray:
    return np.column_stack(
        [np.minimum.reduceat(pairs[:, 0], starts), np.maximum.reduceat(pairs[:, 1], starts)]
    )


def _inside_envelope(amperes: Floats, starts: Floats, periods: Floats, offsets: Floats) -> Floats:
    """In each window's first cycle: the share of the worse half period inside the envelope of Figure 13."""
    places = starts[:, None] + np.outer(periods, np.arange(_SHAPE_POINTS) / _SHAPE_POINTS)
    before = places.astype(np.intp)
    cycle = amperes[before] + (amperes[before + 1] - amperes[before]) * (places - before) - offsets[:, None]
    side = np.arange(_SHAPE_POINTS // 12 + 1, _SHAPE_POINTS // 4 + 1)
    outer_thirds, size = np.concatenate((-side, side)), np.abs(cycle)
    outside = [
        np.take_along_axis(size, (peak + outer_thirds) % _SHAPE_POINTS, axis=1)
        > _ENVELOPE * np.take_along_axis(size, peak, axis=1)
        for peak in (cycle.argmax(axis=1, keepdims=True), cycle.argmin(axis=1, keepdims=True))
    ]
    result: Floats = 1 - np.sum(outside, axis=2).max(axis=0) / (_SHAPE_POINTS / 2)
    return result

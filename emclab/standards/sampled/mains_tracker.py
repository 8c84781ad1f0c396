"""Follows the mains through a capture, by the zero crossings of the voltage's fundamental."""

from dataclasses import dataclass

import numpy as np

from emclab.standards.sampled.signals import BLOCK, Flaw, Floats, Signal, Unmeasurable, thinned

_SHORTEST_S = 0.025
_HEAD_S = 0.2
_FREQUENCY_TOLERANCE = 0.05
# A load step moves single crossings a little.
_HALF_CYCLE_TOLERANCE = 0.1
_MOST_DISTORTION = 0.25
# The crossings are continued this far beyond each end. The filter is blind for two half cycles there.
_EXTENDED_HALF_CYCLES = 6
_FFT_SIZE = 8192


@dataclass(frozen=True)
class Mains:
    nominal_hz: int
    # In samples, two for each cycle, from before the capture's start to after its end.
    crossings: Floats
    mean_hz: float
    lowest_hz: float
    highest_hz: float


@dataclass(frozen=True)
class _Fit:
    # The amplitudes of the fundamental's two parts.
    sine: float
    cosine: float
    squared_error: float


def track(voltage: Signal) -> Mains:
    """Find the mains frequency and every zero crossing of the voltage's fundamental.

    Raises Unmeasurable unless the voltage is a sine within 5 % of 50 or 60 Hz throughout.
    """
    if voltage.duration_s < _SHORTEST_S:
        raise Unmeasurable(Flaw.NO_CYCLE)
    rate_hz, step = voltage.rate_hz, voltage.step
    head = thinned(voltage.read(0, min(voltage.samples, round(_HEAD_S * rate_hz))), step)
    times_s = (np.arange(1, len(head) + 1) * step - 0.5) / rate_hz
    strongest_line = np.abs(np.fft.rfft(head - head.mean(), _FFT_SIZE)).argmax()
    hz = float(strongest_line * rate_hz / step / _FFT_SIZE)
    is_short = voltage.duration_s < _HEAD_S
    if is_short and 40 < hz < 70:
        hz = _refine_hz(head, times_s, hz)
    nominal_hz = 50 if hz < 55 else 60

    fit = _fit_fundamental(head, times_s, hz)
    angles = 2 * np.pi * hz * times_s
    fundamental = fit.sine * np.sin(angles) + fit.cosine * np.cos(angles)
    is_sine = np.std(head - fundamental) < _MOST_DISTORTION * np.std(head)
    if abs(hz / nominal_hz - 1) > _FREQUENCY_TOLERANCE or not is_sine:
        raise Unmeasurable(Flaw.NO_MAINS)
    if not is_short:
        return _follow_crossings(voltage, nominal_hz)

    phase = np.arctan2(fit.cosine, fit.sine)
    half_cycles = np.arange(-2, 2 * hz * voltage.duration_s + 3) - phase / np.pi
    crossings = half_cycles * rate_hz / (2 * hz)
    return Mains(nominal_hz, crossings, mean_hz=hz, lowest_hz=hz, highest_hz=hz)


def _refine_hz(values: Floats, times_s: Floats, hz: float) -> float:
    """Return the frequency near `hz` that fits best, by three ever finer searches."""
    for reach_hz in (8, 0.4, 0.02):
        trials_hz = hz + np.linspace(-reach_hz, reach_hz, 41)
        hz = min(trials_hz, key=lambda trial_hz: _fit_fundamental(values, times_s, trial_hz).squared_error)
    return float(hz)


def _fit_fundamental(values: Floats, times_s: Floats, hz: float) -> _Fit:
    """Fit a sine of `hz`, with orders 3 and 5, since unfitted harmonics would pull the frequency aside."""
    angles = 2 * np.pi * hz * np.outer(times_s, (1, 3, 5))
    terms = np.column_stack([np.sin(angles), np.cos(angles), np.ones(len(times_s))])
    weights = np.linalg.lstsq(terms, values)[0]
    squared_error = float(np.square(values - terms @ weights).sum())
    return _Fit(sine=weights[0], cosine=weights[3], squared_error=squared_error)


def _follow_crossings(voltage: Signal, nominal_hz: int) -> Mains:
    rate_hz = voltage.rate_hz
    crossings = _find_crossings(voltage, nominal_hz)
    nominal_length = rate_hz / nominal_hz / 2

    edges = np.concatenate(([0], crossings, [voltage.samples]))
    gaps_in_half_cycles = np.diff(edges) / nominal_length
    is_lost = np.abs(gaps_in_half_cycles - 1) > _HALF_CYCLE_TOLERANCE
    is_lost[[0, -1]] = gaps_in_half_cycles[[0, -1]] > _EXTENDED_HALF_CYCLES - 2
    if is_lost.any():
        raise Unmeasurable(Flaw.MAINS_LOST, float(edges[is_lost.argmax()] / rate_hz))

    # The length of a half cycle in samples, as a moving mean over up to ten whole cycles.
    count = min(20, (len(crossings) - 1) // 2 * 2)
    lengths = (crossings[count:] - crossings[:-count]) / count
    is_off_frequency = np.abs(nominal_length / lengths - 1) > _FREQUENCY_TOLERANCE
    if is_off_frequency.any():
        raise Unmeasurable(Flaw.MAINS_LOST, float(crossings[is_off_frequency.argmax()] / rate_hz))

    steps = np.arange(1, _EXTENDED_HALF_CYCLES + 1)
    earlier_crossings = crossings[0] - steps[::-1] * lengths[0]
    later_crossings = crossings[-1] + steps * lengths[-1]
    return Mains(
        nominal_hz=nominal_hz,
        crossings=np.concatenate((earlier_crossings, crossings, later_crossings)),
        mean_hz=float(rate_hz / 2 / lengths.mean()),
        lowest_hz=float(rate_hz / 2 / lengths.max()),
        highest_hz=float(rate_hz / 2 / lengths.min()),
    )


def _find_crossings(voltage: Signal, nominal_hz: int) -> Floats:
    """Return the places, in samples, at which the fundamental crosses zero."""
    step = voltage.step
    points_per_cycle = voltage.rate_hz / step / nominal_hz
    radians_per_point = 2 * np.pi / points_per_cycle
    kernel = _fundamental_kernel(points_per_cycle)
    kernel_middle = len(kernel) // 2
    block_points = max(BLOCK // step, 200)
    overlap = len(kernel) + 1
    crossings = []
    for first_point in range(0, voltage.samples // step - overlap, block_points):
        stop = min((first_point + block_points + overlap) * step, voltage.samples)
        values = voltage.read(first_point * step, stop)
        fundamental = np.convolve(thinned(values, step), kernel, "valid")
        is_positive = fundamental > 0
        before = np.flatnonzero(is_positive[:-1] != is_positive[1:])
        # Interpolate along a sine. A line's error would shake the windows enough to show in order 2.
        left, right = np.abs(fundamental[before]), np.abs(fundamental[before + 1])
        angle = np.arctan2(left * np.sin(radians_per_point), right + left * np.cos(radians_per_point))
        points = first_point + kernel_middle + 1 + before + angle / radians_per_point
        crossings.append(points * step - 0.5)
    return np.concatenate(crossings)


def _fundamental_kernel(points_per_cycle: float) -> Floats:
    """Return a filter of two cycles under a Hann window.

    It delays no frequency, and stops an offset and the harmonics.
    """
    reach = int(points_per_cycle)
    angles = np.arange(-reach, reach + 1) * np.pi / points_per_cycle
    window = 1 + np.cos(angles)
    cosine = np.cos(2 * angles)
    kernel: Floats = window * (cosine - np.average(cosine, weights=window))
    return kernel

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
# Half cycles. The filter is blind for two at each end of the capture.
_EXTENDED = 6


@dataclass(frozen=True)
class Mains:
    nominal_hz: int
    # In samples, two for each cycle, from before the capture's start to after its end.
    crossings: Floats
    mean_hz: float
    lowest_hz: float
    highest_hz: float


def track(voltage: Signal) -> Mains:
    """Raises Unmeasurable."""
    if voltage.duration_s < _SHORTEST_S:
        raise Unmeasurable(Flaw.NO_CYCLE)
    rate, step = voltage.rate_hz, voltage.step
    head = thinned(voltage.read(0, min(voltage.samples, round(_HEAD_S * rate))), step)
    times = (np.arange(1, len(head) + 1) * step - 0.5) / rate
    hz = float(np.abs(np.fft.rfft(head - head.mean(), 8192)).argmax() * rate / step / 8192)
    is_short = voltage.duration_s < _HEAD_S
    if is_short and 40 < hz < 70:
        for reach in (8, 0.4, 0.02):
            hz = min(hz + np.linspace(-reach, reach, 41), key=lambda trial: _fit(head, times, trial)[1])
    nominal = 50 if hz < 55 else 60
    (sine, cosine), _rest = _fit(head, times, hz)
    fundamental = sine * np.sin(2 * np.pi * hz * times) + cosine * np.cos(2 * np.pi * hz * times)
    is_sine = np.std(head - fundamental) < _MOST_DISTORTION * np.std(head)
    if abs(hz / nominal - 1) > _FREQUENCY_TOLERANCE or not is_sine:
        raise Unmeasurable(Flaw.NO_MAINS)
    if is_short:
        turns = np.arange(-2, 2 * hz * voltage.duration_s + 3) - np.arctan2(cosine, sine) / np.pi
        return Mains(nominal, turns * rate / (2 * hz), float(hz), float(hz), float(hz))
    return _followed(voltage, nominal)


def _fit(values: Floats, times: Floats, hz: float) -> tuple[Floats, float]:
    """The fundamental's sine and cosine, and the squared rest. Unfitted harmonics would pull `hz` aside."""
    angles = 2 * np.pi * hz * np.outer(times, (1, 3, 5))
    terms = np.column_stack([np.sin(angles), np.cos(angles), np.ones(len(times))])
    weights = np.linalg.lstsq(terms, values)[0]
    return weights[[0, 3]], float(np.square(values - terms @ weights).sum())


def _followed(voltage: Signal, nominal: int) -> Mains:
    rate = voltage.rate_hz
    found, half = _crossings(voltage, nominal), rate / nominal / 2
    ends = np.concatenate(([0], found, [voltage.samples]))
    gaps = np.diff(ends) / half
    lost = np.abs(gaps - 1) > _HALF_CYCLE_TOLERANCE
    lost[[0, -1]] = gaps[[0, -1]] > _EXTENDED - 2
    if lost.any():
        raise Unmeasurable(Flaw.MAINS_LOST, float(ends[lost.argmax()] / rate))
    count = min(20, (len(found) - 1) // 2 * 2)
    lengths = (found[count:] - found[:-count]) / count
    if (astray := np.abs(half / lengths - 1) > _FREQUENCY_TOLERANCE).any():
        raise Unmeasurable(Flaw.MAINS_LOST, float(found[astray.argmax()] / rate))
    more = np.arange(1, _EXTENDED + 1)
    crossings = np.concatenate((found[0] - more[::-1] * lengths[0], found, found[-1] + more * lengths[-1]))
    hz = (float(rate / 2 / length) for length in (lengths.mean(), lengths.max(), lengths.min()))
    return Mains(nominal, crossings, *hz)


def _crossings(voltage: Signal, nominal: int) -> Floats:
    step = voltage.step
    cycle = voltage.rate_hz / step / nominal
    # Two cycles under a Hann window: it delays no frequency, and stops an offset and the harmonics.
    reach = int(cycle)
    angles = np.arange(-reach, reach + 1) * np.pi / cycle
    window = 1 + np.cos(angles)
    kernel = window * (np.cos(2 * angles) - np.average(np.cos(2 * angles), weights=window))
    stride, overlap = max(BLOCK // step, 200), len(kernel) + 1
    found = []
    for first in range(0, voltage.samples // step - overlap, stride):
        values = voltage.read(first * step, min((first + stride + overlap) * step, voltage.samples))
        wave = np.convolve(thinned(values, step), kernel, "valid")
        above = wave > 0
        before = np.flatnonzero(above[:-1] != above[1:])
        # Along a sine, not a line, whose error would shake the windows enough to show in order 2.
        left, right, turn = np.abs(wave[before]), np.abs(wave[before + 1]), 2 * np.pi / cycle
        share = np.arctan2(left * np.sin(turn), right + left * np.cos(turn)) / turn
        found.append((first + reach + 1 + before + share) * step - 0.5)
    return np.concatenate(found)

"""The flickermeter of IEC 61000-4-15, for the 230 V lamp."""

from dataclasses import dataclass

import numpy as np

from emclab.standards.sampled.mains_tracker import Mains, track
from emclab.standards.sampled.signals import BLOCK, Floats, Indices, Signal, thinned

PERIOD_S = 600
SETTLING_S = 2
# The weight of each level in Pst, and the percentages of the time whose levels are averaged to give it.
_LEVELS = {
    0.0314: (0.1,),
    0.0525: (0.7, 1, 1.5),
    0.0657: (2.2, 3, 4),
    0.28: (6, 8, 10, 13, 17),
    0.08: (30, 50, 80),
}
_ADAPTOR_S, _MEMORY_S = 27.3, 0.3
_HIGH_PASS_HZ, _LOW_PASS_HZ = 0.05, {50: 35, 60: 42}
# The lamp and the eye: λ and ω1 to ω4, each over 2π.
_DAMPING_HZ, _RESONANCE_HZ, _ZERO_HZ, _POLES_HZ = 4.05981, 9.15494, 2.27979, (1.22535, 21.9)
# A sinusoidal fluctuation of this depth and frequency makes the sensation peak at 1.
_REFERENCE_DEPTH, _REFERENCE_HZ = 0.0025, 8.8
# The sensation changes slowly, so only every so many of its values are ranked.
_RANKED = 4
_START_S, _START_BAND = 0.1, 0.002


@dataclass(frozen=True)
class Reading:
    mains: Mains
    # One for each whole 10 min.
    pst: list[float]
    # Of the time left over, if it is a second or more: as it stands, and with calm for the rest of 10 min.
    rest_pst: float | None
    rest_least_pst: float | None
    # The voltage was changing as the capture began, so its first seconds went to settle the filters.
    unsettled: bool
    half_cycles_v: Floats
    # For `range_flaw`.
    spans: Indices
    extremes: Floats


def measure(voltage: Signal) -> Reading:
    """Raises Unmeasurable."""
    mains, step = track(voltage), voltage.step
    offset = _offset(voltage)
    edges = np.ceil(mains.crossings).astype(np.intp)
    energies = np.zeros(len(edges) + 1)
    head = thinned(
        np.square(voltage.read(0, min(voltage.samples, round(_START_S * voltage.rate_hz))) - offset), step
    )
    meter = _Sensation(voltage.rate_hz / step, mains, head, voltage.rate_hz)
    stride = max(BLOCK // step // _RANKED, 50) * _RANKED * step
    spans = np.add.outer(np.arange(0, voltage.samples, stride), [0, stride]).astype(np.intp)
    spans[-1, 1] = voltage.samples
    extremes, sensations = np.empty(spans.shape), []
    for index, (start, stop) in enumerate(spans):
        values = voltage.read(start, min(stop + step, voltage.samples))
        extremes[index] = values[: stop - start].min(), values[: stop - start].max()
        squares = values - offset
        squares *= squares
        first, last = np.searchsorted(edges, [start + 1, stop])
        cuts = np.append(0, edges[first:last] - start)
        energies[first : last + 1] += np.add.reduceat(squares[: stop - start], cuts)
        if len(squares) >= 2 * step:
            sensations.append(meter.of(thinned(squares, step))[::_RANKED].astype(np.float32))
    half_cycles = _half_cycles(energies[1:-1], mains.crossings, voltage.samples)
    beginning = half_cycles[: round(2 * mains.nominal_hz * _START_S)]
    unsettled = bool(np.ptp(beginning) > _START_BAND * beginning.mean())
    severities = _severities(np.concatenate(sensations), voltage, unsettled)
    return Reading(mains, *severities, unsettled, half_cycles, spans, extremes)


def _offset(voltage: Signal) -> float:
    """A digitiser's offset would make the half cycles differ. The window keeps part cycles out of it."""
    step = voltage.step
    stop, stride = min(voltage.samples, round(4 * voltage.rate_hz)), max(BLOCK // step, 2) * step
    values = np.concatenate(
        [thinned(voltage.read(at, min(at + stride + step, stop)), step) for at in range(0, stop, stride)]
    )
    return float(np.average(values, weights=np.hanning(len(values))))


def _half_cycles(energies: Floats, crossings: Floats, samples: int) -> Floats:
    from scipy.ndimage import uniform_filter1d

    # Near a crossing there is no energy, so its jitter would enter only through the length.
    lengths = uniform_filter1d(np.diff(crossings), 20)
    result: Floats = np.sqrt(energies / lengths)[(crossings[:-1] > -1) & (crossings[1:] <= samples)]
    return result


def _severities(
    sensation: np.ndarray, voltage: Signal, unsettled: bool
) -> tuple[list[float], float | None, float | None]:
    rate = voltage.rate_hz / voltage.step / _RANKED
    # A rate from rounded time stamps can make exactly 10 min a hair shorter.
    whole = int((voltage.duration_s + 0.01) // PERIOD_S)
    *periods, rest = np.split(sensation, np.rint(np.arange(1, whole + 1) * PERIOD_S * rate).astype(np.intp))
    skipped = round(SETTLING_S * rate) * unsettled
    if periods:
        periods[0] = periods[0][skipped:]
    else:
        rest = rest[skipped:]
    pst = [_pst(period) for period in periods]
    if len(rest) < rate:
        return pst, None, None
    return pst, _pst(rest), _pst(np.pad(rest, (0, max(round(PERIOD_S * rate) - len(rest), 0))))


def _pst(sensation: np.ndarray) -> float:
    ranked = np.sort(sensation)[::-1]
    levels = (
        weight * ranked[(np.array(shares) / 100 * len(ranked)).astype(np.intp)].mean(dtype=float)
        for weight, shares in _LEVELS.items()
    )
    return float(np.sqrt(sum(levels)))


class _Sensation:
    """Blocks 1 to 4 of the standard, from the thinned square of the voltage to the instantaneous flicker."""

    def __init__(self, rate_hz: float, mains: Mains, head: Floats, sample_rate_hz: float) -> None:
        self._sections = _weighting(rate_hz, mains.nominal_hz)
        self._adaptor, self._memory = (np.exp(-1 / (rate_hz * time)) for time in (_ADAPTOR_S, _MEMORY_S))
        # A meter that has been running: it is first fed the capture's opening cycles, continued backwards.
        count = min(len(mains.crossings) - 1, 16) // 2 * 2
        hz = sample_rate_hz * count / 2 / (mains.crossings[count] - mains.crossings[0])
        lead = round(2 * rate_hz)
        angles = np.outer(np.arange(-lead, len(head)) * 2 * np.pi * hz / rate_hz, (1, 2, 4, 6))
        terms = np.column_stack([np.ones(len(angles)), np.sin(angles), np.cos(angles)])
        level, *ripple = np.linalg.lstsq(terms[lead:], head)[0]
        self._level = np.array([self._adaptor * level])
        self._weighted, self._sensed = np.zeros((len(self._sections), 2)), np.zeros(1)
        self.of(level + terms[:lead, 1:] @ ripple * np.hanning(2 * lead)[:lead])

    def of(self, squares: Floats) -> Floats:
        from scipy.signal import lfilter, sosfilt

        level, self._level = lfilter([1 - self._adaptor], [1, -self._adaptor], squares, zi=self._level)
        weighted, self._weighted = sosfilt(self._sections, squares / level - 1, zi=self._weighted)
        sensed, self._sensed = lfilter([1 - self._memory], [1, -self._memory], weighted**2, zi=self._sensed)
        return np.asarray(sensed, dtype=float)


def _weighting(rate_hz: float, nominal_hz: int) -> Floats:
    """Block 3, scaled to the reference fluctuation.

    Poles and zeros are mapped exactly, since at this rate the bilinear transform costs 1.5 % at 33 Hz.
    What that adds to high frequencies is taken off again by `thinned` and the two zeros at half the rate.
    """
    from scipy.signal import buttap, zpk2sos

    resonance = complex(-_DAMPING_HZ, np.sqrt(_RESONANCE_HZ**2 - _DAMPING_HZ**2))
    poles_hz = [-_HIGH_PASS_HZ, resonance, resonance.conjugate(), *(-hz for hz in _POLES_HZ)]
    poles = np.exp(2 * np.pi / rate_hz * np.append(poles_hz, buttap(6)[1] * _LOW_PASS_HZ[nominal_hz]))
    zeros = np.array([1, 1, np.exp(-2 * np.pi * _ZERO_HZ / rate_hz), -1, -1])
    at = np.exp(2j * np.pi * _REFERENCE_HZ / rate_hz)
    gain = abs(np.prod(at - zeros) / np.prod(at - poles)) * np.sinc(_REFERENCE_HZ / rate_hz) ** 2
    ripple = 1 / np.hypot(1, 4 * np.pi * _REFERENCE_HZ * _MEMORY_S)
    return np.asarray(
        zpk2sos(zeros, poles, np.sqrt(2 / (1 + ripple)) / (_REFERENCE_DEPTH * gain)), dtype=float
    )

"""The flickermeter of IEC 61000-4-15, for the 230 V lamp."""

from dataclasses import dataclass

import numpy as np

from emclab.standards.sampled.mains_tracker import Mains, track
from emclab.standards.sampled.signals import BLOCK, Floats, Indices, Signal, thinned

PERIOD_S = 600
SETTLING_S = 2
# The weight of each level in Pst, and the percentages of the time whose levels are averaged to give it.
_PERCENTAGES_BY_WEIGHT = {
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
_RANKED_STEP = 4
# The voltage is unsettled if, in this first part of a capture, it varies by more than this share.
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
    # The start and stop of each block, and its lowest and highest value, for `range_flaw`.
    spans: Indices
    extremes: Floats


def measure(voltage: Signal) -> Reading:
    """Measure the short-term flicker severity Pst of each 10 min, and the r.m.s. value of each half cycle.

    The voltage is in V. After IEC 61000-4-15, for YD/T 983, 6.2. Valid for the 230 V lamp on 50 or 60 Hz.
    Raises Unmeasurable if the mains cannot be followed through the capture.
    """
    mains = track(voltage)
    step = voltage.step
    offset_v = _offset_v(voltage)
    head_v = voltage.read(0, min(voltage.samples, round(_START_S * voltage.rate_hz)))
    head_squares = thinned(np.square(head_v - offset_v), step)
    meter = _SensationMeter(voltage.rate_hz / step, mains, head_squares, voltage.rate_hz)

    spans = _block_spans(voltage)
    extremes = np.empty(spans.shape)
    edges = np.ceil(mains.crossings).astype(np.intp)
    # The sum of squares before the first crossing, in each half cycle, and after the last crossing.
    energies = np.zeros(len(edges) + 1)
    sensations = []
    for index, (start, stop) in enumerate(spans):
        length = stop - start
        # Thinning needs one step beyond the block.
        values = voltage.read(start, min(stop + step, voltage.samples))
        extremes[index] = values[:length].min(), values[:length].max()
        squares = values - offset_v
        squares *= squares
        first_edge, last_edge = np.searchsorted(edges, [start + 1, stop])
        cuts = np.append(0, edges[first_edge:last_edge] - start)
        energies[first_edge : last_edge + 1] += np.add.reduceat(squares[:length], cuts)
        if len(squares) >= 2 * step:
            sensation = meter.feed(thinned(squares, step))
            sensations.append(sensation[::_RANKED_STEP].astype(np.float32))

    half_cycles_v = _half_cycles_v(energies[1:-1], mains.crossings, voltage.samples)
    beginning_v = half_cycles_v[: round(2 * mains.nominal_hz * _START_S)]
    unsettled = bool(np.ptp(beginning_v) > _START_BAND * beginning_v.mean())
    pst, rest_pst, rest_least_pst = _severities(np.concatenate(sensations), voltage, unsettled)
    return Reading(mains, pst, rest_pst, rest_least_pst, unsettled, half_cycles_v, spans, extremes)


def _block_spans(voltage: Signal) -> Indices:
    """Return the start and stop of each block. All but the last hold a whole number of ranked values."""
    ranked_per_block = max(BLOCK // voltage.step // _RANKED_STEP, 50)
    length = ranked_per_block * _RANKED_STEP * voltage.step
    starts = np.arange(0, voltage.samples, length)
    spans = np.column_stack([starts, starts + length]).astype(np.intp)
    spans[-1, 1] = voltage.samples
    return spans


def _offset_v(voltage: Signal) -> float:
    """Return the digitiser's offset over the first 4 s, which would make the half cycles differ."""
    step = voltage.step
    stop = min(voltage.samples, round(4 * voltage.rate_hz))
    block_length = max(BLOCK // step, 2) * step
    blocks = []
    for start in range(0, stop, block_length):
        block = voltage.read(start, min(start + block_length + step, stop))
        blocks.append(thinned(block, step))
    values = np.concatenate(blocks)
    # The window keeps part cycles out of the mean.
    return float(np.average(values, weights=np.hanning(len(values))))


def _half_cycles_v(energies: Floats, crossings: Floats, samples: int) -> Floats:
    """Return the r.m.s. voltage of each half cycle that lies wholly in the capture."""
    from scipy.ndimage import uniform_filter1d

    # Near a crossing there is no energy, so its jitter would enter only through the length.
    lengths = uniform_filter1d(np.diff(crossings), 20)
    is_in_capture = (crossings[:-1] > -1) & (crossings[1:] <= samples)
    rms_v: Floats = np.sqrt(energies / lengths)[is_in_capture]
    return rms_v


def _severities(
    sensation: np.ndarray, voltage: Signal, unsettled: bool
) -> tuple[list[float], float | None, float | None]:
    """Return the `pst`, `rest_pst` and `rest_least_pst` of a Reading."""
    values_per_s = voltage.rate_hz / voltage.step / _RANKED_STEP
    # A rate from rounded time stamps can make exactly 10 min a hair shorter.
    whole_periods = int((voltage.duration_s + 0.01) // PERIOD_S)
    period_stops = np.rint(np.arange(1, whole_periods + 1) * PERIOD_S * values_per_s).astype(np.intp)
    parts = np.split(sensation, period_stops)
    if unsettled:
        parts[0] = parts[0][round(SETTLING_S * values_per_s) :]
    *periods, rest = parts
    pst = [_pst(period) for period in periods]
    if len(rest) < values_per_s:
        return pst, None, None
    calm_length = max(round(PERIOD_S * values_per_s) - len(rest), 0)
    rest_then_calm = np.pad(rest, (0, calm_length))
    return pst, _pst(rest), _pst(rest_then_calm)


def _pst(sensation: np.ndarray) -> float:
    """Return Pst: the root of the weighted sum of the levels exceeded for given shares of the time."""
    descending = np.sort(sensation)[::-1]
    terms = []
    for weight, percentages in _PERCENTAGES_BY_WEIGHT.items():
        ranks = (np.array(percentages) / 100 * len(descending)).astype(np.intp)
        terms.append(weight * descending[ranks].mean(dtype=float))
    return float(np.sqrt(sum(terms)))


class _SensationMeter:
    """Turns the thinned square of the voltage into the instantaneous flicker sensation.

    These are blocks 1 to 4 of IEC 61000-4-15. The filters keep their state from one call to the next.
    """

    def __init__(self, rate_hz: float, mains: Mains, head_squares: Floats, sample_rate_hz: float) -> None:
        self._sections = _weighting_filter(rate_hz, mains.nominal_hz)
        self._adaptor_decay = np.exp(-1 / (rate_hz * _ADAPTOR_S))
        self._memory_decay = np.exp(-1 / (rate_hz * _MEMORY_S))
        mean_square, lead_in = _lead_in(head_squares, rate_hz, _opening_hz(mains, sample_rate_hz))
        self._adaptor_state = np.array([self._adaptor_decay * mean_square])
        self._weighting_state = np.zeros((len(self._sections), 2))
        self._memory_state = np.zeros(1)
        # This makes it a meter that has been running.
        self.feed(lead_in)

    def feed(self, squares: Floats) -> Floats:
        """Take the next squares of the voltage, and return the sensation at each."""
        from scipy.signal import lfilter, sosfilt

        mean_squares, self._adaptor_state = lfilter(
            [1 - self._adaptor_decay], [1, -self._adaptor_decay], squares, zi=self._adaptor_state
        )
        fluctuation, self._weighting_state = sosfilt(
            self._sections, squares / mean_squares - 1, zi=self._weighting_state
        )
        sensation, self._memory_state = lfilter(
            [1 - self._memory_decay], [1, -self._memory_decay], fluctuation**2, zi=self._memory_state
        )
        return np.asarray(sensation, dtype=float)


def _opening_hz(mains: Mains, sample_rate_hz: float) -> float:
    """Return the mains frequency over the first whole cycles, of which it takes up to eight."""
    half_cycles = min(len(mains.crossings) - 1, 16) // 2 * 2
    return float(sample_rate_hz * half_cycles / 2 / (mains.crossings[half_cycles] - mains.crossings[0]))


def _lead_in(head_squares: Floats, rate_hz: float, mains_hz: float) -> tuple[float, Floats]:
    """Return the mean square of the capture's opening cycles, and those cycles continued 2 s backwards."""
    length = round(2 * rate_hz)
    mains_angles = np.arange(-length, len(head_squares)) * 2 * np.pi * mains_hz / rate_hz
    angles = np.outer(mains_angles, (1, 2, 4, 6))
    terms = np.column_stack([np.ones(len(angles)), np.sin(angles), np.cos(angles)])
    mean_square, *ripple_weights = np.linalg.lstsq(terms[length:], head_squares)[0]
    ripple = terms[:length, 1:] @ ripple_weights
    fade_in = np.hanning(2 * length)[:length]
    return mean_square, mean_square + ripple * fade_in


def _weighting_filter(rate_hz: float, nominal_hz: int) -> Floats:
    """Return the second-order sections of block 3, scaled to the reference fluctuation.

    Poles and zeros are mapped exactly, since at this rate the bilinear transform costs 1.5 % at 33 Hz.
    What that adds to high frequencies is taken off again by `thinned` and the two zeros at half the rate.
    """
    from scipy.signal import buttap, zpk2sos

    resonance = complex(-_DAMPING_HZ, np.sqrt(_RESONANCE_HZ**2 - _DAMPING_HZ**2))
    poles_hz = [-_HIGH_PASS_HZ, resonance, resonance.conjugate(), -_POLES_HZ[0], -_POLES_HZ[1]]
    low_pass_poles_hz = buttap(6)[1] * _LOW_PASS_HZ[nominal_hz]
    poles = np.exp(2 * np.pi / rate_hz * np.append(poles_hz, low_pass_poles_hz))
    zeros = np.array([1, 1, np.exp(-2 * np.pi * _ZERO_HZ / rate_hz), -1, -1])

    reference_z = np.exp(2j * np.pi * _REFERENCE_HZ / rate_hz)
    filter_gain = abs(np.prod(reference_z - zeros) / np.prod(reference_z - poles))
    thinning_gain = np.sinc(_REFERENCE_HZ / rate_hz) ** 2
    gain = filter_gain * thinning_gain
    ripple = 1 / np.hypot(1, 4 * np.pi * _REFERENCE_HZ * _MEMORY_S)
    scale = np.sqrt(2 / (1 + ripple)) / (_REFERENCE_DEPTH * gain)
    return np.asarray(zpk2sos(zeros, poles, scale), dtype=float)

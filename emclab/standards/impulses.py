"""The front time and the time to half value of a sampled impulse.

Noise and ringing are taken off by the least smoothing that leaves a single hump, so a clean capture is
read as it is. A capture that cannot be trusted gives its flaw, and no times.
"""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Definition:
    """How the times of an impulse are defined, which differs between a voltage and a current.

    The rise lasts from the share `low` of the peak to 90 % of it. The front time is `factor` times the rise.
    The virtual origin lies `low` times the front time before the rise begins.
    """

    low: float
    factor: float
    # How far smoothing may reach to each side at `low`, at 90 % and at the peak, in rises. More bends it.
    reach: tuple[float, float, float]
    # An error of 1 % of the peak moves the front time by about this many per cent.
    sensitivity: float


VOLTAGE = Definition(0.3, 1.67, (0.3, 0.8, 1.6), 5.5)
CURRENT = Definition(0.1, 1.25, (0.3, 0.5, 0.6), 2.5)
HIGH = 0.9
_TAIL_SENSITIVITY = 1.5


class Flaw(StrEnum):
    NO_IMPULSE = "no_impulse"
    STARTS_LATE = "starts_late"
    ENDS_EARLY = "ends_early"
    CLIPPED = "clipped"
    FEW_SAMPLES = "few_samples"
    FEW_LEVELS = "few_levels"
    ROUGH = "rough"
    SEVERAL = "several"


@dataclass(frozen=True)
class Impulse:
    """What was measured of an impulse.

    Instants count from the first sample. The peak counts from the baseline, and has the impulse's sign.
    """

    baseline: float
    peak: float
    front_s: float
    half_value_s: float
    origin_s: float
    low_at_s: float
    high_at_s: float
    peak_at_s: float
    smoothed: bool
    # How far noise, ringing and the oscilloscope's levels may have moved each time. An estimate.
    front_doubt_s: float = 0.0
    half_value_doubt_s: float = 0.0


SAMPLES_IN_RISE = 10
_SAMPLES_IN_BASELINE = 8
_ENOUGH_SAMPLES_IN_RISE = 100  # beyond it, samples are averaged in blocks
_SMOOTHINGS = (0.0, 0.125, 0.25, 0.5, 1.0)
_SIGMA_PER_MEDIAN_DEVIATION = 1.4826  # of Gaussian noise
# These six are shares of the peak.
_LEVEL_STEP = 0.02
_SINGLE_HUMP = 0.002
_MOST_RIPPLE = 0.02
_MOST_NOISE = 0.005  # what smoothing leaves of it at 90 %, where the front is flattest
_MOST_RINGING = 0.15
_MOST_DRIFT = 0.01
# Two levels, and the most that the time above the first may be of that above the second. A parabola has 0.45.
_ROUND_TOP = ((0.99, 0.95, 0.55), (0.98, 0.9, 0.57), (0.95, 0.8, 0.62))


class _FlawedCapture(Exception):
    def __init__(self, flaw: Flaw) -> None:
        self.flaw = flaw


@dataclass(frozen=True)
class _Marks:
    """The peak of a smoothed impulse, and the positions of its four marks, in samples."""

    peak: float
    low_at: float
    high_at: float
    peak_at: float
    half_value_at: float
    smoothed: bool
    # As a share of the peak.
    doubt: float


def measure(values: Floats, interval_s: float, definition: Definition) -> Impulse | Flaw:
    """Return the peak, front time and time to half value of an impulse, or the capture's flaw.

    `values` are finite, sampled every `interval_s`, of either polarity, and begin before the impulse does.
    The peak is in their unit, and the times are in s. The definitions are those of YD/T 983, 7.4.5.2, Figures
    38 and 39.
    """
    try:
        return _measure(values, interval_s, definition)
    except _FlawedCapture as error:
        return error.flaw


def _require(holds: bool | np.bool_, flaw: Flaw) -> None:
    if not holds:
        raise _FlawedCapture(flaw)


def _measure(values: Floats, interval_s: float, definition: Definition) -> Impulse:
    _require(len(values) >= 4 * _SAMPLES_IN_BASELINE, Flaw.FEW_SAMPLES)
    first_level = float(np.median(values[:_SAMPLES_IN_BASELINE]))
    outline = _remove_spikes(values) - first_level
    sign = 1.0 if outline.max() >= -outline.min() else -1.0
    outline *= sign
    _require(outline.max() > 10 * np.abs(np.diff(values)).mean(), Flaw.NO_IMPULSE)
    low_at, high_at = _find_front(outline, outline, float(outline.max()), definition)
    rise = high_at - low_at

    # The foot of the front begins well before its first mark.
    lead_in = values[: max(0, int(low_at - 0.6 * rise))]
    _require(len(lead_in) >= max(_SAMPLES_IN_BASELINE, 0.2 * rise), Flaw.STARTS_LATE)
    baseline = float(np.median(lead_in))
    noise = _SIGMA_PER_MEDIAN_DEVIATION * float(np.median(np.abs(lead_in - baseline)))
    signal = sign * (values - baseline)
    rough_peak = float(outline.max()) + sign * (first_level - baseline)
    _require(rough_peak > 10 * noise, Flaw.NO_IMPULSE)

    levels, counts = np.unique(signal, return_counts=True)
    level_step = float(np.diff(levels).min())
    first_half, second_half = np.array_split(lead_in, 2)
    drift = abs(float(np.median(second_half)) - float(np.median(first_half)))
    allowed_drift = _MOST_DRIFT * rough_peak + level_step + 8 * noise / len(lead_in) ** 0.5
    _require(drift <= allowed_drift, Flaw.STARTS_LATE)
    # A round top stays at its highest level at most 3 times as long as at each of the next three.
    _require(counts[-1] <= 3.5 * counts[-4:-1].mean() + 1, Flaw.CLIPPED)
    _require(rise >= SAMPLES_IN_RISE, Flaw.FEW_SAMPLES)
    _require(level_step <= _LEVEL_STEP * rough_peak, Flaw.FEW_LEVELS)

    block = max(1, int(rise / _ENOUGH_SAMPLES_IN_RISE))
    signal = signal[: len(signal) // block * block].reshape(-1, block).mean(axis=1)
    marks = _find_marks(signal, rise / block, noise / block**0.5, definition)

    def instant_s(position: float) -> float:
        # A block's mean belongs to its middle.
        return (position * block + (block - 1) / 2) * interval_s

    low_at_s = instant_s(marks.low_at)
    high_at_s = instant_s(marks.high_at)
    front_s = definition.factor * (high_at_s - low_at_s)
    origin_s = low_at_s - definition.low * front_s
    half_value_s = instant_s(marks.half_value_at) - origin_s
    doubt = marks.doubt
    if not noise:
        # Noise dithers the levels; without it, the peak is known only to half a step.
        doubt += level_step / 2 / marks.peak
    return Impulse(
        baseline=baseline,
        peak=sign * marks.peak,
        front_s=front_s,
        half_value_s=half_value_s,
        origin_s=origin_s,
        low_at_s=low_at_s,
        high_at_s=high_at_s,
        peak_at_s=instant_s(marks.peak_at),
        smoothed=marks.smoothed,
        front_doubt_s=doubt * definition.sensitivity * front_s,
        half_value_doubt_s=doubt * _TAIL_SENSITIVITY * half_value_s,
    )


def _find_marks(signal: Floats, rise: float, noise: float, definition: Definition) -> _Marks:
    """Smooth the signal as little as leaves a single hump, and read its marks. `rise` is in samples."""
    for smoothing in _SMOOTHINGS:
        # Three curves, each smoothed as far as its own mark bears: the low mark, 90 % and the peak.
        foot_kernel, shoulder_kernel, crest_kernel = (
            _smoothing_kernel(smoothing * reach * rise) for reach in definition.reach
        )
        foot = _smooth(signal, foot_kernel)
        shoulder = _smooth(signal, shoulder_kernel)
        crest = _smooth(signal, crest_kernel)
        peak_at = int(crest.argmax())
        peak = float(crest[peak_at])
        under_half_at = peak_at + int(np.argmax(crest[peak_at:] <= peak / 2))
        _require(under_half_at > peak_at, Flaw.ENDS_EARLY)
        low_at, high_at = _find_front(foot, shoulder, peak, definition)
        front, tail = slice(int(low_at), peak_at + 1), slice(peak_at, under_half_at + 1)
        ripple = _measure_ripple(crest[front], crest[tail]) / peak
        noise_left = noise * float(np.linalg.norm(shoulder_kernel)) / peak
        # Ringing that the widest reach has taken off may still be in the curve that gives the 90 % mark.
        ripple_left = _measure_ripple(shoulder[front], crest[tail]) / peak
        if max(ripple, ripple_left, noise_left) <= _SINGLE_HUMP:
            break
    _require(crest[under_half_at:].max() < 0.6 * peak, Flaw.SEVERAL)
    _require(foot[: int(low_at) + 1].max() < 0.6 * peak, Flaw.SEVERAL)
    _require(ripple <= _MOST_RIPPLE and high_at > low_at, Flaw.ROUGH)
    _require(noise_left <= _MOST_NOISE, Flaw.ROUGH)
    taken_off = _remove_spikes(signal - crest)[int(high_at) : under_half_at]
    ringing = max(0, float(np.abs(taken_off).max()) - 3 * noise) / peak
    _require(ringing <= _MOST_RINGING, Flaw.ROUGH)
    # A saturated probe leaves noise on the flat top, and so no one highest level.
    for upper, lower, most_share in _ROUND_TOP:
        _require((crest > upper * peak).sum() <= most_share * (crest > lower * peak).sum() + 1, Flaw.CLIPPED)

    # The tail is slow, so that a little noise moves its crossing far: a line is laid through it.
    span = int(0.1 * (under_half_at - peak_at)) if smoothing else 0
    _require(under_half_at + max(span, len(crest_kernel) // 2) < len(signal), Flaw.ENDS_EARLY)
    half_value_at = _find_crossing(crest, under_half_at - 1, peak / 2)
    if span > 2:
        offsets = np.arange(-span, span + 1)
        slope, level = np.polyfit(offsets, signal[under_half_at - span : under_half_at + span + 1], 1)
        _require(abs(peak / 2 - level) < -slope * span, Flaw.ROUGH)
        half_value_at = under_half_at + float((peak / 2 - level) / slope)
    doubt = 3 * noise_left + ripple + 0.7 * ringing
    return _Marks(peak, low_at, high_at, peak_at, half_value_at, smoothed=smoothing > 0, doubt=doubt)


def _find_front(foot: Floats, shoulder: Floats, peak: float, definition: Definition) -> tuple[float, float]:
    """Return the positions of the low mark and the 90 % mark, in samples.

    The 90 % mark is where the curve first reaches it. The low mark is where it last left that level before.
    """
    low_level, high_level = definition.low * peak, HIGH * peak
    first_high = int(np.argmax(shoulder >= high_level))
    under_low = np.flatnonzero(foot[:first_high] < low_level)
    _require(len(under_low) > 0, Flaw.STARTS_LATE)
    last_under_low = under_low[-1]
    _require(foot[last_under_low + 1] >= low_level, Flaw.ROUGH)
    low_at = _find_crossing(foot, last_under_low, low_level)
    high_at = _find_crossing(shoulder, first_high - 1, high_level)
    return low_at, high_at


def _find_crossing(curve: Floats, before: int, level: float) -> float:
    return float(before + (level - curve[before]) / (curve[before + 1] - curve[before]))


def _measure_ripple(rising: Floats, falling: Floats) -> float:
    """Return the furthest that the curve turns back, on its way up or down."""
    deepest_dip = (np.maximum.accumulate(rising) - rising).max(initial=0)
    highest_bump = (falling - np.minimum.accumulate(falling)).max()
    return float(max(deepest_dip, highest_bump))


def _smoothing_kernel(reach: float) -> Floats:
    """Return the kernel that fits a weighted parabola through `reach` samples on each side.

    A parabola keeps the height of a peak, as a mean would not.
    """
    if reach < 2:
        return np.ones(1)
    offsets = np.arange(-int(reach), int(reach) + 1) / (int(reach) + 1)
    weights = np.cos(offsets * np.pi / 2) ** 2
    second_moment = (weights * offsets**2).sum()
    fourth_moment = (weights * offsets**4).sum()
    kernel: Floats = weights * (fourth_moment - second_moment * offsets**2)
    return kernel / float(kernel.sum())


def _smooth(signal: Floats, kernel: Floats) -> Floats:
    return np.convolve(np.pad(signal, len(kernel) // 2, mode="reflect"), kernel, "valid")


def _remove_spikes(values: Floats) -> Floats:
    """Replace each sample by the median of itself and its two neighbours."""
    padded = np.pad(values, 1, mode="reflect")
    before, after = padded[:-2], padded[2:]
    return np.clip(values, np.minimum(before, after), np.maximum(before, after))

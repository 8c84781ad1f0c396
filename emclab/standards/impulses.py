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
    """The front time is `factor` times the rise from `low` to 90 %. The origin is `low` of it earlier."""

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
    """Instants count from the first sample. The peak counts from the baseline, and has its sign."""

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
_ENOUGH_IN_RISE = 100  # beyond it, samples are averaged in blocks
_SMOOTHINGS = (0.0, 0.125, 0.25, 0.5, 1.0)
# Shares of the peak.
_LEVEL_STEP = 0.02
_SINGLE_HUMP = 0.002
_MOST_RIPPLE = 0.02
_MOST_NOISE = 0.005  # what smoothing leaves of it at 90 %, where the front is flattest
_MOST_RINGING = 0.15
_MOST_DRIFT = 0.01
# Two levels, and the most that the time above the first may be of that above the second. A parabola has 0.45.
_ROUND_TOP = ((0.99, 0.95, 0.55), (0.98, 0.9, 0.57), (0.95, 0.8, 0.62))


class _Flawed(Exception):
    def __init__(self, flaw: Flaw) -> None:
        self.flaw = flaw


def measure(values: Floats, interval_s: float, definition: Definition) -> Impulse | Flaw:
    """`values` are finite and evenly sampled, of either polarity, and begin before the impulse does."""
    try:
        return _measure(values, interval_s, definition)
    except _Flawed as flawed:
        return flawed.flaw


def _require(holds: bool | np.bool_, flaw: Flaw) -> None:
    if not holds:
        raise _Flawed(flaw)


def _measure(values: Floats, interval_s: float, definition: Definition) -> Impulse:
    _require(len(values) >= 4 * _SAMPLES_IN_BASELINE, Flaw.FEW_SAMPLES)
    start = float(np.median(values[:_SAMPLES_IN_BASELINE]))
    outline = _despiked(values) - start
    sign = 1.0 if outline.max() >= -outline.min() else -1.0
    outline *= sign
    _require(outline.max() > 10 * np.abs(np.diff(values)).mean(), Flaw.NO_IMPULSE)
    low, high = _front(outline, outline, float(outline.max()), definition)
    rise = high - low

    # The foot of the front begins well before its first mark.
    quiet = values[: max(0, int(low - 0.6 * rise))]
    _require(len(quiet) >= max(_SAMPLES_IN_BASELINE, 0.2 * rise), Flaw.STARTS_LATE)
    baseline = float(np.median(quiet))
    noise = 1.4826 * float(np.median(np.abs(quiet - baseline)))
    signal = sign * (values - baseline)
    top = float(outline.max()) + sign * (start - baseline)
    _require(top > 10 * noise, Flaw.NO_IMPULSE)
    earlier, later = (float(np.median(half)) for half in np.array_split(quiet, 2))
    levels, counts = np.unique(signal, return_counts=True)
    step = float(np.diff(levels).min())
    _require(
        abs(later - earlier) <= _MOST_DRIFT * top + step + 8 * noise / len(quiet) ** 0.5, Flaw.STARTS_LATE
    )
    # A round top stays at its highest level at most 3 times as long as at each of the next three.
    _require(counts[-1] <= 3.5 * counts[-4:-1].mean() + 1, Flaw.CLIPPED)
    _require(rise >= SAMPLES_IN_RISE, Flaw.FEW_SAMPLES)
    _require(step <= _LEVEL_STEP * top, Flaw.FEW_LEVELS)

    block = max(1, int(rise / _ENOUGH_IN_RISE))
    signal = signal[: len(signal) // block * block].reshape(-1, block).mean(axis=1)
    peak, marks, smoothed, doubt = _marks(signal, rise / block, noise / block**0.5, definition)
    low_s, high_s, peak_s, half_s = ((at * block + (block - 1) / 2) * interval_s for at in marks)
    front_s = definition.factor * (high_s - low_s)
    origin_s = low_s - definition.low * front_s
    # Noise dithers the levels; without it, the peak is known only to half a step.
    doubt += 0 if noise else step / 2 / peak
    return Impulse(
        baseline=baseline,
        peak=sign * peak,
        front_s=front_s,
        half_value_s=half_s - origin_s,
        origin_s=origin_s,
        low_at_s=low_s,
        high_at_s=high_s,
        peak_at_s=peak_s,
        smoothed=smoothed,
        front_doubt_s=doubt * definition.sensitivity * front_s,
        half_value_doubt_s=doubt * _TAIL_SENSITIVITY * (half_s - origin_s),
    )


def _marks(
    signal: Floats, rise: float, noise: float, definition: Definition
) -> tuple[float, tuple[float, float, float, float], bool, float]:
    """The peak; the positions of the four marks; if it smoothed; and the doubt, as a share of the peak."""
    for share in _SMOOTHINGS:
        kernels = [_kernel(share * reach * rise) for reach in definition.reach]
        foot, shoulder, crest = (_smoothed(signal, kernel) for kernel in kernels)
        peak_at = int(crest.argmax())
        peak = float(crest[peak_at])
        fallen = peak_at + int(np.argmax(crest[peak_at:] <= peak / 2))
        _require(fallen > peak_at, Flaw.ENDS_EARLY)
        low, high = _front(foot, shoulder, peak, definition)
        ripple = _ripple(crest[int(low) : peak_at + 1], crest[peak_at : fallen + 1]) / peak
        noise_left = noise * float(np.linalg.norm(kernels[1])) / peak
        # Ringing that the widest reach has taken off may still be in the curve that gives the 90 % mark.
        ripple_left = _ripple(shoulder[int(low) : peak_at + 1], crest[peak_at : fallen + 1]) / peak
        if max(ripple, ripple_left, noise_left) <= _SINGLE_HUMP:
            break
    _require(crest[fallen:].max() < 0.6 * peak and foot[: int(low) + 1].max() < 0.6 * peak, Flaw.SEVERAL)
    _require(ripple <= _MOST_RIPPLE and high > low, Flaw.ROUGH)
    _require(noise_left <= _MOST_NOISE, Flaw.ROUGH)
    ringing = max(0, float(np.abs(_despiked(signal - crest)[int(high) : fallen]).max()) - 3 * noise) / peak
    _require(ringing <= _MOST_RINGING, Flaw.ROUGH)
    # A saturated probe leaves noise on the flat top, and so no one highest level.
    for upper, lower, most in _ROUND_TOP:
        _require((crest > upper * peak).sum() <= most * (crest > lower * peak).sum() + 1, Flaw.CLIPPED)

    # The tail is slow, so that a little noise moves its crossing far: a line is laid through it.
    span = int(0.1 * (fallen - peak_at)) if share else 0
    _require(fallen + max(span, len(kernels[2]) // 2) < len(signal), Flaw.ENDS_EARLY)
    half = _crossing(crest, fallen - 1, peak / 2)
    if span > 2:
        offsets = np.arange(-span, span + 1)
        slope, level = np.polyfit(offsets, signal[fallen - span : fallen + span + 1], 1)
        _require(abs(peak / 2 - level) < -slope * span, Flaw.ROUGH)
        half = fallen + float((peak / 2 - level) / slope)
    return peak, (low, high, peak_at, half), share > 0, 3 * noise_left + ripple + 0.7 * ringing


def _front(foot: Floats, shoulder: Floats, peak: float, definition: Definition) -> tuple[float, float]:
    """Where the curve first reaches 90 %, and where it last left the low mark before that."""
    reached = int(np.argmax(shoulder >= HIGH * peak))
    under = np.flatnonzero(foot[:reached] < definition.low * peak)
    _require(len(under) > 0, Flaw.STARTS_LATE)
    _require(foot[under[-1] + 1] >= definition.low * peak, Flaw.ROUGH)
    return _crossing(foot, under[-1], definition.low * peak), _crossing(shoulder, reached - 1, HIGH * peak)


def _crossing(curve: Floats, before: int, level: float) -> float:
    return float(before + (level - curve[before]) / (curve[before + 1] - curve[before]))


def _ripple(rising: Floats, falling: Floats) -> float:
    """The furthest that the curve turns back, on its way up or down."""
    up = (np.maximum.accumulate(rising) - rising).max(initial=0)
    return float(max(up, (falling - np.minimum.accumulate(falling)).max()))


def _kernel(reach: float) -> Floats:
    """Of a weighted parabola through the neighbours, which keeps the height of a peak as a mean would not."""
    if reach < 2:
        return np.ones(1)
    offsets = np.arange(-int(reach), int(reach) + 1) / (int(reach) + 1)
    weights = np.cos(offsets * np.pi / 2) ** 2
    second, fourth = (weights * offsets**2).sum(), (weights * offsets**4).sum()
    kernel: Floats = weights * (fourth - second * offsets**2)
    return kernel / float(kernel.sum())


def _smoothed(signal: Floats, kernel: Floats) -> Floats:
    return np.convolve(np.pad(signal, len(kernel) // 2, mode="reflect"), kernel, "valid")


def _despiked(values: Floats) -> Floats:
    """The median of each three samples."""
    padded = np.pad(values, 1, mode="reflect")
    before, after = padded[:-2], padded[2:]
    return np.clip(values, np.minimum(before, after), np.maximum(before, after))

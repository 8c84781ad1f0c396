"""Curves of unit peak with a given front time T1 and time to half value T2 (3.1.2, 3.1.3), in µs.

The standard gives no coefficients, so they are fitted.
"""

import math
from dataclasses import dataclass

from emclab.standards.impulses import HIGH, Definition
from emclab.standards.ydt2059.ranges import Limit, positive, require
from emclab.standards.ydt2059.roots import falls_to_zero

# The fits search within these ends. The spread is ln(tau_tail/tau_front), and the power is n.
_LEAST_SPREAD, _MOST_SPREAD = 1e-5, 16.0
_MOST_POWER = 200.0


@dataclass(frozen=True)
class DoubleExponential:
    """The wave (exp(-t/tau_tail) - exp(-t/tau_front)) / k, where k makes its peak 1. Times are in µs."""

    tau_tail: float
    tau_front: float

    @property
    def peak_at(self) -> float:
        return math.log(self.tau_tail / self.tau_front) / (1 / self.tau_front - 1 / self.tau_tail)

    @property
    def k(self) -> float:
        return self._unscaled_at(self.peak_at)

    def _unscaled_at(self, t: float) -> float:
        return math.exp(-t / self.tau_tail) - math.exp(-t / self.tau_front)

    def at(self, t: float) -> float:
        return self._unscaled_at(t) / self.k


@dataclass(frozen=True)
class PowerExponential:
    """The wave (t/(n·tau))^n · exp(n - t/tau), whose peak is 1. Times are in µs."""

    n: float
    tau: float

    @property
    def peak_at(self) -> float:
        return self.n * self.tau

    def at(self, t: float) -> float:
        share = t / self.peak_at
        if t > 0:
            return math.exp(self.n * (math.log(share) + 1 - share))
        return 0.0


Wave = DoubleExponential | PowerExponential


def times(wave: Wave, definition: Definition) -> tuple[float, float]:
    """Return the wave's front time T1 and its time to half value T2.

    In µs. YD/T 2059, 3.1.2 and 3.1.3. T2 counts from the virtual origin.
    """
    low_at_us = falls_to_zero(lambda t: definition.low - wave.at(t), 0, wave.peak_at)
    high_at_us = falls_to_zero(lambda t: HIGH - wave.at(t), 0, wave.peak_at)
    past_half_us = 2 * wave.peak_at
    while wave.at(past_half_us) > 0.5:
        past_half_us *= 2
    half_at_us = falls_to_zero(lambda t: wave.at(t) - 0.5, wave.peak_at, past_half_us)
    front_us = definition.factor * (high_at_us - low_at_us)
    origin_us = low_at_us - definition.low * front_us
    return front_us, half_at_us - origin_us


def _half_over_front(wave: Wave, definition: Definition) -> float:
    front, half = times(wave, definition)
    return half / front


def least_ratio(definition: Definition) -> float:
    """Return the least T2/T1 of a double exponential. As its time constants meet, it becomes t·exp(-t)."""
    return _half_over_front(PowerExponential(1, 1), definition)


def double_exponential(front: float, half: float, definition: Definition) -> DoubleExponential:
    """Fit a double exponential to the front time T1 and the time to half value T2.

    Both are in µs. Valid for T2/T1 above `least_ratio`, which 8/20 is not.
    """
    positive(front, half)
    ratio = half / front

    def wave_with(spread: float) -> DoubleExponential:
        return DoubleExponential(math.exp(spread), 1)

    def ratio_with(spread: float) -> float:
        return _half_over_front(wave_with(spread), definition)

    require(ratio > least_ratio(definition), Limit.SHORT_TAIL)
    require(ratio <= ratio_with(_MOST_SPREAD), Limit.NO_WAVE)
    spread = falls_to_zero(lambda trial: ratio - ratio_with(trial), _LEAST_SPREAD, _MOST_SPREAD)
    unscaled_wave = wave_with(spread)
    unscaled_front, _unscaled_half = times(unscaled_wave, definition)
    scale = front / unscaled_front
    return DoubleExponential(unscaled_wave.tau_tail * scale, scale)


def power_exponential(front: float, half: float, definition: Definition) -> PowerExponential:
    """Fit a power exponential to the front time T1 and the time to half value T2.

    Both are in µs. Valid for T2/T1 from about 1.7 up to `least_ratio`.
    """
    positive(front, half)
    ratio = half / front

    def ratio_with(power: float) -> float:
        return _half_over_front(PowerExponential(power, 1), definition)

    require(ratio <= least_ratio(definition), Limit.LONG_TAIL)
    require(ratio >= ratio_with(_MOST_POWER), Limit.NO_WAVE)
    power = falls_to_zero(lambda trial: ratio_with(trial) - ratio, 1, _MOST_POWER)
    unscaled_front, _unscaled_half = times(PowerExponential(power, 1), definition)
    return PowerExponential(power, front / unscaled_front)


def fitted(front: float, half: float, definition: Definition) -> Wave:
    """Return a double exponential with this T1 and T2, in µs, or a power exponential if none has them."""
    positive(front, half)
    if half / front > least_ratio(definition):
        return double_exponential(front, half, definition)
    return power_exponential(front, half, definition)

"""Curves of unit peak with a given front time T1 and time to half value T2 (3.1.2, 3.1.3), in µs.

The standard gives no coefficients, so they are fitted.
"""

import math
from dataclasses import dataclass

from emclab.standards.impulses import HIGH, Definition
from emclab.standards.ydt2059.ranges import Limit, positive, require
from emclab.standards.ydt2059.roots import falls_to_zero

# The searches' ends: ln(tau_tail/tau_front), and the power.
_LEAST_SPREAD, _MOST_SPREAD = 1e-5, 16.0
_MOST_POWER = 200.0


@dataclass(frozen=True)
class DoubleExponential:
    """(exp(-t/tau_tail) - exp(-t/tau_front)) / k."""

    tau_tail: float
    tau_front: float

    @property
    def peak_at(self) -> float:
        return math.log(self.tau_tail / self.tau_front) / (1 / self.tau_front - 1 / self.tau_tail)

    @property
    def k(self) -> float:
        return self._bracket(self.peak_at)

    def _bracket(self, t: float) -> float:
        return math.exp(-t / self.tau_tail) - math.exp(-t / self.tau_front)

    def at(self, t: float) -> float:
        return self._bracket(t) / self.k


@dataclass(frozen=True)
class PowerExponential:
    """(t/(n·tau))^n · exp(n - t/tau)."""

    n: float
    tau: float

    @property
    def peak_at(self) -> float:
        return self.n * self.tau

    def at(self, t: float) -> float:
        share = t / self.peak_at
        return math.exp(self.n * (math.log(share) + 1 - share)) if t > 0 else 0.0


Wave = DoubleExponential | PowerExponential


def times(wave: Wave, definition: Definition) -> tuple[float, float]:
    """T1 and T2, which counts from the virtual origin."""
    low = falls_to_zero(lambda t: definition.low - wave.at(t), 0, wave.peak_at)
    high = falls_to_zero(lambda t: HIGH - wave.at(t), 0, wave.peak_at)
    end = 2 * wave.peak_at
    while wave.at(end) > 0.5:
        end *= 2
    half = falls_to_zero(lambda t: wave.at(t) - 0.5, wave.peak_at, end)
    front = definition.factor * (high - low)
    return front, half - (low - definition.low * front)


def _ratio(wave: Wave, definition: Definition) -> float:
    front, half = times(wave, definition)
    return half / front


def least_ratio(definition: Definition) -> float:
    """The least T2/T1 of a double exponential. As its time constants meet, it becomes t·exp(-t)."""
    return _ratio(PowerExponential(1, 1), definition)


def double_exponential(front: float, half: float, definition: Definition) -> DoubleExponential:
    """For T2/T1 above `least_ratio`, which 8/20 is not."""
    positive(front, half)

    def shaped(spread: float) -> DoubleExponential:
        return DoubleExponential(math.exp(spread), 1)

    require(half / front > least_ratio(definition), Limit.SHORT_TAIL)
    require(half / front <= _ratio(shaped(_MOST_SPREAD), definition), Limit.NO_WAVE)
    unit = shaped(
        falls_to_zero(lambda x: half / front - _ratio(shaped(x), definition), _LEAST_SPREAD, _MOST_SPREAD)
    )
    scale = front / times(unit, definition)[0]
    return DoubleExponential(unit.tau_tail * scale, scale)


def power_exponential(front: float, half: float, definition: Definition) -> PowerExponential:
    """For T2/T1 up to `least_ratio`, and down to about 1.7."""
    positive(front, half)
    require(half / front <= least_ratio(definition), Limit.LONG_TAIL)
    require(half / front >= _ratio(PowerExponential(_MOST_POWER, 1), definition), Limit.NO_WAVE)
    n = falls_to_zero(lambda n: _ratio(PowerExponential(n, 1), definition) - half / front, 1, _MOST_POWER)
    return PowerExponential(n, front / times(PowerExponential(n, 1), definition)[0])


def fitted(front: float, half: float, definition: Definition) -> Wave:
    positive(front, half)
    fit = double_exponential if half / front > least_ratio(definition) else power_exponential
    return fit(front, half, definition)

"""Annex C: the voltage in a small loop, from a ramp of current that climbs the channel at a finite speed."""

import math
from dataclasses import dataclass

from emclab.standards.comparisons import at_least
from emclab.standards.ydt2059.ranges import MUCH_MORE, Limit, positive, require

STROKE_M_PER_US, LIGHT_M_PER_US = 130.0, 300.0


@dataclass(frozen=True)
class Ramp:
    """(C.8) to (C.10). The distance is at least 10 loop lengths, and the stroke is slower than light."""

    h: float
    e: float
    distance_m: float
    peak_ka: float
    front_us: float
    v: float = STROKE_M_PER_US
    c: float = LIGHT_M_PER_US

    def __post_init__(self) -> None:
        positive(self.h, self.e, self.distance_m, self.peak_ka, self.front_us, self.v, self.c)
        require(at_least(self.distance_m, MUCH_MORE * self.e), Limit.SMALL_LOOP)
        require(self.v < self.c, Limit.SPEED)

    @property
    def arrival_us(self) -> float:
        return self.distance_m / self.c

    @property
    def peak_kv(self) -> float:
        """Just before the end of the ramp reaches the loop, when the voltage drops abruptly."""
        return self._response(self.front_us)

    def voltage_kv(self, since_arrival_us: float) -> float:
        return self._response(since_arrival_us) - self._response(since_arrival_us - self.front_us)

    def _response(self, since_arrival_us: float) -> float:
        if since_arrival_us < 0:
            return 0.0
        t, beta = self.arrival_us + since_arrival_us, self.v / self.c
        scale = self.h * self.e * 60 * self.peak_ka * beta / (self.distance_m**2 * self.front_us)
        return scale * t / math.sqrt(1 + beta**2 * ((t / self.arrival_us) ** 2 - 1))

"""The voltage in a small loop, from a ramp of current that climbs the channel at a finite speed (Annex C)."""

import math
from dataclasses import dataclass

from emclab.standards.comparisons import at_least
from emclab.standards.ydt2059.ranges import MUCH_MORE, Limit, positive, require

STROKE_M_PER_US, LIGHT_M_PER_US = 130.0, 300.0


@dataclass(frozen=True)
class Ramp:
    """A stroke whose current rises as a ramp, and the loop in which it induces a voltage.

    The loop's height `h` and length `e` are in m, the speeds of the stroke `v` and of light `c` in m/µs.
    YD/T 2059, equations (C.8) to (C.10). Valid from a distance of 10 loop lengths, and for v < c.
    """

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
        """The highest voltage, in kV.

        It comes just before the end of the ramp reaches the loop, when the voltage drops abruptly.
        """
        return self._endless_ramp_kv(self.front_us)

    def voltage_kv(self, since_arrival_us: float) -> float:
        return self._endless_ramp_kv(since_arrival_us) - self._endless_ramp_kv(
            since_arrival_us - self.front_us
        )

    def _endless_ramp_kv(self, since_arrival_us: float) -> float:
        if since_arrival_us < 0:
            return 0.0
        time_us = self.arrival_us + since_arrival_us
        beta = self.v / self.c
        scale = self.h * self.e * 60 * self.peak_ka * beta / (self.distance_m**2 * self.front_us)
        return scale * time_us / math.sqrt(1 + beta**2 * ((time_us / self.arrival_us) ** 2 - 1))

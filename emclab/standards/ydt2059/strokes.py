"""Lightning currents: the maxima of Table 1, and their distribution."""

import math
from dataclasses import dataclass

from emclab.standards.ydt2059.ranges import not_negative

FIRST_FRONT_US, SUBSEQUENT_FRONT_US = 10.0, 0.25


@dataclass(frozen=True)
class Level:
    """A column of Table 1, and the surge protection level that goes with it (5.2)."""

    spl: float
    first_ka: float
    first_charge_c: float
    specific_energy_kj_per_ohm: float
    subsequent_ka: float
    steepness_ka_per_us: float
    long_charge_c: float
    flash_charge_c: float


LEVELS = {
    "I": Level(0.01, 200, 100, 10000, 50, 200, 200, 300),
    "II": Level(0.02, 150, 75, 5625, 37.5, 150, 150, 225),
    "III": Level(0.05, 100, 50, 2500, 25, 100, 100, 150),
}

# The distribution of peak currents has one pair of coefficients up to the knee, and another above it.
KNEE_KA = 20
A1, B1, A2, B2 = 4.605, 0.0117, 5.063, 0.0346
# (A.13) and (B.11): they join the two branches of each integral at the knee.
D = (1 + KNEE_KA * B1 - KNEE_KA * B1**2 / B2 - B1**2 / B2**2) * math.exp(A1 - KNEE_KA * B1)
B = (1 - B1 / B2) * math.exp(A1 - KNEE_KA * B1)


def exceedance(i_ka: float) -> float:
    """Return the probability P that a first stroke's peak exceeds a current.

    YD/T 2059, A.2, note 1. Valid from 0 kA up.
    """
    not_negative(i_ka)
    if i_ka <= KNEE_KA:
        return 0.01 * math.exp(A1 - B1 * i_ka)
    return 0.01 * math.exp(A2 - B2 * i_ka)


def log_area_integral(i_ka: float) -> float:
    """Return the logarithm of 100·∫ i·P(i) di from `i_ka` up.

    This is the kernel of equations (A.7) to (A.9). Unlike the integral, its logarithm cannot underflow.
    """
    if i_ka <= KNEE_KA:
        return math.log(((B1 * i_ka + 1) * math.exp(A1 - B1 * i_ka) - D) / B1**2)
    return math.log((B2 * i_ka + 1) / B2**2) + A2 - B2 * i_ka


def log_strip_integral(i_ka: float) -> float:
    """Return the logarithm of 100·∫ P(i) di from `i_ka` up, the kernel of equations (B.5) to (B.7)."""
    if i_ka <= KNEE_KA:
        return math.log((math.exp(A1 - B1 * i_ka) - B) / B1)
    return A2 - B2 * i_ka - math.log(B2)

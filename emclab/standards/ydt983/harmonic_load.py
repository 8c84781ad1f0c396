"""Whether harmonics were measured with the EUT at its rated current (6.3.2). The shares are ours."""

import math

import numpy as np
from numpy.typing import NDArray

from emclab.standards.comparisons import NOISE, at_least

LEAST_SHARE = 0.8
# Twice the 15 s allowed for a transient, so that a short spell at full load cannot pass for one.
HELD_S = 30.0


def reaches_rating(measured: float | None, rated: float | None) -> bool:
    """Whether a current or a power is at least 80 % of its rating. False if either is unknown."""
    return measured is not None and rated is not None and at_least(measured, LEAST_SHARE * rated)


def held_level(values: NDArray[np.float64], interval_s: float) -> float:
    """Return the highest level that values over time reach for 30 s in all, in their own unit.

    In a record of under 60 s, they need to reach it for half of the record. Each value holds for
    `interval_s`.
    """
    count = math.ceil(min(len(values) / 2, HELD_S / interval_s) * (1 - NOISE))
    return float(np.sort(values)[-count])

"""Radiated limits of 47 CFR 15.109, up to 1 GHz. The conducted ones of 15.107 equal those of YD/T 983."""

import math
from itertools import pairwise

EDGES_MHZ = (30, 88, 216, 960, 1000)
# By class: the distance in m, and µV/m between the edges.
RADIATED = {"A": (10, (90, 150, 210, 300)), "B": (3, (100, 150, 200, 500))}


def radiated_steps(emission_class: str) -> list[tuple[int, int, float]]:
    """Return the steps of the radiated quasi-peak limit of class "A" or "B".

    Each is its start and stop in MHz, and its limit in dBµV/m. 47 CFR 15.109, from 30 to 1000 MHz.
    """
    _distance_m, limits_uv_per_m = RADIATED[emission_class]
    steps = []
    for (start_mhz, stop_mhz), limit_uv_per_m in zip(pairwise(EDGES_MHZ), limits_uv_per_m, strict=True):
        steps.append((start_mhz, stop_mhz, 20 * math.log10(limit_uv_per_m)))
    return steps

"""Radiated limits of 47 CFR 15.109, up to 1 GHz. The conducted ones of 15.107 equal those of YD/T 983."""

import math
from itertools import pairwise

EDGES_MHZ = (30, 88, 216, 960, 1000)
# By class: the distance in m, and µV/m between the edges.
RADIATED = {"A": (10, (90, 150, 210, 300)), "B": (3, (100, 150, 200, 500))}


def radiated_steps(emission_class: str) -> list[tuple[int, int, float]]:
    """From and to in MHz, and the quasi-peak limit in dBµV/m."""
    levels = RADIATED[emission_class][1]
    return [(*edges, 20 * math.log10(uv)) for edges, uv in zip(pairwise(EDGES_MHZ), levels, strict=True)]

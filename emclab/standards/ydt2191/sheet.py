"""An infinite flat sheet (A.1): SE = A + R + B, with Schelkunoff's exact R and B."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from emclab.standards.ydt2191.physics import (
    COPPER_S_PER_M,
    DB_PER_NEPER,
    EPS0,
    LIGHT_M_PER_S,
    MU0,
    Cause,
    Complexes,
    Floats,
    OutOfRange,
    decibels,
    echo_complement,
    per_skin_depth,
    require_below,
    through_wall,
)

Field = Literal["electric", "magnetic", "plane"]
PRINTED_DB: dict[Field, int] = {"plane": 168, "electric": 322, "magnetic": 15}
# From here on the printed R is within 0.5 dB of the exact one.
LEAST_MISMATCH = 30


@dataclass(frozen=True)
class Source:
    field: Field
    # Not used for a plane wave.
    distance: float = 1.0

    @property
    def highest_hz(self) -> float:
        """A near field ends where r = λ/2π."""
        return math.inf if self.field == "plane" else LIGHT_M_PER_S / (2 * math.pi * self.distance)


def mismatch(hz: Floats, source: Source, sigma: float, mu_r: float) -> Complexes:
    """k = Zw/Zm. Zm = (1 + j)/(δσ); Zw = µ0 c, 1/(jωε0 r) or jωµ0 r. For f > 0 and r < λ/2π."""
    require_below(hz, source.highest_hz, Cause.FAR_FIELD)
    jwr = 2j * math.pi * hz * source.distance
    near = 1 / (jwr * EPS0) if source.field == "electric" else jwr * MU0
    wave = MU0 * LIGHT_M_PER_S if source.field == "plane" else near
    return np.asarray(wave * sigma / ((1 + 1j) * per_skin_depth(hz, sigma, mu_r)), np.complex128)


def absorption_db(hz: Floats, thickness: float, sigma: float, mu_r: float) -> Floats:
    """A = 8.686 T/δ."""
    return DB_PER_NEPER * thickness * per_skin_depth(hz, sigma, mu_r)


def reflection_db(hz: Floats, source: Source, sigma: float, mu_r: float) -> Floats:
    """R = 20 log|(1 + k)²/4k|. It may be slightly negative."""
    k = mismatch(hz, source, sigma, mu_r)
    return decibels((1 + k) ** 2 / (4 * k))


def rereflection_db(hz: Floats, source: Source, thickness: float, sigma: float, mu_r: float) -> Floats:
    """B = 20 log|1 − ((k − 1)/(k + 1))² exp(−2(1 + j)T/δ)|, of either sign."""
    k = mismatch(hz, source, sigma, mu_r)
    # Rearranged, since both factors are all but 1 for a thin film.
    passed = 4 * k / (1 + k) ** 2
    return decibels(passed + (1 - passed) * echo_complement(through_wall(hz, thickness, sigma, mu_r)))


def effectiveness_db(hz: Floats, source: Source, thickness: float, sigma: float, mu_r: float) -> Floats:
    """SE = A + R + B. B is always kept: a thin layer's is tens of dB."""
    return (
        absorption_db(hz, thickness, sigma, mu_r)
        + reflection_db(hz, source, sigma, mu_r)
        + rereflection_db(hz, source, thickness, sigma, mu_r)
    )


def printed_reflection_db(hz: Floats, source: Source, sigma: float, mu_r: float) -> Floats:
    """R = 168, 322 or 15 + 10 log(σr/µr × (1/f, 1/(r²f³) or r²f)), as A.1 has it. For |k| ≥ 30."""
    if (np.abs(mismatch(hz, source, sigma, mu_r)) < LEAST_MISMATCH).any():
        raise OutOfRange(Cause.SMALL_MISMATCH, LEAST_MISMATCH)
    r2 = source.distance**2
    factor = {"plane": 1 / hz, "electric": 1 / (r2 * hz**3), "magnetic": r2 * hz}[source.field]
    return PRINTED_DB[source.field] + decibels(sigma / COPPER_S_PER_M / mu_r * factor) / 2


def reflection_constant_db(field: Field) -> float:
    """What the printed constant rounds: 20 log|k/4| for copper at 1 Hz and 1 m."""
    return decibels(mismatch(np.ones(1), Source(field), COPPER_S_PER_M, 1) / 4).item()

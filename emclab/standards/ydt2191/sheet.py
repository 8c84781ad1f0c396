"""The shielding effectiveness of an infinite flat sheet (A.1), with Schelkunoff's exact R and B."""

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
    # In m. It is not used for a plane wave.
    distance: float = 1.0

    @property
    def highest_hz(self) -> float:
        """The frequency at which the near field ends, where r = λ/2π. A plane wave has no such end."""
        if self.field == "plane":
            return math.inf
        return LIGHT_M_PER_S / (2 * math.pi * self.distance)


def mismatch(hz: Floats, source: Source, sigma: float, mu_r: float) -> Complexes:
    """Return the ratio k = Zw/Zm of the wave's impedance to the metal's, Zm = (1 + j)/(δσ).

    Valid for f > 0 and r < λ/2π.
    """
    require_below(hz, source.highest_hz, Cause.FAR_FIELD)
    wave_ohm = _wave_impedance_ohm(hz, source)
    return np.asarray(wave_ohm * sigma / ((1 + 1j) * per_skin_depth(hz, sigma, mu_r)), np.complex128)


def _wave_impedance_ohm(hz: Floats, source: Source) -> Complexes | float:
    """Return Zw: µ0 c for a plane wave, 1/(jωε0 r) for an electric source, jωµ0 r for a magnetic one."""
    if source.field == "plane":
        return MU0 * LIGHT_M_PER_S
    jwr = 2j * math.pi * hz * source.distance
    if source.field == "electric":
        return np.asarray(1 / (jwr * EPS0), np.complex128)
    return np.asarray(jwr * MU0, np.complex128)


def absorption_db(hz: Floats, thickness: float, sigma: float, mu_r: float) -> Floats:
    """Return the absorption loss: A = 8.686 T/δ.

    In dB, for a thickness in m. YD/T 2191.4, A.1.
    """
    return DB_PER_NEPER * thickness * per_skin_depth(hz, sigma, mu_r)


def reflection_db(hz: Floats, source: Source, sigma: float, mu_r: float) -> Floats:
    """Return the reflection loss: R = 20 log|(1 + k)²/4k|.

    In dB, and it may be slightly negative. This is the exact form of R in YD/T 2191.4, A.1.
    Valid for r < λ/2π.
    """
    k = mismatch(hz, source, sigma, mu_r)
    return decibels((1 + k) ** 2 / (4 * k))


def rereflection_db(hz: Floats, source: Source, thickness: float, sigma: float, mu_r: float) -> Floats:
    """Return the term for internal reflections: B = 20 log|1 − ((k − 1)/(k + 1))² exp(−2(1 + j)T/δ)|.

    In dB, of either sign, for a thickness in m. This is the exact form of B in YD/T 2191.4, A.1.
    Valid for r < λ/2π.
    """
    k = mismatch(hz, source, sigma, mu_r)
    # Rearranged, since both factors are all but 1 for a thin film.
    transmission = 4 * k / (1 + k) ** 2
    return decibels(
        transmission + (1 - transmission) * echo_complement(through_wall(hz, thickness, sigma, mu_r))
    )


def effectiveness_db(hz: Floats, source: Source, thickness: float, sigma: float, mu_r: float) -> Floats:
    """Return the sheet's shielding effectiveness: SE = A + R + B.

    In dB, for a thickness in m. YD/T 2191.4, A.1. Valid for r < λ/2π. B is always kept, since a thin
    layer's is tens of dB.
    """
    return (
        absorption_db(hz, thickness, sigma, mu_r)
        + reflection_db(hz, source, sigma, mu_r)
        + rereflection_db(hz, source, thickness, sigma, mu_r)
    )


def printed_reflection_db(hz: Floats, source: Source, sigma: float, mu_r: float) -> Floats:
    """Return the reflection loss by the standard's approximations.

    In dB. YD/T 2191.4, A.1. Valid for |k| ≥ 30.

        plane     R = 168 + 10 log(σr/(µr f))
        electric  R = 322 + 10 log(σr/(µr r² f³))
        magnetic  R =  15 + 10 log(σr r² f/µr)
    """
    if (np.abs(mismatch(hz, source, sigma, mu_r)) < LEAST_MISMATCH).any():
        raise OutOfRange(Cause.SMALL_MISMATCH, LEAST_MISMATCH)
    if source.field == "plane":
        factor = 1 / hz
    elif source.field == "electric":
        factor = 1 / (source.distance**2 * hz**3)
    else:
        factor = source.distance**2 * hz
    return PRINTED_DB[source.field] + decibels(sigma / COPPER_S_PER_M / mu_r * factor) / 2


def reflection_constant_db(field: Field) -> float:
    """Return the exact value of a constant that A.1 rounds: 20 log|k/4| for copper at 1 Hz and 1 m, in dB."""
    return decibels(mismatch(np.ones(1), Source(field), COPPER_S_PER_M, 1) / 4).item()

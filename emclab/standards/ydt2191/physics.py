"""What the formulas share: constants, the skin effect, and the refusal to leave a formula's range."""

import math
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]

MU0 = 4e-7 * math.pi
LIGHT_M_PER_S = 299_792_458.0
EPS0 = 1 / (MU0 * LIGHT_M_PER_S**2)
# The standard does not give it. This value reproduces the constants of A.1.
COPPER_S_PER_M = 5.8e7
DB_PER_NEPER = 20 / math.log(10)

# Conductivity relative to copper, and relative permeability: typical values, not the standard's.
METALS = {
    "copper": (1.0, 1.0),
    "aluminium": (0.61, 1.0),
    "brass": (0.26, 1.0),
    "iron": (0.17, 1000.0),
    "steel": (0.1, 1000.0),
    "stainless": (0.024, 1.0),
}


class Cause(StrEnum):
    """The reason why a formula gives no value."""

    FAR_FIELD = "far_field"
    SMALL_MISMATCH = "small_mismatch"
    LARGE_WINDOW = "large_window"
    PERFECT_WINDOW = "perfect_window"
    ABOVE_CUTOFF = "above_cutoff"
    SHALLOW_HONEYCOMB = "shallow_honeycomb"
    THICK_WALL = "thick_wall"
    OVERFILLED = "overfilled"
    TAPE_PITCH = "tape_pitch"


class OutOfRange(ValueError):
    """An input for which a formula does not hold. `bound` is the figure that the refusal quotes."""

    def __init__(self, cause: Cause, bound: float = 0.0) -> None:
        super().__init__(f"{cause}: {bound:g}")
        self.cause, self.bound = cause, bound


def require_below(hz: Floats, highest_hz: float, cause: Cause) -> None:
    if (hz >= highest_hz).any():
        raise OutOfRange(cause, highest_hz)


def decibels(ratio: Floats | Complexes) -> Floats:
    return np.asarray(20 * np.log10(np.abs(ratio)), np.float64)


def per_skin_depth(hz: Floats, sigma: float, mu_r: float) -> Floats:
    """Return the reciprocal of the skin depth: 1/δ = √(π f µ σ).

    In 1/m. YD/T 2191.4, A.1, with the exponent's sign corrected. Valid for σ ≫ ωε0 and a constant µr.
    """
    return np.sqrt(math.pi * hz * MU0 * mu_r * sigma)


def through_wall(hz: Floats, thickness: float, sigma: float, mu_r: float) -> Complexes:
    """Return the complex number of skin depths in a wall `thickness` m thick: x = (1 + j) T/δ."""
    return np.asarray((1 + 1j) * thickness * per_skin_depth(hz, sigma, mu_r), np.complex128)


def echo_complement(x: Complexes) -> Complexes:
    """Return 1 − exp(−2x), exactly for small x, and with no underflow for large x."""
    return np.asarray(-np.expm1(-2 * np.where(x.real > 40, 40, x)), np.complex128)

"""Openings in a barrier: windows (4.4.2.2), honeycombs (4.4.2.3) and waveguides (4.4.2.4)."""

import math

import numpy as np

from emclab.standards.ydt2191.physics import (
    DB_PER_NEPER,
    LIGHT_M_PER_S,
    MU0,
    Cause,
    Floats,
    OutOfRange,
    decibels,
    require_below,
)

# The formulas use the printed constants. The exact ones are shown beside them.
WAVEGUIDE_DB, EXACT_WAVEGUIDE_DB = 54.6, 2 * math.pi * DB_PER_NEPER
HONEYCOMB_DB, EXACT_HONEYCOMB_DB = 27, math.pi * DB_PER_NEPER
# The exact one is π over the first zero of J1′.
ROUND_CUTOFF, EXACT_ROUND_CUTOFF = 1.7, math.pi / 1.8411837813
# Up to this share of its cut-off frequency, a honeycomb's first term is right within 1 %.
FLAT_SHARE = 0.14


def window_inductance(radius: float) -> float:
    """Estimate the equivalent inductance of a round window: L = µ0 a/2.

    In H, for a radius in m. YD/T 2191.4, 4.4.2.2 uses L and does not define it.
    """
    return MU0 * radius / 2


def window_highest_hz(size: float) -> float:
    """Return the frequency up to which `window_db` holds, in Hz, for a window `size` m across.

    The window must be much smaller than the wavelength, which is taken as a tenth.
    """
    return LIGHT_M_PER_S / (10 * size)


def window_db(hz: Floats, inductance: float, surface: float, contact: float, mesh: float) -> Floats:
    """Return a window's attenuation of the magnetic field, relative to the open aperture.

    SE = 20 log|1 + jωτ| in dB, with τ = 8L/(3π(Rs + jωLs + 2πRc)). L (`inductance`) and Ls (`mesh`) are in
    H, Rs (`surface`) and Rc (`contact`) in Ω. YD/T 2191.4, 4.4.2.2. Valid below `window_highest_hz`, which
    the caller checks, since it knows the size.
    """
    jw = 2j * math.pi * hz
    impedance = surface + jw * mesh + 2 * math.pi * contact
    if (impedance == 0).any():
        raise OutOfRange(Cause.PERFECT_WINDOW)
    return decibels(1 + jw * 8 * inductance / (3 * math.pi * impedance))


def cutoff_wavelength(size: float, is_round: bool) -> float:
    """Return a tube's cut-off wavelength: λc = 1.7 d for a diameter, or 2a for a rectangle's longer side.

    In m. YD/T 2191.4, 4.4.2.4.
    """
    if is_round:
        return size * ROUND_CUTOFF
    return size * 2


def cutoff_hz(wavelength: float, eps_r: float = 1.0) -> float:
    """Return a tube's cut-off frequency: fc = c/(λc √εr), in Hz, for a cut-off wavelength in m."""
    return LIGHT_M_PER_S / (wavelength * math.sqrt(eps_r))


def waveguide_db(hz: Floats, wavelength: float, length: float, eps_r: float = 1.0) -> Floats:
    """Return a tube's attenuation of its lowest mode: SE = 54.6 L √(1/λc² − 1/λ²).

    In dB, for the cut-off wavelength and the length in m. YD/T 2191.4, 4.4.2.4. Valid for f < fc, with no
    conductor through the tube.
    """
    highest_hz = cutoff_hz(wavelength, eps_r)
    require_below(hz, highest_hz, Cause.ABOVE_CUTOFF)
    return WAVEGUIDE_DB * length / wavelength * np.sqrt(1 - (hz / highest_hz) ** 2)


def honeycomb_db(hz: Floats, depth: float, width: float, cells: int) -> Floats:
    """Return a honeycomb's attenuation of a plane wave: SE = 27 T/W − 20 log N.

    In dB, for the depth T and the cell width W in m. YD/T 2191.4, 4.4.2.3. Valid for 27 T/W > 20 log N and
    f < c/2W.
    """
    level_db = HONEYCOMB_DB * depth / width - 20 * math.log10(cells)
    if level_db <= 0:
        raise OutOfRange(Cause.SHALLOW_HONEYCOMB)
    require_below(hz, cutoff_hz(2 * width), Cause.ABOVE_CUTOFF)
    return np.full(hz.shape, level_db)

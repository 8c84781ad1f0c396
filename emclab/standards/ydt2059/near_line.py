"""Annex B: strikes near an aerial line (S4), over perfectly conducting soil."""

import math

from emclab.standards.comparisons import at_least
from emclab.standards.ydt2059.ranges import Limit, fraction, not_negative, positive, require
from emclab.standards.ydt2059.roots import falls_to_zero
from emclab.standards.ydt2059.strokes import log_strip_integral

AERIAL_OHM, BURIED_OHM = 400.0, 100.0
# Of a shielded line's conductors.
TO_SHIELD_OHM, TO_EARTH_OHM = 50.0, 100.0
STROKE_SPEED = 0.43
# The standard does not state them. They are the values that give Table 5.
EXCHANGE_REFERENCE_KV, CUSTOMER_REFERENCE_KV = 0.5, 0.75


def end_voltage_kv(peak_ka: float, height_m: float, distance_m: float) -> float:
    """(B.4), for one stroke at least 3 line heights away. A nearer one hits the line."""
    positive(peak_ka, height_m, distance_m)
    require(at_least(distance_m, 3 * height_m), Limit.DIRECT_STRIKE)
    return 30 * peak_ka * height_m / distance_m


def middle_factor(speed: float = STROKE_SPEED) -> float:
    """(B.3) over (B.4). `speed` is the return stroke's, as a share of light's."""
    positive(speed)
    require(speed < 1, Limit.SPEED)
    return 1 + speed / math.sqrt(2 - speed**2)


def _log_count(kv: float) -> float:
    # At 3 heights from the line, (B.4) gives 10 kV for each kA, whatever the height.
    return log_strip_integral(kv / 10) - math.log(kv)


def voltage_kv(spl: float, reference_kv: float, shield_factor: float = 1) -> float:
    """(B.5) to (B.7), solved for an unshielded line's end. The shield factor applies afterwards."""
    fraction(spl, shield_factor)
    positive(reference_kv)
    wanted = _log_count(reference_kv) + math.log(spl)
    return shield_factor * falls_to_zero(lambda kv: _log_count(kv) - wanted, reference_kv, reference_kv / spl)


def current_ka(kv: float, impedance_ohm: float) -> float:
    """(B.13)."""
    positive(kv, impedance_ohm)
    return kv / impedance_ohm


def per_year(kv: float, flashes_per_km2: float, length_km: float, height_m: float) -> float:
    """(B.2), integrated: the surges above `kv` at the end of an unshielded line."""
    positive(kv, flashes_per_km2, length_km, height_m)
    return 6e-4 * flashes_per_km2 * length_km * height_m * math.exp(_log_count(kv))


def sheath_factor(shield_ohm: float, impedance_ohm: float = BURIED_OHM) -> float:
    """η_s of note 3, conductor to shield. The shield's resistance is at most the surge impedance."""
    positive(shield_ohm, impedance_ohm)
    require(shield_ohm <= impedance_ohm, Limit.NO_SHIELDING)
    return shield_ohm / impedance_ohm


def earth_factor(shield_ohm: float, earth_ohm: float, impedance_ohm: float = AERIAL_OHM) -> float:
    """η_e of note 3, conductor to earth. The shield's resistance is at most the surge impedance."""
    positive(shield_ohm, impedance_ohm)
    not_negative(earth_ohm)
    require(shield_ohm <= impedance_ohm, Limit.NO_SHIELDING)
    return (shield_ohm + earth_ohm) / (impedance_ohm + earth_ohm)

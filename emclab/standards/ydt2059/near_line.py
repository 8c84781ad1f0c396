"""The surges that strikes near an aerial line (S4) induce, over perfectly conducting soil (Annex B)."""

import math

from emclab.standards.comparisons import at_least
from emclab.standards.ydt2059.ranges import Limit, fraction, not_negative, positive, require
from emclab.standards.ydt2059.roots import falls_to_zero
from emclab.standards.ydt2059.strokes import log_strip_integral

# The surge impedances of a line.
AERIAL_OHM, BURIED_OHM = 400.0, 100.0
# The surge impedances of a shielded line's conductors.
TO_SHIELD_OHM, TO_EARTH_OHM = 50.0, 100.0
# The return stroke's speed, as a share of light's.
STROKE_SPEED = 0.43
# The standard does not state them. They are the values that give Table 5.
EXCHANGE_REFERENCE_KV, CUSTOMER_REFERENCE_KV = 0.5, 0.75


def end_voltage_kv(peak_ka: float, height_m: float, distance_m: float) -> float:
    """Return the voltage that one stroke induces at the ends of the line.

    In kV. YD/T 2059, equation (B.4). Valid from 3 line heights away, since a nearer stroke hits the line.
    """
    positive(peak_ka, height_m, distance_m)
    require(at_least(distance_m, 3 * height_m), Limit.DIRECT_STRIKE)
    return 30 * peak_ka * height_m / distance_m


def middle_factor(speed: float = STROKE_SPEED) -> float:
    """Return the ratio of the voltage at mid-line to that at the ends.

    YD/T 2059, equation (B.3) over (B.4). `speed` is the return stroke's, as a share of light's, and below 1.
    """
    positive(speed)
    require(speed < 1, Limit.SPEED)
    return 1 + speed / math.sqrt(2 - speed**2)


def _log_count(kv: float) -> float:
    """Return the logarithm of the number of surges above `kv`, less a constant."""
    # At 3 heights from the line, (B.4) gives 10 kV for each kA, whatever the height.
    return log_strip_integral(kv / 10) - math.log(kv)


def voltage_kv(spl: float, reference_kv: float, shield_factor: float = 1) -> float:
    """Return the voltage at the line's end that the share `spl` of the surges above the reference exceeds.

    In kV. YD/T 2059, equations (B.5) to (B.7), solved for an unshielded line. The shield factor applies
    afterwards. Valid for 0 < `spl` ≤ 1.
    """
    fraction(spl, shield_factor)
    positive(reference_kv)
    log_count_at_spl = _log_count(reference_kv) + math.log(spl)
    highest_kv = reference_kv / spl
    unshielded_kv = falls_to_zero(lambda kv: _log_count(kv) - log_count_at_spl, reference_kv, highest_kv)
    return shield_factor * unshielded_kv


def current_ka(kv: float, impedance_ohm: float) -> float:
    """Return the short-circuit current of a surge, in kA (YD/T 2059, equation (B.13))."""
    positive(kv, impedance_ohm)
    return kv / impedance_ohm


def per_year(kv: float, flashes_per_km2: float, length_km: float, height_m: float) -> float:
    """Return how many surges a year exceed `kv` at the end of an unshielded line.

    YD/T 2059, equation (B.2), integrated. The flash density is per km² and year.
    """
    positive(kv, flashes_per_km2, length_km, height_m)
    return 6e-4 * flashes_per_km2 * length_km * height_m * math.exp(_log_count(kv))


def sheath_factor(shield_ohm: float, impedance_ohm: float = BURIED_OHM) -> float:
    """Return the shield factor η_s of the voltage from conductor to shield.

    YD/T 2059, Annex B, note 3. Valid while the shield's resistance is at most the surge impedance.
    """
    positive(shield_ohm, impedance_ohm)
    require(shield_ohm <= impedance_ohm, Limit.NO_SHIELDING)
    return shield_ohm / impedance_ohm


def earth_factor(shield_ohm: float, earth_ohm: float, impedance_ohm: float = AERIAL_OHM) -> float:
    """Return the shield factor η_e of the voltage from conductor to earth.

    YD/T 2059, Annex B, note 3. Valid while the shield's resistance is at most the surge impedance.
    """
    positive(shield_ohm, impedance_ohm)
    not_negative(earth_ohm)
    require(shield_ohm <= impedance_ohm, Limit.NO_SHIELDING)
    return (shield_ohm + earth_ohm) / (impedance_ohm + earth_ohm)

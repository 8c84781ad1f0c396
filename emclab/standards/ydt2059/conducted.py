"""The share of a direct strike's current that one conductor carries, as a 10/350 µs wave (6.1, 6.3)."""

from emclab.standards.ydt2059.ranges import Limit, positive, require

MOST_KA_PER_MM2 = 8


def _conductor_share(conductors: float, shield_ohm: float | None, conductor_ohm: float | None) -> float:
    positive(conductors)
    if shield_ohm is None or conductor_ohm is None:
        require(shield_ohm is None and conductor_ohm is None, Limit.BOTH_RESISTANCES)
        return 1 / conductors
    positive(shield_ohm, conductor_ohm)
    return shield_ohm / (conductors * shield_ohm + conductor_ohm)


def building_strike_ka(
    peak_ka: float,
    services: float,
    conductors: float,
    shield_ohm: float | None = None,
    conductor_ohm: float | None = None,
) -> float:
    """Return the current in one conductor when the building is struck (S1).

    In kA. YD/T 2059, 6.1: equation (2), or (3) for a shield that is bonded at the entrance.
    Give both resistances, for equal lengths, or neither.
    """
    positive(peak_ka, services)
    return 0.5 * peak_ka / services * _conductor_share(conductors, shield_ohm, conductor_ohm)


def line_strike_ka(
    peak_ka: float,
    services: float,
    conductors: float,
    shield_ohm: float | None = None,
    conductor_ohm: float | None = None,
    section_mm2: float | None = None,
) -> float:
    """Return the current in one conductor when the line is struck near the building (S3).

    In kA. YD/T 2059, 6.3: equation (12) capped by (13), or for a shielded line (14), which has no cap.
    Valid for 1 service, or 2 on shared poles.
    """
    positive(peak_ka)
    require(services in (1, 2), Limit.SHARED_POLES)
    current_ka = 0.25 * peak_ka / services * _conductor_share(conductors, shield_ohm, conductor_ohm)
    if shield_ohm is not None or section_mm2 is None:
        return current_ka
    positive(section_mm2)
    return min(current_ka, MOST_KA_PER_MM2 * section_mm2)


def far_strike_ka(breakdown_kv: float = 100, impedance_ohm: float = 400) -> float:
    """Return the current in the whole line when it is struck far from the building (S3).

    In kA. YD/T 2059, 6.3 a). It is the same at every protection level.
    """
    positive(breakdown_kv, impedance_ohm)
    return 2 * breakdown_kv / impedance_ohm

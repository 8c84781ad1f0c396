"""The share of a direct strike's current that one conductor carries (6.1, 6.3). The wave is 10/350 µs."""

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
    """(2), or (3) for a shield that is bonded at the entrance. The resistances are of equal lengths."""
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
    """(12) capped by (13), or (14), which has no cap. For a strike near the building; 1 or 2 services."""
    positive(peak_ka)
    require(services in (1, 2), Limit.SHARED_POLES)
    current = 0.25 * peak_ka / services * _conductor_share(conductors, shield_ohm, conductor_ohm)
    if shield_ohm is not None or section_mm2 is None:
        return current
    positive(section_mm2)
    return min(current, MOST_KA_PER_MM2 * section_mm2)


def far_strike_ka(breakdown_kv: float = 100, impedance_ohm: float = 400) -> float:
    """6.3 a): the whole line's current from a distant strike, at any protection level."""
    positive(breakdown_kv, impedance_ohm)
    return 2 * breakdown_kv / impedance_ohm

"""What one stroke induces in a rectangular loop (6.2, A.3).

The loop has the height `h`, the length `e` away from the current, and the wire radius `r`, all in m.
`k_s` is the shield factor of its cable and `eta` that of the building. Both are 1 with no shield.
"""

import math

from emclab.standards.comparisons import at_least, at_most, equal
from emclab.standards.ydt2059.ranges import MUCH_MORE, Limit, fraction, not_negative, positive, require

WIDEST_MESH_M = 5
RADII_IN_SIDE = 5
TABLE_2_LENGTH_M, TABLE_2_AREA_M2 = 10, 50
_GRID_FACTOR = 0.01  # K_h, in 1/√m


def self_inductance_uh(h: float, e: float, r: float) -> float:
    """Return the loop's self-inductance L_s.

    In µH. YD/T 2059, equation (A.2). Valid for thin wire: each side is at least 5 radii, which is as far as
    Table A.3 takes it.
    """
    positive(h, e, r)
    require(at_least(min(h, e), RADII_IN_SIDE * r), Limit.THIN_WIRE)

    def two_sides_uh(length_m: float, apart_m: float) -> float:
        return 0.4 * length_m * math.log(2 * apart_m / r / (1 + math.hypot(1, apart_m / length_m)))

    return 0.8 * (math.hypot(e, h) - e - h) + two_sides_uh(e, h) + two_sides_uh(h, e)


def grid_factor(mesh_m: float) -> float:
    """Return the shield factor η of a building with a grid shield.

    YD/T 2059, equation (A.1). Valid for a mesh of at most 5 m.
    """
    positive(mesh_m)
    require(at_most(mesh_m, WIDEST_MESH_M), Limit.MESH)
    return 0.12 * mesh_m


def near_strike_mutual_uh(
    h: float, e: float, f: float, d: float = 0, eta: float = 1, k_s: float = 1
) -> float:
    """Return the mutual inductance between the loop and a strike near the building.

    In µH. YD/T 2059, equations (A.1) and (C.6). The strike is `f` > 0 m outside the wall, and the loop
    `d` ≥ 0 m inside it.
    """
    positive(h, e, f)
    not_negative(d)
    fraction(eta, k_s)
    return 0.2 * eta * k_s * h * math.log1p(e / (f + d))


def down_conductor_share(count: float) -> float:
    """Return K_c, the share of the lightning current that one down conductor carries.

    YD/T 2059, equation (A.19). Valid for evenly spaced down conductors.
    """
    require(count >= 1, Limit.POSITIVE)
    if count == 1:
        return 1.0
    return 1 / (2 * count) + 0.3


def down_conductor_mutual_uh(h: float, e: float, d: float, k_c: float = 1, k_s: float = 1) -> float:
    """Return the mutual inductance between the loop and a down conductor of a struck building.

    In µH. YD/T 2059, equation (A.18). The loop is `d` > 0 m from the down conductor.
    """
    positive(h, e, d)
    fraction(k_c, k_s)
    return 0.2 * k_c * k_s * h * math.log1p(e / d)


def grid_mutual_uh(h: float, e: float, wall_m: float, roof_m: float, mesh_m: float, k_s: float = 1) -> float:
    """Return the mutual inductance between the loop and a strike to the building's grid shield.

    In µH. YD/T 2059, equation (A.20). `wall_m` and `roof_m` are distances from the loop.
    Valid for a mesh of at most 5 m.
    """
    positive(h, e, wall_m, roof_m, mesh_m)
    fraction(k_s)
    require(at_most(mesh_m, WIDEST_MESH_M), Limit.MESH)
    return 0.4 * math.pi * k_s * h * math.log1p(e / wall_m) * _GRID_FACTOR * mesh_m / math.sqrt(roof_m)


def open_voltage_kv(mutual_uh: float, peak_ka: float, front_us: float) -> float:
    """Return the peak voltage that a stroke induces in the open loop.

    In kV. YD/T 2059, 6.2, equation (4). The subsequent stroke is the worst case, and gives 0.25/2 µs.
    """
    positive(mutual_uh, peak_ka, front_us)
    return mutual_uh * peak_ka / front_us


def short_current_ka(mutual_uh: float, self_uh: float, peak_ka: float) -> float:
    """Return the peak current that a stroke induces in the shorted loop.

    In kA. YD/T 2059, 6.2, equation (6), which neglects the loop's resistance. The first stroke is the worst
    case, and gives 10/350 µs.
    """
    positive(mutual_uh, self_uh, peak_ka)
    return mutual_uh * peak_ka / self_uh


def area_factor(area_m2: float, e: float = TABLE_2_LENGTH_M) -> float:
    """Return K_r, which scales the voltages of Table 2 to a loop of another area.

    YD/T 2059, equation (7). Valid only for that table's loop length, 10 m.
    """
    positive(area_m2)
    require(equal(e, TABLE_2_LENGTH_M), Limit.LOOP_LENGTH)
    return area_m2 / TABLE_2_AREA_M2


def cable_shield_factor(shield_ohm: float, front_us: float, self_uh: float) -> float:
    """Return K_ss, the factor by which a cable's shield lowers the induced voltage.

    YD/T 2059, equation (11). Valid while L_s/R is at least 10 front times, and approximate for braid.
    """
    positive(shield_ohm, front_us, self_uh)
    require(at_least(self_uh / shield_ohm, MUCH_MORE * front_us), Limit.SLOW_SHIELD)
    return shield_ohm * front_us / self_uh

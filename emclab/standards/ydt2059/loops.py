"""Induction in a rectangular loop of height `h`, length `e` away from the current, and wire radius `r`."""

import math

from emclab.standards.comparisons import at_least, at_most, equal
from emclab.standards.ydt2059.ranges import MUCH_MORE, Limit, fraction, not_negative, positive, require

WIDEST_MESH_M = 5
RADII_IN_SIDE = 5
TABLE_2_LENGTH_M, TABLE_2_AREA_M2 = 10, 50
_GRID_FACTOR = 0.01  # K_h, in 1/√m


def self_inductance_uh(h: float, e: float, r: float) -> float:
    """(A.2), for thin wire: each side is at least 5 radii, as far as Table A.3 takes it."""
    positive(h, e, r)
    require(at_least(min(h, e), RADII_IN_SIDE * r), Limit.THIN_WIRE)

    def side(length: float, apart: float) -> float:
        return 0.4 * length * math.log(2 * apart / r / (1 + math.hypot(1, apart / length)))

    return 0.8 * (math.hypot(e, h) - e - h) + side(e, h) + side(h, e)


def grid_factor(mesh_m: float) -> float:
    """η of (A.1), for a mesh of at most 5 m."""
    positive(mesh_m)
    require(at_most(mesh_m, WIDEST_MESH_M), Limit.MESH)
    return 0.12 * mesh_m


def near_strike_mutual_uh(
    h: float, e: float, f: float, d: float = 0, eta: float = 1, k_s: float = 1
) -> float:
    """(A.1) and (C.6): the strike is `f` outside the wall, and the loop `d` ≥ 0 inside it."""
    positive(h, e, f)
    not_negative(d)
    fraction(eta, k_s)
    return 0.2 * eta * k_s * h * math.log1p(e / (f + d))


def down_conductor_share(count: float) -> float:
    """K_c of (A.19), for evenly spaced down conductors."""
    require(count >= 1, Limit.POSITIVE)
    return 1.0 if count == 1 else 1 / (2 * count) + 0.3


def down_conductor_mutual_uh(h: float, e: float, d: float, k_c: float = 1, k_s: float = 1) -> float:
    """(A.18): the building is struck, and the loop is `d` from a down conductor."""
    positive(h, e, d)
    fraction(k_c, k_s)
    return 0.2 * k_c * k_s * h * math.log1p(e / d)


def grid_mutual_uh(h: float, e: float, wall_m: float, roof_m: float, mesh_m: float, k_s: float = 1) -> float:
    """(A.20): a grid shield with a mesh of at most 5 m is struck."""
    positive(h, e, wall_m, roof_m, mesh_m)
    fraction(k_s)
    require(at_most(mesh_m, WIDEST_MESH_M), Limit.MESH)
    return 0.4 * math.pi * k_s * h * math.log1p(e / wall_m) * _GRID_FACTOR * mesh_m / math.sqrt(roof_m)


def open_voltage_kv(mutual_uh: float, peak_ka: float, front_us: float) -> float:
    """(4). The subsequent stroke is the worst case, and gives 0.25/2 µs."""
    positive(mutual_uh, peak_ka, front_us)
    return mutual_uh * peak_ka / front_us


def short_current_ka(mutual_uh: float, self_uh: float, peak_ka: float) -> float:
    """(6), with no loop resistance. The first stroke is the worst case, and gives 10/350 µs."""
    positive(mutual_uh, self_uh, peak_ka)
    return mutual_uh * peak_ka / self_uh


def area_factor(area_m2: float, e: float = TABLE_2_LENGTH_M) -> float:
    """K_r of (7), which scales Table 2's voltages. Only for that table's loop length, 10 m."""
    positive(area_m2)
    require(equal(e, TABLE_2_LENGTH_M), Limit.LOOP_LENGTH)
    return area_m2 / TABLE_2_AREA_M2


def cable_shield_factor(shield_ohm: float, front_us: float, self_uh: float) -> float:
    """K_ss of (11), while L_s/R is at least 10 front times. Approximate for braid."""
    positive(shield_ohm, front_us, self_uh)
    require(at_least(self_uh / shield_ohm, MUCH_MORE * front_us), Limit.SLOW_SHIELD)
    return shield_ohm * front_us / self_uh

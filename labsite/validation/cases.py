"""Gathers every known-answer case, and holds those for the standards' own limits and formulas.

Every expected value is printed in a standard, or follows from one by the arithmetic beside it.
"""

from collections.abc import Iterator

from emclab.kinds.names import merged
from emclab.kinds.schema import Json
from labsite.validation import emission_rules, file_rules, immunity_rules, mains_rules, session_rules
from labsite.validation.case import Case

__all__ = ["BASES", "CASES", "Case"]

_OBSERVATIONS = ("output_ok_during", "upset_during", "output_ok_at_once", "upset_after", "recovered")
_SEARCHED = {"emission_class": "B", "band_searched": True, "quiet_site": True}
_OWN_BASES: dict[str, Json] = {
    "conducted": {"kind": "conducted", "lines": ["L"], **_SEARCHED},
    "radiated": {"kind": "radiated", **_SEARCHED},
    "harmonics": {"kind": "harmonics", "harmonic_class": "A", "input_current_a": 10},
    "flicker": {"kind": "flicker", "input_current_a": 10, "dc_percent": 1, "dmax_percent": 1, "dt_ms": 0},
    "immunity": {
        "kind": "immunity",
        "port": "ac_power",
        "phenomenon": "eft",
        "climate": {"temperature_c": 23, "humidity_percent": 45, "pressure_kpa": 101},
    },
    "field_uniformity": {"kind": "field_uniformity", "target_v_per_m": 3},
    "site_attenuation": {"kind": "site_attenuation", "distance_m": 3},
    "calculation": {"kind": "calculation"},
}
BASES = merged(
    _OWN_BASES,
    emission_rules.BASES,
    mains_rules.BASES,
    file_rules.BASES,
    immunity_rules.BASES,
    session_rules.BASES,
)


def _reading(mhz: float, detector: str, level_db: float, line: str = "L", **more: object) -> Json:
    return {"line": line, "frequency_mhz": mhz, "detector": detector, "level_db": level_db, **more}


def _at_limit(
    clause: str, base: str, given: Json, mhz: float, detector: str, limit_db: float
) -> Iterator[Case]:
    """Yield a case at the limit, which passes, and one 0.01 dB over it, which fails."""
    line = "L" if base == "conducted" else "H"
    for excess_db, verdict in ((0, "pass"), (0.01, "fail")):
        readings = [_reading(mhz, detector, round(limit_db + excess_db, 2), line)]
        yield Case(
            clause,
            base,
            given | {"readings": readings},
            {"limit": detector, "limit_db": limit_db, "verdict": verdict},
        )


def _emissions() -> Iterator[Case]:
    # 60.24 = 66 - 10·lg(0.3/0.15)/lg(0.5/0.15)
    for emission_class, mhz, qp_db, av_db in [
        ("B", 0.3, 60.24, 50.24),
        ("B", 5, 56, 46),
        ("B", 30, 60, 50),
        ("A", 0.15, 79, 66),
        ("A", 0.5, 73, 60),
    ]:
        for detector, limit_db in (("QP", qp_db), ("AV", av_db)):
            yield from _at_limit(
                "5.1.1", "conducted", {"emission_class": emission_class}, mhz, detector, limit_db
            )
    for emission_class, mhz, limit_db in [("B", 230, 30), ("B", 231, 37), ("A", 30, 40), ("A", 1000, 47)]:
        yield from _at_limit("5.2", "radiated", {"emission_class": emission_class}, mhz, "QP", limit_db)
    # 40.46 = 30 + 20·lg(10/3)
    yield from _at_limit("5.5.2.6", "radiated", {"distance_m": 3}, 100, "QP", 40.46)
    yield from _at_limit("5.3", "conducted", {"series_production": True}, 1, "QP", 54)
    yield Case(
        "5.1.1", "conducted", {"readings": [_reading(1, "PK", 57)]}, {"limit": "QP", "verdict": "incomplete"}
    )
    for level_db, ambient_db, verdict in [
        (57, 51, "fail"),
        (57, 51.01, "inconclusive"),
        (60, 51.2, "fail"),
        (60, 51.21, "inconclusive"),
    ]:
        readings = [_reading(1, "QP", level_db, ambient_db=ambient_db)]
        yield Case("5.4.1", "conducted", {"readings": readings}, {"limit": "QP", "verdict": verdict})
    # Mean 53 and S 2, so 53 + 2.04 · 2.
    batch = [_reading(1, "QP", level_db, sample=name) for name, level_db in (("a", 51), ("b", 53), ("c", 55))]
    yield Case(
        "5.3",
        "conducted",
        {"series_production": True, "readings": batch},
        {"level_db": 57.08, "verdict": "fail"},
    )


def _mains() -> Iterator[Case]:
    class_d: Json = {"harmonic_class": "D", "active_power_w": 200}
    # 1.5 · 2.3; 0.15 · 15/25; 0.23 · 8/10; 3.4 mA/W and 0.35 mA/W at 200 W
    limits: list[tuple[Json, int, float]] = [
        ({}, 3, 2.3),
        ({"harmonic_class": "B"}, 3, 3.45),
        ({}, 25, 0.09),
        ({}, 10, 0.184),
        (class_d, 3, 0.68),
        (class_d, 11, 0.07),
    ]
    for given, order, limit_a in limits:
        for excess_a, verdict in ((0, "pass"), (0.001, "fail")):
            phases = [{"name": "L", "currents_a": {str(order): round(limit_a + excess_a, 3)}}]
            yield Case(
                "6.1.2", "harmonics", given | {"phases": phases}, {"limit_a": limit_a, "verdict": verdict}
            )
    flicker_rows: list[tuple[Json, str, str]] = [
        ({"pst": [1]}, "pst", "pass"),
        ({"pst": [1.01]}, "pst", "fail"),
        ({"dc_percent": 3.01}, "dc", "fail"),
        ({"dmax_percent": 4}, "dmax", "pass"),
        ({"dt_ms": 201}, "dt", "fail"),
        ({"dmax_percent": 5.32, "manual_switching": True}, "dmax", "pass"),
    ]
    for given, quantity, verdict in flicker_rows:
        yield Case("6.2", "flicker", given, {"quantity": quantity, "verdict": verdict})
    # The cube root of (6 · 0.9³ + 6 · 0.3³)/12.
    yield Case(
        "6.2", "flicker", {"pst": [0.9, 0.3] * 6}, {"quantity": "plt", "value": 0.72304, "verdict": "fail"}
    )


def _immunity() -> Iterator[Case]:
    no_effect = {"output_ok_during", "output_ok_at_once", "recovered"}
    for seen, duration_s, criterion, verdict in [
        (no_effect, 60, "A", "pass"),
        ({"upset_during", "output_ok_at_once", "recovered"}, 60, "B", "pass"),
        ({"upset_during", "upset_after", "recovered"}, 60, "C", "fail"),
        ({"upset_during", "upset_after"}, 60, "none", "fail"),
        (no_effect, 59, "A", "inconclusive"),
    ]:
        observed = {name: name in seen for name in _OBSERVATIONS}
        runs = [{"level": 0.5, "duration_s": duration_s, "observed": observed}]
        expected = {
            "required_level": 0.5,
            "required_criterion": "B",
            "achieved_criterion": criterion,
            "verdict": verdict,
        }
        yield Case("7.2, 7.3", "immunity", {"runs": runs}, expected)


def _sites() -> Iterator[Case]:
    # Table A1 has 15.8 dB at 30 MHz.
    sweep = {
        "polarisation": "H",
        "tx_height_m": 1,
        "position": "centre",
        "frequency_mhz": [30],
        "nsa_db": [19.9],
    }
    yield Case("5.5.2.3", "site_attenuation", {"sweeps": [sweep]}, {"deviation_db": 4.1, "verdict": "fail"})
    # Five of the sixteen points are more than 6 dB above the rest.
    point = {
        "polarisation": "H",
        "frequency_mhz": 80,
        "forward_power_w": 20,
        "fields_v_per_m": [4] * 11 + [9] * 5,
    }
    yield Case("7.4.2.3", "field_uniformity", {"points": [point]}, {"frequency_mhz": 80, "verdict": "fail"})


def _protection() -> Iterator[Case]:
    loop = {"h_m": 2, "e_m": 1.5, "f_m": 100, "I_p_kA": 9.8, "T1_us": 0.375}
    building = {"h_m": 2.5, "e_m": 10, "building_L_m": 25, "building_H_m": 50, "eta": 1, "K_s": 1, "T1_us": 1}
    rows: list[tuple[str, str, Json, float, float]] = [
        ("YD/T 2059, A.1", "near_building_voltage", {"spl": 0.01, "U_R_kV": 0.5, **building}, 2520, 0.002),
        ("YD/T 2059, A.3", "loop_self_inductance", {"h_m": 2.5, "e_m": 20, "r_m": 0.0005}, 75.3, 0.002),
        ("YD/T 2059, B.1", "near_line_voltage", {"spl": 0.01, "U_R_kV": 1.5, "shield_factor": 1}, 111, 0.01),
        ("YD/T 2059, C.3.2", "near_strike_loop_voltage", loop, 157, 0.01),
        # 0.5 · 200/(2 · 20)
        ("YD/T 2059, (2)", "building_strike_conductor_current", {"I_p_kA": 200, "n": 2, "m": 20}, 2.5, 1e-4),
        # At DC, 1/(2π·a·σ·T).
        (
            "YD/T 2191.4",
            "tube_transfer_impedance_magnitude",
            {"f_Hz": 10, "a_m": 0.005, "T_m": 0.0002, "sigma_S_per_m": 5.8e7, "mu_r": 1},
            0.002744,
            1e-3,
        ),
        # Far below cut-off, 32 dB for each diameter of length.
        ("YD/T 2191.4", "waveguide_attenuation", {"d_m": 0.1, "L_m": 0.3, "f_Hz": 1e6}, 96, 0.01),
    ]
    for clause, quantity, inputs, value, tolerance in rows:
        yield Case(
            clause, "calculation", {"quantity": quantity, "inputs": inputs}, {"value": value}, tolerance
        )


CASES = [
    *_emissions(),
    *emission_rules.CASES,
    *_mains(),
    *mains_rules.CASES,
    *file_rules.CASES,
    *_immunity(),
    *immunity_rules.CASES,
    *_sites(),
    *_protection(),
    *session_rules.CASES,
]

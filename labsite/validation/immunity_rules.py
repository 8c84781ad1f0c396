"""Known answers for what a pass must prove in immunity, surge studies and shielding."""

from collections.abc import Iterator

from emclab.kinds.schema import Json
from labsite.validation.case import Case, GeneratedFile

_CLIMATE = {"temperature_c": 23, "humidity_percent": 45, "pressure_kpa": 101}
_MAINS = {"kind": "immunity", "port": "ac_power", "climate": _CLIMATE}
_WELL = {
    "output_ok_during": True,
    "upset_during": False,
    "output_ok_at_once": True,
    "upset_after": False,
    "recovered": True,
}
_DEAD = {
    "output_ok_during": False,
    "upset_during": True,
    "output_ok_at_once": False,
    "upset_after": True,
    "recovered": False,
}

BASES: dict[str, Json] = {
    "dips": _MAINS | {"phenomenon": "dips"},
    "surge": _MAINS | {"phenomenon": "surge"},
    "conducted_rf": _MAINS | {"phenomenon": "conducted_rf"},
    "radiated_rf": _MAINS | {"phenomenon": "radiated_rf", "port": "enclosure"},
    "esd": _MAINS | {"phenomenon": "esd", "port": "enclosure"},
    # The large building and the loop of Table A.2.
    "surge_study": {
        "kind": "surge_study",
        "point": "M",
        "level": "I",
        "flashes_per_km2": 4,
        "building": {"length_m": 25, "height_m": 50, "services": 3, "down_conductors": 1},
        "loop": {"height_m": 5, "length_m": 10, "radius_mm": 0.5, "distance_m": 4},
    },
    "shielding": {"kind": "shielding", "device": "cabinet", "data_sheet": "DS-1"},
}


def _eft(**changes: object) -> Json:
    return {"level": 1, "duration_s": 60, "observed": _WELL, **changes}


def _sweep(start_mhz: float, stop_mhz: float, **changes: object) -> Json:
    procedure = {"level": 1, "am_percent": 80, "am_khz": 1, "step_percent": 1, "dwell_s": 0.5}
    return {**procedure, "start_mhz": start_mhz, "stop_mhz": stop_mhz, "observed": _WELL, **changes}


def _surge(**changes: object) -> Json:
    procedure = {"waveform": "1.2/50", "count": 5, "interval_s": 60, "phase_angles": [0, 90]}
    return {"level": 1, "coupling": "line_to_earth", **procedure, "observed": _WELL, **changes}


def _deviation(code: str) -> Json:
    return {"type": "deviation", "code": code}


def _misses() -> Iterator[Case]:
    for depth, periods, row_periods in [(30, 10, 25), (100, 25, 250)]:
        run = {"level": depth, "periods": periods, "count": 3, "interval_s": 3, "observed": _DEAD}
        yield Case("7.3", "dips", {"runs": [run]}, {"periods": row_periods, "verdict": "fail"})
    yield Case("7.2.1", "immunity", {"runs": [_eft(function_lost_s=1)]}, {"achieved_criterion": "B"})
    yield Case(
        "7.4.3.4", "immunity", {"runs": [_eft(function_lost_s=61)]}, {"refused": "runs.0.function_lost_s"}
    )
    exempt_port: Json = {"cable_length_m": 3, "external_network": False}
    on_exempt_port: list[tuple[Json, Json]] = [
        ({"runs": [_eft()]}, {"overall": "not_applicable"}),
        ({"runs": [_eft(observed=_DEAD)]}, {"overall": "fail"}),
        ({"runs": [_eft()], "works_after": False}, {"overall": "inconclusive"}),
        ({"runs": [_eft(observed=_DEAD)], "climate": {}}, _deviation("missed_on_exempt_port")),
        ({"repeats_a_miss": True}, {"overall": "incomplete"}),
    ]
    for given, expected in on_exempt_port:
        yield Case("7.1.2", "immunity", exempt_port | given, expected)
    destroyed_eut = {"runs": [_eft(), _eft(level=2, observed=_DEAD)], "works_after": False}
    yield Case(
        "7.1.2", "immunity", destroyed_eut, _deviation("not_recovered_beyond_rows") | {"overall": "pass"}
    )
    yield Case("7.1.2", "immunity", {"runs": [_eft()], "output_power_w": 0}, _deviation("no_load"))
    yield Case(
        "7.2.4", "conducted_rf", {"runs": [_sweep(0.15, 80, noise_mv=11)]}, _deviation("special_not_applied")
    )
    retest = {
        "missed_before": [{"level": 2, "coupling": "air", "criterion": "B", "point": "Keypad"}],
        "runs": [
            {"level": 4, "coupling": "air", "point": "Door", "count": 10, "interval_s": 1, "observed": _WELL}
        ],
    }
    yield Case("7.3", "esd", retest, {"required_level": 2, "verdict": "incomplete"})
    yield Case("7.4.1.4", "esd", retest, _deviation("point_not_repeated"))


def _sweeps() -> Iterator[Case]:
    for runs, verdict in [
        ([_sweep(0.15, 80, dwell_s=0.49)], "inconclusive"),
        ([_sweep(0.15, 30), _sweep(30, 80)], "pass"),
        ([_sweep(0.15, 30), _sweep(31, 80)], "inconclusive"),
    ]:
        yield Case("7.4.4.3", "conducted_rf", {"runs": runs}, {"overall": verdict})
    front_and_rear = _sweep(80, 1000, faces=2, point="front, rear")
    for runs, verdict in [
        ([_sweep(80, 1000, faces=4, dwell_s=0.49)], "inconclusive"),
        ([front_and_rear, _sweep(80, 1000, faces=2, point="left, right")], "pass"),
        ([front_and_rear, _sweep(80, 1000, faces=2, point="front, left")], "inconclusive"),
    ]:
        yield Case("7.4.2.5", "radiated_rf", {"runs": runs}, {"overall": verdict})


def _surges() -> Iterator[Case]:
    for runs, verdict in [
        ([_surge(point="L-PE")], "incomplete"),
        ([_surge(point="L-PE"), _surge(point="N-PE")], "pass"),
        ([_surge(phase_angles=[0, 180])], "inconclusive"),
    ]:
        yield Case("7.4.5.4", "surge", {"runs": runs}, {"coupling": "line_to_earth", "verdict": verdict})
    yield Case("7.4.5.4", "surge", {"runs": [_surge(point="L3-PE")]}, _deviation("foreign_lines"))
    no_angles = {"runs": [_surge(phase_angles=None)], "full_record": True}
    yield Case("7.4.5.4", "surge", no_angles, {"code": "angles_unrecorded", "verdict": "incomplete"})


def _studies() -> Iterator[Case]:
    # Table A.2 has 3370 V for this site at level I, whatever lower reference is given.
    for withstand_kv, verdict in [(3.35, "fail"), (3.39, "pass")]:
        low_reference = {"stated": {"kv_0_25_2": withstand_kv}, "references": {"loop_kv": 0.05}}
        yield Case("A.2", "surge_study", low_reference, {"cause": "s2", "verdict": verdict})
    # (4) and (A.1): 0.2 × 0.001 × 5 × ln(160/150) µH, times 200 kA/µs, is 12.9 V.
    shielded_loop = {
        "stated": {"kv_0_25_2": 0.4},
        "loop": BASES["surge_study"]["loop"] | {"shield_factor": 0.001},
    }
    yield Case("A.2", "surge_study", shielded_loop, {"cause": "s2", "kv": "0.0129", "overall": "pass"})
    left_out = {"stated": {"kv_0_25_2": 5}, "left_out": {"s1": True, "reason": "RA-1"}}
    yield Case("5.1", "surge_study", left_out, _deviation("failure_left_out"))
    long_loop = {"loop": BASES["surge_study"]["loop"] | {"length_m": 82}}
    yield Case("A.2", "surge_study", long_loop, _deviation("long_loop"))
    protected_line: Json = {
        "point": "A",
        "sections": [{"laying": "plastic", "length_km": 1, "conductors": 2, "cross_section_mm2": 0.5}],
        "protector": {"place": "entrance", "ka_10_350": 20, "limiting": {"kv_8_20": 0.9, "kv_10_700": 0.8}},
        "stated": {"kv_8_20": 1},
    }
    yield Case("5.2", "surge_study", protected_line, {"cause": "s3", "verdict": "inconclusive"})

    def with_miss(coupling: str) -> Json:
        miss = {"kv": 0.5, "waveform": "10/700", "coupling": coupling}
        return protected_line | {
            "tested": {"tests": 1, "waveform": "10/700", "withstood_kv": 1, "misses": [miss]}
        }

    yield Case("5.2", "surge_study", with_miss("line_to_line"), {"cause": "s3", "verdict": "inconclusive"})
    yield Case("5.2", "surge_study", with_miss("line_to_earth"), {"cause": "s3", "verdict": "fail"})
    yield Case("5.1", "surge_study", with_miss("line_to_earth"), _deviation("stated_over_miss"))


def _data_sheets() -> Iterator[Case]:
    for text in ("Not given", "N/A", "未提供"):
        yield Case(
            "4.4", "shielding", {"items": [{"item": "weight", "text": text}]}, {"refused": "items.0.text"}
        )
    yield Case(
        "4.3", "shielding", {"data_sheet": "None"}, {"code": "unnamed_data_sheet", "verdict": "incomplete"}
    )
    curve = GeneratedFile("60 dB at 1 and 10 MHz", lambda: b"Frequency (MHz),SE (dB)\n1,60\n10,60\n")
    curves = [{"quantity": field, "file": "se.csv"} for field in ("electric", "magnetic")]
    yield Case("4.3", "shielding", {"curves": curves}, _deviation("same_curve"), files={"se.csv": curve})


CASES: list[Case] = [*_misses(), *_sweeps(), *_surges(), *_studies(), *_data_sheets()]

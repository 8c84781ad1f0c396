"""Known answers for the rules of a whole session. `trial_job.py` carries out their steps."""

from emclab.kinds.schema import Json
from labsite.validation.case import Case

SESSION = "session"
BASES: dict[str, Json] = {
    SESSION: {
        "eut": {"emission_class": "B", "input_voltage_v": 220, "input_current_a": 5, "input_power_w": 1000},
        "lines": "L, N",
        "instruments": ["receiver", "mains_network", "power_analyser"],
        "u_lab_db": 5,
        "received_on": "2024-05-01",
        "tested_on": "2024-05-06",
    }
}
_EQUIPMENT = "ISO/IEC 17025, 6.4"
_RECORDS = "ISO/IEC 17025, 7.5"
_REPORTS = "ISO/IEC 17025, 7.8.2"

# At 1 MHz, class B allows 56 dBµV QP, and class A 73.
_PASSES: Json = {"do": "measure_conducted", "mhz": 1, "qp_db": 40}
_FAILS = _PASSES | {"qp_db": 57}
_FIXED = {"retest": True, "modification": "A choke"}
_REMOVED_AND_MEASURED_AGAIN: list[Json] = [_FAILS, {"do": "remove_test"}, _PASSES]
_SUBMIT = {"do": "submit"}
_CLEAN_PASS = {"overall": "pass", "deviations": 0}


def _case(clause: str, steps: list[Json], expected: Json, **given: object) -> Case:
    return Case(clause, SESSION, given | {"steps": steps}, expected)


def _rating_case(current_a: float, power_w: int, expected: Json) -> Case:
    rating = {"do": "change_eut", "input_current_a": str(current_a), "input_power_w": power_w}
    return _case("6.1", [_PASSES, rating], expected)


_PLAN = [
    _case("5.5.1.2", [_PASSES], _CLEAN_PASS, lines="L/N"),
    _case("5.5.1.2", [_PASSES], {"overall": "incomplete", "code": "too_few_lines"}, lines="L"),
    _case(
        "5.5.1.2",
        [_PASSES, {"do": "change_eut", "phases": 3}],
        {"overall": "incomplete", "code": "too_few_phases"},
    ),
    _case("5.5.1.5", [_PASSES], {"code": "no_output_port"}),
    # 2 × 1000 W / (0.6 × 220 V) = 15.15 A
    _rating_case(15.1, 1000, _CLEAN_PASS),
    _rating_case(15.2, 1000, {"overall": "pass", "code": "rated_current_too_high"}),
    # 2100 W / (0.6 × 220 V) = 15.9 A, and 2200 W gives 16.7 A.
    _rating_case(17, 2100, {"overall": "pass", "code": "rated_current_over_16_a"}),
    _rating_case(17, 2200, _CLEAN_PASS),
    # 0.8 × 1000 W / 220 V = 3.64 A
    _rating_case(3.6, 1000, {"overall": "pass", "code": "rated_current_too_low"}),
    _case(_RECORDS, [_PASSES], {"refused": "measure_conducted"}, received_on="2024-05-07"),
    _case(
        _RECORDS,
        [_PASSES, {"do": "change_sample", "received_on": "2024-05-07"}],
        {"refused": "change_sample"},
    ),
]

_NOTHING_DISAPPEARS = [
    _case(_RECORDS, _REMOVED_AND_MEASURED_AGAIN, {"overall": "fail", "code": "removed_failure"}),
    _case(_RECORDS, [*_REMOVED_AND_MEASURED_AGAIN, _SUBMIT, {"do": "approve"}], {"overall": "fail"}),
    _case(
        _RECORDS,
        [*_REMOVED_AND_MEASURED_AGAIN, _SUBMIT, {"do": "approve", "deviation": "A loose earth strap"}],
        {"overall": "pass", "code": "removed_failure"},
    ),
    _case(_RECORDS, [_PASSES, {"do": "remove_test"}, _PASSES], {"overall": "pass", "code": "removed_test"}),
    # dc may be 3 %, and flicker does not apply over 16 A.
    _case(
        "6.2",
        [{"do": "measure_flicker", "dc_percent": 3.1}, {"do": "change_eut", "input_current_a": 17}],
        {"overall": "fail", "code": "exempted_failure"},
        scope="flicker",
    ),
    _case(_RECORDS, [_FAILS, {"do": "change_eut", "emission_class": "A"}], {"code": "earlier_failure"}),
    _case(_RECORDS, [_PASSES, {"do": "overwrite_peak", "peak_db": 45}], _CLEAN_PASS),
    _case(_RECORDS, [_PASSES, {"do": "overwrite_peak", "peak_db": 57}], {"code": "overwritten_rows"}),
    _case(_RECORDS, [_FAILS, _PASSES | _FIXED], _CLEAN_PASS),
    _case(_RECORDS, [_FAILS, _PASSES | _FIXED | {"mhz": 2}], {"overall": "incomplete"}),
    _case(_RECORDS, [_FAILS, _PASSES | {"retest": True}], {"overall": "pass", "code": "unmodified_retest"}),
    _case(_RECORDS, [_PASSES, {"do": "type_row", "level_db": "7O"}, _SUBMIT], {"refused": "submit"}),
]

_LACKS_A_NETWORK = {"instruments": ["receiver"]}
_ON_A_SITE = {"instruments": ["receiver", "antenna", "site"], "scope": "radiated"}
_EQUIPMENT_AND_RECORD = [
    _case(_EQUIPMENT, [_PASSES], {"overall": "pass", "code": "lacks_instrument"}, **_LACKS_A_NETWORK),
    _case(_EQUIPMENT, [_PASSES, _SUBMIT, {"do": "approve"}], {"refused": "approve"}, **_LACKS_A_NETWORK),
    _case(
        _EQUIPMENT,
        [_PASSES, {"do": "change_setup", "u_lab_db": 3}, {"do": "change_test", "setup": "On wood"}],
        {"u_lab_db": 5},
    ),
    _case("5.5.2.3", [{"do": "measure_radiated"}], _CLEAN_PASS, **_ON_A_SITE),
    _case(
        "5.5.2.3",
        [{"do": "fail_site_check_then_add_certificate"}, {"do": "measure_radiated"}],
        {"overall": "inconclusive"},
        **_ON_A_SITE,
    ),
    _case(
        "5.5.2.3",
        [
            {"do": "fail_site_check_then_add_certificate"},
            {"do": "measure_radiated"},
            {"do": "change_test", "equipment_setup": None},
        ],
        {"code": "left_failed_instrument"},
        **_ON_A_SITE,
    ),
    _case(_REPORTS, [_PASSES, {"do": "change_lab", "address": ""}], {"code": "no_lab_address"}),
    _case(_REPORTS, [_PASSES, {"do": "change_customer", "address": ""}], {"code": "no_customer_address"}),
    _case(_REPORTS, [_PASSES, {"do": "change_sample", "received_on": None}], {"code": "no_receipt_date"}),
    _case(_REPORTS, [_PASSES, {"do": "change_sample", "condition": ""}], {"code": "no_condition"}),
    _case(_REPORTS, [_PASSES, _SUBMIT, {"do": "change_customer", "name": "Another"}], {"state": "draft"}),
]

CASES = [*_PLAN, *_NOTHING_DISAPPEARS, *_EQUIPMENT_AND_RECORD]

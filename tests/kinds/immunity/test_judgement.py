"""Expected values are from Table 9 and clauses 7.2 and 7.4."""

import pytest

from emclab.kinds.immunity.reasons import WORDING
from emclab.kinds.schema import InvalidDocument
from emclab.standards.ydt983.immunity.assessment import Reason
from emclab.standards.ydt983.immunity.procedure import Fault
from emclab.standards.ydt983.immunity.scope import Exemption
from tests.kinds.immunity.documents import (
    CLIMATE,
    DEAD,
    FULL_RECORD,
    VALID,
    A,
    B,
    C,
    document,
    judged,
    observed,
)

SURGES = [(0.5, "B"), (1, "B")]


@pytest.mark.parametrize(
    ("ports", "phenomenon", "rows"),
    [
        ("enclosure", "radiated_rf", [(1, "A")]),
        ("enclosure", "esd", [(4, "B"), (4, "B")]),
        ("outdoor_telecom indoor_telecom dc_power ac_power", "conducted_rf", [(1, "A")]),
        ("outdoor_telecom indoor_telecom dc_power", "eft", [(0.25, "B"), (0.5, "C")]),
        ("ac_power", "eft", [(0.5, "B"), (1, "C")]),
        ("outdoor_telecom indoor_telecom ac_power", "surge", SURGES),
        ("ac_power", "dips", [(95, "B"), (30, "C"), (95, "C")]),
    ],
)
def test_table_9(ports, phenomenon, rows):
    for port in ports.split():
        findings = judged(document(phenomenon, port=port, runs=[]))["findings"]
        assert [(f["required_level"], f["required_criterion"]) for f in findings] == rows
        assert {f["verdict"] for f in findings} == {"incomplete"}


@pytest.mark.parametrize(
    ("seen", "criterion"),
    [("ynyny", "A"), ("nnyny", "B"), ("yyyny", "B"), ("ynnny", "C"), ("ynyyy", "C"), ("ynynn", "none")],
)
def test_the_criterion_follows_from_what_was_observed(seen, criterion):
    finding = judged(document("radiated_rf", {"observed": observed(seen)}))["findings"][0]
    assert (finding["achieved_criterion"], finding["verdict"]) == (
        criterion,
        "pass" if criterion == "A" else "fail",
    )


@pytest.mark.parametrize(
    ("phenomenon", "name", "valid", "broken", "clause", "cut_short"),
    [
        ("esd", "count", [10, 11], [9, None], "7.4.1.4", True),
        ("esd", "interval_s", [1, 1.01], [0.99, None], "7.4.1.4", False),
        ("radiated_rf", "start_mhz", [79.9, 80], [80.1], "7.4.2.5", True),
        ("radiated_rf", "start_mhz", [27], [26.9], "7.3", False),
        ("radiated_rf", "stop_mhz", [1000, 1001], [999], "7.4.2.5", True),
        ("radiated_rf", "faces", [4, 6], [3], "7.4.2.5", True),
        ("radiated_rf", "am_percent", [80], [79, 81], "7.4.2.5", False),
        ("radiated_rf", "dwell_s", [0.5, 0.51], [0.49, 0.001, None], "7.4.2.5", False),
        ("conducted_rf", "dwell_s", [0.5, 0.51], [0.49, 0.001, None], "7.4.4.3", False),
        ("radiated_rf", "step_percent", [0.99, 1], [1.01, None], "7.4.2.5", False),
        ("conducted_rf", "sweep_decades_per_s", [1.4e-3, 1.5e-3], [1.6e-3], "7.4.4.3", False),
        ("conducted_rf", "start_mhz", [0.15, 0.009], [0.16], "7.4.4.3", True),
        ("conducted_rf", "am_percent", [75, 85], [74.9, 85.1], "7.4.4.1", False),
        ("conducted_rf", "am_khz", [0.9, 1.1], [0.89, 1.11], "7.4.4.1", False),
        ("eft", "duration_s", [60, 61], [59.9], "7.4.3.4", True),
        ("surge", "count", [5, 6], [4], "7.4.5.4", True),
        ("surge", "interval_s", [60, 61], [59], "7.4.5.4", False),
        ("surge", "waveform", ["1.2/50"], ["10/700", None], "7.3", False),
        ("dips", "count", [3, 4], [2], "7.4.6.4", True),
        ("dips", "interval_s", [3, 3.1], [2.9], "7.4.6.4", False),
    ],
)
def test_procedure(phenomenon, name, valid, broken, clause, cut_short):
    for value in valid:
        assert judged(document(phenomenon, {name: value}))["verdict"] == "pass"
    for value in broken:
        finding = judged(document(phenomenon, {name: value}))["findings"][0]
        assert (finding["verdict"], finding["clause"]) == ("inconclusive", clause)
        assert f"({clause})" in finding["reason"]
        missed = judged(document(phenomenon, {name: value, "observed": DEAD}))
        assert missed["verdict"] == ("fail" if cut_short else "inconclusive")


@pytest.mark.parametrize(
    ("phenomenon", "humidity"),
    [("esd", (30, 60)), ("eft", (25, 75)), ("surge", (10, 75)), ("dips", (25, 75))],
)
def test_climate(phenomenon, humidity):
    for name, (low, high) in {
        "temperature_c": (15, 35),
        "humidity_percent": humidity,
        "pressure_kpa": (86, 106),
    }.items():
        values = [low - 0.1, low, high, high + 0.1, None]
        verdicts = [
            judged(document(phenomenon, climate=CLIMATE | {name: value}))["verdict"] for value in values
        ]
        assert verdicts == ["inconclusive", "pass", "pass", "inconclusive", "inconclusive"]


def test_rf_has_no_climate_range():
    assert judged(document("radiated_rf", climate=CLIMATE | {"humidity_percent": 99}))["verdict"] == "pass"
    assert judged(document("radiated_rf", climate=None))["verdict"] == "inconclusive"
    assert judged(document("conducted_rf", climate=None))["verdict"] == "pass"


def test_a_unit_that_dies_at_the_first_surge_has_failed():
    assert judged(document("surge", {"count": 1, "interval_s": None, "observed": DEAD}))["verdict"] == "fail"


@pytest.mark.parametrize(
    ("phenomenon", "run", "verdict"),
    [
        ("esd", {"level": 3.9}, "incomplete"),
        ("esd", {"level": 8}, "incomplete"),
        ("esd", {"level": 2, "observed": C}, "fail"),
        ("eft", {"level": 0.99}, "incomplete"),
        ("eft", {"level": 2}, "pass"),
        ("eft", {"level": 1, "observed": C}, "incomplete"),
        ("eft", {"level": 0.5, "observed": C}, "fail"),
        ("conducted_rf", {"level": 3, "observed": B}, "incomplete"),
        ("dips", {"level": 95}, "incomplete"),
        ("dips", {"level": 95.1}, "pass"),
        ("dips", {"level": 100, "observed": C}, "fail"),
        ("dips", {"periods": 1}, "incomplete"),
    ],
)
def test_levels(phenomenon, run, verdict):
    assert judged(document(phenomenon, run))["verdict"] == verdict


@pytest.mark.parametrize(
    ("output", "name", "verdicts"),
    [
        ("dc", "noise_mv", {9.99: "pass", 10: "pass", 10.01: "fail", None: "incomplete"}),
        ("ac", "fluctuation_percent", {9.99: "pass", 10: "fail", -10: "fail", None: "incomplete"}),
    ],
)
def test_special_criteria_refine_criterion_a_only(output, name, verdicts):
    for value, verdict in verdicts.items():
        assert judged(document("conducted_rf", {name: value}, secondary_output=output))["verdict"] == verdict
        assert judged(document("eft", {name: value}, secondary_output=output))["verdict"] == "pass"


@pytest.mark.parametrize(
    ("phenomenon", "facts", "verdict"),
    [
        ("eft", {"cable_length_m": 3, "external_network": False}, "not_applicable"),
        ("eft", {"cable_length_m": 3.01, "external_network": False}, "incomplete"),
        ("eft", {"cable_length_m": 1}, "incomplete"),
        ("eft", {"external_network": False}, "incomplete"),
        ("surge", {"internal": True}, "not_applicable"),
        ("dips", {"cable_length_m": 1, "external_network": False}, "incomplete"),
        ("dips", {"input_current_a": 16}, "incomplete"),
        ("dips", {"input_current_a": 16.01}, "not_applicable"),
        ("dips", {"port": "dc_power"}, "not_applicable"),
        ("esd", {"cable_length_m": 1, "external_network": False}, "incomplete"),
    ],
)
def test_exemptions(phenomenon, facts, verdict):
    assert judged(document(phenomenon, runs=[], **facts))["verdict"] == verdict


def test_a_customers_level_is_judged_beside_the_standards():
    data = document("eft", customer_levels=[{"level": 2, "criterion": "B"}])
    assert [judged(data)["verdict"], judged(data)["further"][0]["verdict"]] == ["pass", "incomplete"]
    data["runs"].append(data["runs"][0] | {"level": 2, "observed": C})
    assert [judged(data)["verdict"], judged(data)["further"][0]["verdict"]] == ["pass", "fail"]


def test_a_customers_level_allows_a_test_that_table_9_lacks():
    wanted = [{"level": 1, "criterion": "B", "coupling": "line_to_earth"}]
    result = judged(document("surge", port="dc_power", customer_levels=wanted))
    assert [result["verdict"], result["further"][0]["verdict"]] == ["not_applicable", "pass"]


def test_a_full_record_needs_both_kinds_of_discharge_and_the_function_checks():
    runs = [
        run | {"application": "direct", "point": "Door", "polarity": "both"}
        for run in document("esd")["runs"]
    ]
    result = judged(document("esd", runs=runs, **FULL_RECORD))
    assert [f["application"] for f in result["findings"] if f["verdict"] == "incomplete"] == ["indirect"]
    runs.append(runs[0] | {"application": "indirect"})
    for change, verdict in [
        ({}, "pass"),
        ({"output_power_w": None}, "incomplete"),
        ({"works_after": None}, "incomplete"),
        ({"works_after": False}, "inconclusive"),
        ({"works_before": False}, "inconclusive"),
    ]:
        assert judged(document("esd", runs=runs, **FULL_RECORD | change))["verdict"] == verdict


@pytest.mark.parametrize(
    ("data", "field"),
    [
        (document("dips", port="dc_power"), "runs.2.level"),
        (document("dips", {"level": 101}), "runs.0.level"),
        (document("esd", {"level": 4000}), "runs.0.level"),
        (document("esd", {"coupling": "line_to_line"}), "runs.0.coupling"),
        (document("esd", {"observed": A | {"recovered": None}}), "runs.0.observed.recovered"),
        (document("esd", climate=CLIMATE | {"humidity_percent": 140}), "climate.humidity_percent"),
        (document("eft", full_record=True), "runs.0.function_lost_s"),
        (document("eft", customer_levels=[{"level": 0.75, "criterion": "C"}]), "customer_levels.0.level"),
        (document("eft") | {"phenomenon": "magnetic"}, "phenomenon"),
    ],
)
def test_bad_input_names_its_field(data, field):
    with pytest.raises(InvalidDocument) as invalid:
        judged(data)
    assert list(invalid.value.problems) == [field]


@pytest.mark.parametrize("phenomenon", VALID)
def test_no_run_can_be_spared_and_their_order_does_not_matter(phenomenon):
    runs = document(phenomenon)["runs"]
    for index in range(len(runs)):
        assert judged(document(phenomenon, runs=runs[:index] + runs[index + 1 :]))["verdict"] == "incomplete"
    runs += [runs[0] | {"observed": DEAD}]
    assert {judged(document(phenomenon, runs=order))["verdict"] for order in (runs, runs[::-1])} == {"fail"}


def test_every_code_has_a_sentence():
    assert {*Reason, *Fault, *Exemption} <= WORDING.keys()

"""The surge exposure study, its link to the surge tests, and the lightning calculators."""

import json
from xml.etree import ElementTree

import pytest
from pytest import approx

from emclab.kinds.calculations import calculate
from emclab.kinds.evaluation import evaluate, with_reasons
from emclab.kinds.lightning.calculators import CALCULATORS
from emclab.kinds.lightning.example import EXAMPLE as STUDY
from emclab.kinds.lightning.study_calculator import parse_sections, show_sections
from emclab.kinds.lightning.withstand import borrow, borrow_misses
from emclab.kinds.schema import InvalidDocument, parse
from tests.kinds.immunity.documents import CLIMATE, B, C, note_codes

PROTECTOR, SECTIONS = STUDY["protector"], STUDY["sections"]
TESTED = {"tests": 1, "waveform": "10/700", "withstood_kv": 1}


def study(**changes):
    outcome = evaluate({"kind": "surge_study", "port": "outdoor_telecom"} | STUDY | changes, None)
    result = json.loads(json.dumps(outcome.result))
    assert outcome.kind.result_tables(result) and outcome.kind.charts(result, outcome.plot)
    ElementTree.fromstring(outcome.kind.drawings(result)[0].svg)
    return with_reasons(outcome.kind, result)


def surge(result, point, cause):
    return next(one for one in result["surges"] if (one["point"], one["cause"]) == (point, cause))


def test_the_example_has_every_point_and_passes():
    result = study()
    assert result["verdict"] == "pass"
    assert {one["point"] for one in result["surges"]} == set("LEPCDSAMI")
    assert surge(result, "E", "s1_conducted")["ka"] == approx(0.5 * 150 / (3 * 490))
    assert surge(result, "P", "s3")["ka"] == 0.5
    assert (surge(result, "D", "s3")["ka"], surge(result, "D", "s3")["basis"]) == (4, "(13)")
    assert [surge(result, point, "s4")["kv"] for point in "EA"] == approx(
        [23.6 * 5 / 100, 34 * 45 / 440], rel=0.02
    )


@pytest.mark.parametrize(
    ("changes", "cause", "verdict", "code"),
    [
        ({"protector": {}}, "s4", "fail", "no_protector"),
        ({"protector": {}}, "s3", "fail", "no_protector"),
        ({"protector": {}, "stated": {"kv_10_700": 1.5}}, "s4", "pass", "port_withstands"),
        ({"protector": {}, "stated": {"kv_1_2_50": 999}}, "s4", "inconclusive", "no_protector"),
        ({"protector": {}, "stated": {}}, "s4", "incomplete", "no_protector"),
        ({"protector": PROTECTOR | {"ka_10_350": 0.49}}, "s3", "fail", "protector_overloaded"),
        ({"protector": PROTECTOR | {"ka_10_350": None}}, "s3", "inconclusive", "protector_unlike_current"),
        ({"protector": PROTECTOR | {"limiting": {}}}, "s3", "incomplete", "protector_no_limit"),
        ({"stated": {"kv_10_700": 0.5}}, "s3", "fail", "protector_lets_through"),
        ({"stated": {"kv_1_2_50": 9}}, "s3", "inconclusive", "protector_unlike_limit"),
        ({"stated": {"kv_0_25_2": 1}}, "s2", "fail", "protector_before_loop"),
        ({"line": {}}, "s4", "inconclusive", "protector_unlike_limit"),
        ({"sections": SECTIONS[:2]}, "s4", "inconclusive", "no_value"),
        ({"left_out": {"s3": True, "reason": "RA-1"}}, "s3", "not_applicable", "left_out"),
        ({"stated": {}, "tested": TESTED}, "s4", "pass", "protector_suffices"),
        ({"stated": {}, "tested": TESTED, "modes": 2}, "s4", "incomplete", "protector_no_limit"),
    ],
)
def test_verdicts(changes, cause, verdict, code):
    finding = next(one for one in study(**changes)["findings"] if one.get("cause") == cause)
    assert (finding["verdict"], finding["code"]) == (verdict, code)


def test_no_pass_without_a_line_or_a_source_or_against_a_test():
    assert study(sections=[])["verdict"] == "incomplete"
    assert (
        study(left_out=dict.fromkeys(["s1", "s2", "s3", "s4"], True) | {"reason": "x"})["verdict"]
        == "incomplete"
    )
    assert study(tested=TESTED | {"withstood_kv": 0.5, "missed_kv": 1})["verdict"] == "fail"


def test_a_long_drop_makes_the_line_unshielded():
    near = surge(study(sections=[*SECTIONS[:3], SECTIONS[3] | {"length_km": 0.11}]), "A", "s4")
    assert (near["kv"], near["voltage_wave"]) == (approx(34, abs=0.5), "8/20")


def test_a_good_shield_is_not_compared_below_the_field_data():
    sections = [one | {"shield_ohm_per_km": 0.1} for one in SECTIONS[:3]]
    result = study(sections=sections, protector={}, stated={"kv_10_700": 0.5})
    assert surge(result, "L", "s4")["kv"] < 0.1
    assert (result["findings"][-1]["kv"], result["findings"][-1]["verdict"]) == ("0.8", "fail")


@pytest.mark.parametrize(
    ("changes", "path"),
    [
        ({"building": STUDY["building"] | {"mesh_m": 5.1}}, "building.mesh_m"),
        ({"loop": STUDY["loop"] | {"radius_mm": 600}}, "loop.radius_mm"),
        ({"point": "M"}, "point"),
        ({"left_out": {"s1": True}}, "left_out.reason"),
        ({"sections": [SECTIONS[3] | {"height_m": None}]}, "sections.0.height_m"),
    ],
)
def test_refusals_name_the_field(changes, path):
    with pytest.raises(InvalidDocument) as refused:
        study(**changes)
    assert list(refused.value.problems) == [path]


def run(level, observed=B, **more):
    valid = {"coupling": "line_to_earth", "waveform": "10/700", "count": 5, "interval_s": 60}
    return valid | {"level": level, "observed": observed} | more


def surge_test(*runs, **more):
    return {"phenomenon": "surge", "port": "outdoor_telecom", "climate": CLIMATE, "runs": runs} | more


@pytest.mark.parametrize(
    ("tests", "kv"),
    [
        ([surge_test(run(1), run(4))], 4),
        ([surge_test(run(1), run(2, C), run(4))], 1),
        ([surge_test(run(0.5, C, count=1), run(1))], None),
        ([surge_test(run(4))], None),
        ([surge_test(run(1), run(4, count=4), run(2, coupling="line_to_line"))], 1),
        ([surge_test(run(1, waveform="1.2/50"))], None),
        ([surge_test(run(1), works_after=False)], None),
        ([surge_test(run(1), run(4)), surge_test(run(1))], 1),
        ([surge_test(run(1)), surge_test()], None),
    ],
)
def test_only_valid_runs_show_a_withstand(tests, kv):
    assert borrow(tests)["tested"].get("withstood_kv") == kv


def test_further_tests_can_lower_the_withstand_and_never_raise_it():
    borrowed = borrow([surge_test(run(1), run(2), run(4))])
    assert borrow_misses(borrowed, [surge_test(run(1), run(6))]) == borrowed
    assert borrow_misses({}, [surge_test(run(1))]) == {}
    for missed_kv, withstood_kv in [(6, 4), (4, 2), (1.5, 1), (1, None)]:
        tested = borrow_misses(borrowed, [surge_test(run(missed_kv, C))])["tested"]
        assert (tested["missed_kv"], tested.get("withstood_kv")) == (missed_kv, withstood_kv)


# The example's protector limits to 0.7 kV, and its port is stated to withstand 1 kV (10/700 µs).
@pytest.mark.parametrize(
    ("test", "verdict"),
    [
        (surge_test(run(0.7, C)), "fail"),
        (surge_test(run(0.7, C, count=1)), "fail"),
        (surge_test(run(0.7, C, interval_s=1)), "inconclusive"),
        (surge_test(run(0.7, C, waveform="1.2/50")), "inconclusive"),
        (surge_test(run(0.7, C), colour="red"), "inconclusive"),
        (surge_test(run(1, C)), "inconclusive"),
        (surge_test(run(1.1, C)), "pass"),
        (surge_test(run(0.7, C, coupling="line_to_line")), "inconclusive"),
        (surge_test(run(0.8, C, coupling="line_to_line")), "pass"),
        (surge_test(run(0.5), works_after=False), "inconclusive"),
    ],
)
def test_a_study_sees_every_run_that_missed(test, verdict):
    result = study(**borrow_misses({}, [test]))
    assert result["verdict"] == verdict
    assert {"valid_miss", "invalid_miss", "harm_after_surges"} & set(note_codes(result, "record"))


@pytest.mark.parametrize(
    ("coupling", "verdict"), [("line_to_earth", "fail"), ("line_to_line", "inconclusive")]
)
def test_an_unprotected_surge_that_reaches_a_miss(coupling, verdict):
    tested = borrow([surge_test(run(1, C, coupling=coupling))])
    near_line = study(protector={}, stated={"kv_10_700": 1.5}, **tested)["findings"][-1]
    assert (near_line["cause"], near_line["verdict"]) == ("s4", verdict)


@pytest.mark.parametrize(
    ("limiting", "stated", "missed_kv", "verdict"),
    [
        ({"kv_8_20": 0.9, "kv_10_700": 0.8}, {"kv_8_20": 1, "kv_10_700": 0.8}, None, "pass"),
        ({"kv_8_20": 0.9, "kv_10_700": 0.8}, {"kv_8_20": 1}, None, "inconclusive"),
        ({"kv_8_20": 0.9, "kv_10_700": 0.8}, {"kv_8_20": 1}, 0.8, "fail"),
        ({"kv_8_20": 1.1, "kv_10_700": 0.8}, {"kv_8_20": 1, "kv_10_700": 4}, None, "fail"),
        ({"kv_8_20": 0.9}, {"kv_8_20": 1}, 0.9, "inconclusive"),
        ({"kv_8_20": 0.9}, {"kv_8_20": 1}, 2, "pass"),
    ],
)
def test_each_limiting_voltage_is_compared_with_its_own_withstand(limiting, stated, missed_kv, verdict):
    tested = {"tests": 1, "waveform": "10/700", "missed_kv": missed_kv}
    findings = study(protector=PROTECTOR | {"limiting": limiting}, stated=stated, tested=tested)["findings"]
    assert next(finding["verdict"] for finding in findings if finding.get("cause") == "s3") == verdict


def test_no_more_is_expected_in_a_loop_than_the_worst_stroke_induces():
    building = {"length_m": 25, "height_m": 50, "services": 3, "mesh_m": 0.2}
    loop = STUDY["loop"] | {"height_m": 0.5, "length_m": 5, "shield_factor": 0.01}
    result = study(building=building, loop=loop, stated=STUDY["stated"] | {"kv_0_25_2": 0.1})
    # (4) and (A.1): 0.2 × 0.024 × 0.01 × 0.5 × ln(155/150) µH, times 200 kA/µs.
    assert surge(result, "L", "s2")["kv"] == approx(1.574e-4, rel=1e-3)
    assert (result["verdict"], note_codes(result, "deviation")) == ("pass", [])


def test_a_lowered_reference_changes_nothing_and_a_raised_one_counts():
    lowered = study(references={"loop_kv": 0.05, "exchange_kv": 0.05, "customer_kv": 0.15})
    assert lowered["surges"] == study()["surges"]
    assert note_codes(lowered, "interpretation").count("reference_raised") == 3
    # Table B.1 at SPL 0.02, times the example's shield factor of 0.05.
    assert surge(study(references={"exchange_kv": 1.5}), "L", "s4")["kv"] == approx(64 * 0.05, rel=0.02)


@pytest.mark.parametrize(
    ("changes", "deviations"),
    [
        ({}, []),
        ({"line": {}}, []),
        ({"left_out": {"s3": True, "reason": "RA-1"}}, []),
        ({"left_out": {"s3": True, "reason": "RA-1"}, "protector": {}}, ["failure_left_out"]),
        ({"loop": STUDY["loop"] | {"length_m": 16}}, ["long_loop"]),
        ({"tested": TESTED | {"missed_kv": 2.5}}, ["stated_over_miss"]),
        ({"tested": TESTED | {"missed_kv": 2.6}}, []),
    ],
)
def test_deviations(changes, deviations):
    result = study(**changes)
    assert (note_codes(result, "deviation"), note_codes(result, "warning")) == (deviations, [])


def test_a_session_joins_the_study_to_its_surge_test(lab):
    session = lab.session(ports=[{"name": "Line", "type": "outdoor_telecom"}], scope=["surge", "surge_study"])
    test = lab.test(session, "surge_study", "Line", **STUDY | {"stated": {"kv_0_25_2": 2.5}})

    def verdict():
        return next(
            one.verdict for cell in lab.standing(session).cells for one in cell.current if one.test == test
        )

    assert verdict() == "inconclusive"
    record = {"climate": CLIMATE, "output_power_w": 500, "works_before": True, "works_after": True}
    lab.test(session, "surge", "Line", runs=[run(1)], **record)
    assert verdict() == "pass"


@pytest.mark.parametrize("calculator", CALCULATORS, ids=lambda one: one.name)
def test_calculators_answer_their_examples(calculator):
    answer = calculator.answer(parse(calculator.inputs, calculator.example))
    assert answer.tables and answer.charts


def test_sections_are_read_as_they_are_shown():
    assert parse_sections(show_sections(SECTIONS)) == SECTIONS
    with pytest.raises(ValueError, match="Line 2"):
        parse_sections("paper 1 20 0.2\naerial 1 20 0.2")


def test_a_quantity_outside_its_range_names_the_cause():
    asked = {"quantity": "line_end_voltage", "inputs": {"I_p_kA": 30, "h_m": 6, "x_m": 100}}
    assert calculate(asked) == {"value": 54, "unit": "kV"}
    with pytest.raises(InvalidDocument, match=r"inputs\.x_m: A strike within"):
        calculate(asked | {"inputs": asked["inputs"] | {"x_m": 10}})

"""The surge exposure study, its link to the surge tests, and the lightning calculators."""

import json
from xml.etree import ElementTree

import pytest
from pytest import approx

from emclab.kinds.calculating import calculate
from emclab.kinds.evaluation import evaluate, with_reasons
from emclab.kinds.lightning.calculators import CALCULATORS
from emclab.kinds.lightning.example import EXAMPLE as STUDY
from emclab.kinds.lightning.study_calculator import parse_sections, show_sections
from emclab.kinds.lightning.withstand import borrow
from emclab.kinds.schema import InvalidDocument, parse
from tests.kinds.immunity import CLIMATE, B, C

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

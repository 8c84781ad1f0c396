"""No miss is lost: not in a milder dip, a lost function, an exempt port or a retest."""

import pytest

from emclab.kinds.immunity.retests import retest_facts
from emclab.kinds.registry import KINDS
from emclab.kinds.schema import InvalidDocument
from tests.kinds.immunity.documents import CLIMATE, DEAD, A, B, C, document, judged, note_codes, run_of

SHORT_CABLE = {"cable_length_m": 3, "external_network": False}


def with_run(phenomenon, changes, **fields):
    """The valid test, with one further run."""
    runs = [*document(phenomenon)["runs"], run_of(phenomenon, **changes)]
    return document(phenomenon, runs=runs, **fields)


@pytest.mark.parametrize(
    ("depth", "periods", "observed", "failed_periods"),
    [
        (30, 10, DEAD, [25, 250]),
        (30, 10, C, []),
        (31, 25, DEAD, [250]),
        (100, 25, DEAD, [250]),
        (100, 250, DEAD, [250]),
        (100, 251, DEAD, []),
        (40, 0.5, C, [0.5]),
        (100, 0.25, C, [0.5]),
        (100, 1, C, []),
    ],
)
def test_a_milder_dip_counts_against_a_row(depth, periods, observed, failed_periods):
    result = judged(with_run("dips", {"level": depth, "periods": periods, "observed": observed}))
    assert [row["periods"] for row in result["findings"] if row["verdict"] == "fail"] == failed_periods
    assert result["verdict"] == ("fail" if failed_periods else "pass")
    if failed_periods:
        assert note_codes(result, "record") == []


def test_a_milder_dip_in_a_broken_run_blocks_the_pass():
    changes = {"level": 30, "periods": 10, "interval_s": 1, "observed": DEAD}
    assert judged(with_run("dips", changes))["verdict"] == "inconclusive"


@pytest.mark.parametrize(("lost_s", "criterion"), [(0, "A"), (0.01, "B"), (60, "B")])
def test_a_lost_function_is_at_most_criterion_b(lost_s, criterion):
    wanted = [{"level": 1, "criterion": "A"}]
    result = judged(document("eft", {"function_lost_s": lost_s}, customer_levels=wanted))
    assert (result["verdict"], result["runs"][0]["achieved_criterion"]) == ("pass", criterion)
    assert result["further"][0]["verdict"] == ("pass" if criterion == "A" else "fail")


@pytest.mark.parametrize("observed", [A, B])
@pytest.mark.parametrize("port", [{}, SHORT_CABLE])
def test_a_loss_that_outlasts_a_good_run_is_refused_or_if_stored_inconclusive(observed, port):
    data = with_run("eft", {"function_lost_s": 60.1, "observed": observed}, **port)
    with pytest.raises(InvalidDocument) as refused:
        judged(data)
    assert list(refused.value.problems) == ["runs.1.function_lost_s"]
    assert judged(data, stored=True)["verdict"] == "inconclusive"


def test_a_long_loss_that_was_observed_is_criterion_c():
    assert judged(with_run("eft", {"function_lost_s": 600, "observed": C}))["verdict"] == "pass"


@pytest.mark.parametrize("exempt", [SHORT_CABLE, {"internal": True}, {"represented_by": "Alarm 2"}])
@pytest.mark.parametrize(
    ("run", "fields", "verdict"),
    [
        ({}, {}, "not_applicable"),
        ({"duration_s": 10}, {}, "not_applicable"),
        ({"level": 2, "observed": C}, {}, "not_applicable"),
        ({"level": 0.5, "observed": C}, {}, "fail"),
        ({"observed": DEAD}, {"works_after": False}, "fail"),
        ({}, {"works_after": False}, "inconclusive"),
        ({"observed": DEAD}, {"works_after": False, "climate": None}, "inconclusive"),
        ({"level": 2, "observed": DEAD}, {"works_after": False}, "not_applicable"),
    ],
)
def test_runs_on_an_exempt_port_are_judged(exempt, run, fields, verdict):
    assert judged(document("eft", run, **exempt, **fields))["verdict"] == verdict


def test_runs_on_an_exempt_port_are_tabled():
    requirements, runs, _outcomes = KINDS["eft"].result_tables(judged(document("eft", **SHORT_CABLE)))
    assert [(row.cells[2], row.verdict) for row in requirements.rows] == [("A", "not_applicable")] * 2
    assert len(runs.rows) == 1


@pytest.mark.parametrize(
    ("data", "verdict", "deviations"),
    [
        (
            document("eft", {"level": 0.5, "observed": C}, climate=None, **SHORT_CABLE),
            "not_applicable",
            ["missed_on_exempt_port"],
        ),
        (with_run("eft", {"level": 2, "observed": C}), "pass", []),
        (with_run("eft", {"level": 2, "observed": DEAD}), "pass", ["not_recovered_beyond_rows"]),
        (with_run("dips", {"periods": 251, "observed": DEAD}), "pass", ["not_recovered_beyond_rows"]),
        (
            document("eft", {"level": 2, "observed": DEAD}, works_after=False, **SHORT_CABLE),
            "not_applicable",
            ["not_recovered_beyond_rows"],
        ),
        (document("conducted_rf", {"noise_mv": 10.1}), "pass", ["special_not_applied"]),
        (document("conducted_rf", {"noise_mv": 10}), "pass", []),
        (document("eft", {"noise_mv": 50}), "pass", []),
        (document("eft", output_power_w=0), "pass", ["no_load"]),
    ],
)
def test_deviations(data, verdict, deviations):
    result = judged(data)
    assert (result["verdict"], note_codes(result, "deviation")) == (verdict, deviations)


def test_a_retest_of_a_failure_is_required_on_a_port_that_has_become_exempt():
    failed = judged(document("eft", {"observed": DEAD}, **SHORT_CABLE))
    facts = retest_facts([failed]) | SHORT_CABLE
    retests = [document("eft", runs=[]), document("eft", {"level": 0.5}), document("eft")]
    assert [judged(retest | facts)["verdict"] for retest in retests] == ["incomplete", "incomplete", "pass"]


@pytest.mark.parametrize(
    ("phenomenon", "stress"),
    [
        ("dips", {"level": 30, "periods": 10}),
        ("dips", {"level": 100, "periods": 250}),
        ("esd", {"level": 2}),
        ("esd", {"level": 2, "interval_s": 0.1}),
        ("surge", {"level": 0.25, "point": "L-N"}),
        ("radiated_rf", {"start_mhz": 27, "stop_mhz": 80}),
        ("radiated_rf", {"start_mhz": 50, "stop_mhz": 50}),
    ],
)
def test_a_retest_repeats_the_stress_that_was_missed(phenomenon, stress):
    # The retest in between was never finished.
    earlier = [with_run(phenomenon, stress | {"observed": DEAD}), document(phenomenon, runs=[])]
    facts = retest_facts([judged(data) for data in earlier])
    assert judged(document(phenomenon) | facts)["verdict"] in ("incomplete", "inconclusive")
    repeat = {name: value for name, value in stress.items() if name != "interval_s"}
    assert judged(with_run(phenomenon, repeat) | facts)["verdict"] == "pass"


def test_a_retest_repeats_every_run_that_missed_and_not_just_the_worst():
    runs = [run_of("esd", level=2, observed=C), run_of("esd", level=3, observed=DEAD)]
    facts = retest_facts([judged(document("esd", runs=runs))])
    findings = judged(document("esd") | facts)["findings"]
    assert [row["required_level"] for row in findings if row["verdict"] == "incomplete"] == [2, 3]


@pytest.mark.parametrize(
    ("contact", "air", "deviations"),
    [
        ("Door, USB1", "Lid", []),
        ("Door", "Lid", ["point_not_repeated"]),
        ("USB 10", "Lid", ["point_not_repeated"]),
        ("Door", "USB 1", ["point_not_repeated"]),
    ],
)
def test_a_retest_at_another_esd_point_is_a_deviation(contact, air, deviations):
    facts = retest_facts([judged(document("esd", {"point": "usb 1", "observed": C}))])
    runs = [run_of("esd", 0, point=contact), run_of("esd", 1, point=air)]
    result = judged(document("esd", runs=runs) | facts)
    assert (result["verdict"], note_codes(result, "deviation")) == ("pass", deviations)


def test_the_repeat_of_a_test_with_no_miss_owes_nothing():
    not_judged = {"verdict": "incomplete", "findings": [], "notes": [], "further": []}
    too_damp = judged(document("eft", climate=CLIMATE | {"humidity_percent": 80}))
    assert retest_facts([not_judged, too_damp, {}]) == {}

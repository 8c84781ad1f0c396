from dataclasses import replace

import pytest

from emclab.kinds.registry import KINDS
from measurements import data_entry, eut_changes
from tests.lab import reading
from verdicts.evaluation_jobs import evaluate_session
from verdicts.models import Evaluation
from verdicts.standing import Cell, Standing, standing_of

OUTPUT = {"name": "Out", "type": "dc_power", "is_output": True}


@pytest.mark.parametrize(("level_db", "verdict"), [("55.99", "pass"), ("56.00", "pass"), ("56.01", "fail")])
def test_a_stored_reading_is_judged_at_the_limit(lab, level_db, verdict):
    assert lab.standing(lab.measured(level_db)).verdict == verdict


def test_an_untested_output_port_keeps_the_session_incomplete(lab):
    standing = lab.standing(lab.measured(ports=[OUTPUT]))
    assert standing.verdict == "incomplete"
    assert [(cell.kind.name, cell.port_name) for cell in standing.cells if cell.is_missing] == [
        ("conducted", "Out")
    ]


def test_a_ups_needs_both_modes(lab):
    standing = lab.standing(lab.measured(is_ups=True))
    assert (standing.verdict, {cell.slot.mode for cell in standing.cells if cell.is_missing}) == (
        "incomplete",
        {"battery"},
    )


def test_a_signal_port_needs_no_conducted_test(lab):
    assert lab.standing(lab.measured(ports=[{"name": "RS-485", "type": "indoor_telecom"}])).verdict == "pass"


def test_a_sample_with_no_readings_keeps_the_test_incomplete(lab):
    session = lab.session(["SN1", "SN2"])
    lab.test(session, band_searched=True, readings=[reading(line, sample="SN1") for line in "LN"])
    assert lab.standing(session).tests[0].verdict == "incomplete"


def test_a_batch_of_one_must_be_2_db_under(lab):
    assert lab.standing(lab.measured("54.01", batch=True)).verdict == "fail"


def test_a_change_makes_the_evaluation_stale_until_a_worker_has_run(lab):
    session = lab.measured()
    test = session.tests.first()
    data_entry.add_entry(lab.technician, test, "readings", reading(frequency_mhz=2, level_db=70))
    assert (standing_of(session).is_evaluated, standing_of(session).verdict) == (False, "incomplete")
    client = lab.client(lab.technician)
    assert "out of date" in client.get(f"/tests/{test.pk}/result/").text
    assert "Evaluating" in client.get("/sessions/").text
    assert lab.standing(session).verdict == "fail"
    assert [evaluation.verdict for evaluation in test.evaluations.all()] == ["pass", "fail"]


def test_a_change_of_class_is_judged_anew(lab):
    session = lab.measured(60)
    eut_changes.save_eut(lab.technician, session.eut, {"emission_class": "A"})
    assert lab.standing(session).verdict == "pass"


def test_new_rules_make_evaluations_stale(lab, monkeypatch):
    session = lab.measured()
    monkeypatch.setitem(KINDS, "conducted", replace(KINDS["conducted"], rules_version=1000))
    assert not standing_of(session).is_evaluated


def test_evaluating_twice_changes_nothing(lab):
    evaluate_session(lab.measured().pk)
    assert Evaluation.objects.count() == 2


def test_a_stored_finding_has_a_code_and_values_but_no_words(lab):
    finding = lab.standing(lab.measured(57)).tests[0].evaluation.result["findings"][0]
    assert (finding["verdict"], finding["margin_db"]) == ("fail", -1)
    assert finding["code"] in KINDS["conducted"].wording
    assert "reason" not in finding


def test_the_euts_facts_keep_their_released_name(lab):
    session = lab.session()
    eut_facts = session.facts()
    planned = standing_of(session).cells[0]
    cell = Cell(planned.kind, planned.slot, tests=[], equipment=eut_facts)
    standing = Standing(session, tests=[], cells=[cell])
    assert cell.eut_facts == cell.equipment == eut_facts
    assert standing.eut_facts == standing.equipment == eut_facts

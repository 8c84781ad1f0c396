"""Where two features meet, and could hide a failure between them."""

import io
from dataclasses import replace
from datetime import date

import pytest
from openpyxl import load_workbook

from emclab import blobs
from emclab.kinds.registry import KINDS
from emclab.refusals import Refusal
from measurements import data_entry, eut_changes, left_out_tests
from reports import amendments
from reports.contents import contents_of
from reports.models import SignedPdf
from reports.workbook import workbook_of
from tests.kinds.immunity.documents import CLIMATE, DEAD, A
from tests.lab import reading

CHECKED = {"climate": CLIMATE, "output_power_w": 500, "works_before": True, "works_after": True}
THEIRS = [{"level": 2, "criterion": "B"}]


def eft(lab, session, runs, record=None, **more):
    rows = [
        {"level": kv, "duration_s": 60, "function_lost_s": 0, "observed": seen} for kv, seen in runs.items()
    ]
    return lab.test(session, "eft", record=record, runs=rows, **CHECKED, **more)


def as_issued(lab, session, **options):
    """Without the seconds that rendering takes."""
    report = lab.approve(lab.submit(session), **options)
    SignedPdf.objects.create(report=report, sha256=blobs.put(b"%PDF"), signer="", self_signed=True)
    return report


def test_a_retest_must_meet_the_customers_level_too(lab):
    session = lab.session(scope=["eft"])
    original = eft(lab, session, {1: A, 2: DEAD}, customer_levels=THEIRS)
    eft(lab, session, {1: A}, {"retest_of": original, "modification": "A filter"})
    standing = lab.standing(session)
    assert (standing.verdict, standing.further[0]["verdict"], standing.is_partial) == (
        "pass",
        "incomplete",
        True,
    )


def test_every_sample_must_meet_the_customers_level(lab):
    session = lab.session(["SN1", "SN2"], scope=["eft"])
    eft(lab, session, {2: A}, {"sample": session.samples.first()}, customer_levels=THEIRS)
    assert lab.standing(session).further[0]["verdict"] == "incomplete"
    eft(lab, session, {1: A, 2: DEAD}, {"sample": session.samples.last()})
    assert lab.standing(session).further[0]["verdict"] == "fail"


def test_a_test_that_is_not_required_gives_no_pass(lab):
    session = lab.session(is_ups=True, scope=["flicker"])
    place = {"session": session, "kind": "flicker", "port": session.eut.ports.get(), "reason": "No source"}
    left_out_tests.leave_out(lab.technician, place)
    lab.test(session, "flicker", mode="battery", pst=[0.1], plt=0.1, dc_percent=1, dmax_percent=1, dt_ms=0)
    assert lab.standing(session).verdict == "not_applicable"


def test_the_reviewer_sees_a_removed_failure_and_a_wrong_voltage(lab):
    session = lab.measured(70)
    data_entry.remove_test(lab.technician, session.tests.first(), "It looked odd")
    data_entry.save_test(lab.technician, session.tests.last(), {"input_voltage_v": 110})
    page = lab.client(lab.qa_manager).get(f"/sessions/{lab.submit(session).pk}/review/").text
    attention = page.partition('id="attention"')[2].partition("</section>")[0]
    assert ("It looked odd" in attention, "Fail" in attention, "not the nominal" in attention) == (
        True,
        True,
        True,
    )
    assert len(contents_of(lab.approve(session, partial=True).snapshot)["off_nominal"]) == 1


def test_a_retest_is_offered_the_originals_distance_and_dates_stay_in_order(lab):
    session = lab.session()
    original = lab.test(session, "radiated", None, distance_m=30)
    assert (
        lab.client(lab.technician).get(f"/tests/{original.pk}/retest/").context["form"]["distance_m"].initial
        == "30"
    )
    lab.test(session, "radiated", None, record={"retest_of": original, "modification": "A ferrite"})
    with pytest.raises(Refusal, match="earlier than the original"):
        data_entry.save_test(lab.technician, original, {"tested_on": date(2024, 5, 7)})
    eut_changes.save_sample(lab.technician, session.samples.get(), {"received_on": date(2024, 5, 6)})
    with pytest.raises(Refusal, match="before the sample was received"):
        lab.test(session, record={"tested_on": date(2024, 5, 5)})


def test_an_amendment_and_the_workbook_tell_of_a_retest_and_of_what_was_left_out(lab):
    session = lab.measured(70, scope=["conducted", "radiated", "esd"])
    left_out_tests.leave_out(lab.technician, {"session": session, "kind": "esd", "reason": "Not ordered"})
    amendments.amend(lab.qa_manager, as_issued(lab, session), "The unit was fixed")
    retest = {"retest_of": session.tests.first(), "modification": "A choke"}
    lab.test(session, record=retest, band_searched=True, readings=[reading("L"), reading("N")])
    amendments.amend(lab.qa_manager, lab.approve(lab.submit(session)), "A typo")
    report = as_issued(lab, session)
    assert report.snapshot["replaces"]["reason"] == "The unit was fixed\nA typo"
    assert "Conducted emissions · Mains · Retest: Fail → Pass" in contents_of(report.snapshot)["changes"]
    values = {
        cell.value
        for sheet in load_workbook(io.BytesIO(workbook_of(report)))
        for row in sheet
        for cell in row
    }
    assert ({"Left out", "A choke", "before the modification"} <= values, "Not applicable" in values) == (
        True,
        False,
    )


def test_a_report_issued_to_the_wrong_customer_closes_to_them(lab):
    session = lab.measured()
    report = as_issued(lab, session)
    amendments.amend(lab.qa_manager, report, "Wrong customer")
    eut_changes.save_eut(lab.technician, session.eut, {"customer": lab.outsider.customer})
    assert {
        lab.client(one).get(report.get_absolute_url()).status_code for one in (lab.owner, lab.outsider)
    } == {404}


def test_an_uploads_name_cannot_block_the_report(lab):
    session = lab.measured()
    lab.upload(session, name="scan\U00031349.csv")
    assert "<U+31349>" in lab.approve(lab.submit(session)).snapshot["uploads"][0]["name"]


def test_newer_rules_leave_an_approved_session_as_it_was(lab, monkeypatch):
    approved, draft = lab.measured(), lab.measured()
    lab.approve(lab.submit(approved))
    monkeypatch.setitem(KINDS, "conducted", replace(KINDS["conducted"], rules_version=99))
    assert [lab.standing(session).is_evaluated for session in (approved, draft)] == [True, False]

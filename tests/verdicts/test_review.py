from dataclasses import replace

import pytest
from django.core.exceptions import PermissionDenied

from emclab.kinds.registry import KINDS
from emclab.refusals import Conflict, Refusal
from measurements import data_entry, eut_changes, sessions
from reports.models import Report
from tests.lab import reading
from verdicts import review

CHANGES = {
    "reading": lambda user, s: data_entry.add_entry(user, s.tests.first(), "readings", reading()),
    "correction": lambda user, s: data_entry.change_entry(user, s.tests.first().entries.first(), reading()),
    "removal": lambda user, s: data_entry.remove_entry(user, s.tests.first().entries.all()[1]),
    "set-up": lambda user, s: data_entry.save_test(user, s.tests.first(), {"load": "Other"}),
    "session": lambda user, s: sessions.save_session(user, s, {"reference": "PO 1"}),
    "eut": lambda user, s: eut_changes.save_eut(user, s.eut, {"emission_class": "A"}),
    "port": lambda user, s: eut_changes.save_port(user, s.eut.ports.get(), {"name": "In"}),
    "sample": lambda user, s: eut_changes.save_sample(user, s.samples.get(), {"serial_number": "X"}),
}


@pytest.mark.parametrize("change", CHANGES)
def test_whoever_changed_data_cannot_approve(lab, change):
    session = lab.measured()
    CHANGES[change](lab.both, session)
    with pytest.raises(Refusal, match="another QA manager"):
        lab.approve(lab.submit(session), lab.both)
    assert lab.approve(session).verdict == "pass"


@pytest.mark.parametrize("change", CHANGES)
def test_data_changes_only_in_draft(lab, change):
    session = lab.submit(lab.measured())
    with pytest.raises(Conflict):
        CHANGES[change](lab.technician, session)


def test_whoever_submits_cannot_approve(lab):
    with pytest.raises(Refusal, match="another QA manager"):
        lab.approve(review.submit(lab.both, lab.measured()), lab.both)


def test_approval_needs_the_role_and_the_password(lab):
    session = lab.submit(lab.measured())
    with pytest.raises(PermissionDenied):
        lab.approve(session, lab.technician)
    with pytest.raises(Refusal, match="password"):
        lab.approve(session, password="wrong")
    assert not Report.objects.exists()


def test_a_session_is_approved_once(lab):
    session = lab.submit(lab.measured())
    lab.approve(session)
    with pytest.raises(Conflict):
        lab.approve(session, lab.both)


def test_a_return_needs_a_reason_and_reopens_the_draft(lab):
    session = lab.submit(lab.measured())
    with pytest.raises(Refusal):
        review.send_back(lab.qa_manager, session, " ")
    assert review.send_back(lab.qa_manager, session, "Check line N").is_draft
    assert "Returned by qa: Check line N" in lab.client(lab.technician).get(session.get_absolute_url()).text


def test_a_review_page_left_open_cannot_approve_newer_data(lab):
    session = lab.submit(lab.measured())
    seen = session.data_version
    CHANGES["reading"](lab.technician, review.send_back(lab.both, session, "More"))
    with pytest.raises(Conflict, match="data changed"):
        lab.approve(lab.submit(session), data_version=seen)


def test_nothing_unevaluated_is_submitted_or_approved(lab, monkeypatch):
    with pytest.raises(Conflict, match="no tests"):
        lab.submit(lab.session())
    session = lab.measured()
    CHANGES["reading"](lab.technician, session)
    with pytest.raises(Conflict, match="not evaluated"):
        review.submit(lab.technician, session)
    lab.submit(session)
    monkeypatch.setitem(KINDS, "conducted", replace(KINDS["conducted"], rules_version=1000))
    with pytest.raises(Conflict, match="not evaluated"):
        lab.approve(session, partial=True)


def test_a_failure_is_approved_as_a_full_report(lab):
    report = lab.approve(lab.submit(lab.measured(60)))
    assert (report.verdict, report.partial) == ("fail", False)


@pytest.mark.parametrize(
    ("level_db", "extra", "verdict"),
    [
        (30, reading(frequency_mhz=2, detector="PK", level_db=70), "incomplete"),
        (30, reading(frequency_mhz=2, level_db=58, ambient_db=57), "inconclusive"),
        (60, reading(frequency_mhz=2, detector="PK", level_db=70), "fail"),
    ],
)
def test_any_open_finding_allows_only_a_partial_report(lab, level_db, extra, verdict):
    session = lab.measured(level_db)
    data_entry.add_entry(lab.technician, session.tests.first(), "readings", extra)
    with pytest.raises(Refusal, match="only as a partial report"):
        lab.approve(lab.submit(session))
    report = lab.approve(session, partial=True)
    assert (report.verdict, report.partial) == (verdict, True)


def test_report_numbers_count_up(lab):
    assert [lab.approve(lab.submit(lab.measured())).number[-5:] for _ in range(2)] == ["-0001", "-0002"]

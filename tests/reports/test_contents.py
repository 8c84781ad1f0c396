"""What a report claims, with no template."""

import re
from datetime import date

import pytest
from django.utils import translation

from emclab.accounts import administration
from emclab.kinds.lightning.example import EXAMPLE
from measurements import data_entry, eut_changes, left_out_tests, sessions
from reports import amendments
from reports.conclusion import Statement
from reports.contents import compose_contents
from reports.front_pages import Certificate
from reports.snapshot_format import Snapshot
from reports.snapshots import take_snapshot
from tests.kinds.immunity.documents import A
from tests.source import ROOT
from tests.whole_job import OUTPUT, Job

NO_CLAIM = Statement("This report makes no claim on the rest of the standard.", is_stressed=True)
LINE = {"name": "Line", "type": "outdoor_telecom"}


def issued(job, **options):
    return compose_contents(job.issue(**options).load_snapshot())


def draft(job):
    return compose_contents(take_snapshot(job.lab.standing(job.session)))


def texts(statements):
    return [statement.text for statement in statements]


@pytest.fixture
def job(lab):
    return Job(lab)


@pytest.fixture
def stored(job):
    """The snapshot of a plain pass in conducted emissions."""
    job.conducted()
    return job.issue().snapshot


def contents_with(stored, certificate=None, session=None, **changes):
    changes["session"] = stored["session"] | (session or {})
    return compose_contents(Snapshot.load(stored | changes), certificate)


def test_a_plain_pass_warns_of_nothing(stored):
    contents = contents_with(stored)
    cover = contents.cover
    assert (cover.title, cover.conclusion.verdict) == ("EMC test report", "pass")
    assert cover.identity == contents.page_marks.right_head == f"{stored['number']} · Revision 1"
    assert (cover.conclusion.statements, cover.partial_warning, cover.demo_warning) == ([], None, "")
    assert (contents.amendment, contents.deviations, contents.sections[0].warnings) == (None, [], [])
    assert (contents.summary[0].omission, contents.summary[0].not_tested) == ("", "")


def test_a_part_of_the_standard_claims_no_more(stored):
    cover = contents_with(stored).cover
    assert cover.scope == [Statement("Conducted emissions (5.1)"), NO_CLAIM]
    assert cover.conclusion.qualifier == "within the scope above"


def test_the_whole_standard_is_named_with_the_assessments_beside_it(stored):
    cover = contents_with(stored, covers_standard=True).cover
    assert (texts(cover.scope), cover.conclusion.qualifier) == (["The whole standard"], "")
    both = contents_with(stored, covers_standard=True, session={"scope": ["conducted", "surge_study"]})
    assert re.fullmatch(r"The whole standard; [^;]+", both.cover.scope[0].text)


def test_an_assessment_alone_is_no_emc_report(lab):
    job = Job(lab, ["surge_study"], ports=[LINE])
    job.test("surge_study", "Line", **EXAMPLE)
    contents = issued(job, partial=True)
    assert (contents.cover.title, contents.basis.assessment) == ("Assessment report", "")
    assert len(contents.cover.scope) == 1
    assert "The whole standard" not in contents.cover.scope[0].text


def test_a_partial_report_says_so_on_every_page_and_names_what_was_not_tested(lab):
    job = Job(lab, ["conducted", "eft", "esd"], serial_numbers=["SN1", "SN2"])
    job.eft(A, record={"sample": job.session.samples.first()})
    left_out_tests.leave_out(lab.technician, {"session": job.session, "kind": "esd", "reason": "Not ordered"})
    contents = issued(job, partial=True)
    assert contents.page_marks.right_head.endswith(" · Partial report")
    assert "does not show that the equipment complies" in contents.cover.partial_warning.details[0]
    assert {row.kind.name: (row.omission, row.not_tested) for row in contents.summary} == {
        "conducted": ("", "Not tested"),
        "eft": ("", "Not tested: SN2"),
        "esd": ("Left out", ""),
    }
    assert re.fullmatch(r"Left out: .+ · Enclosure", contents.cover.scope[-1].text)


def test_an_exempt_test_is_in_the_basis_and_not_in_the_summary(lab):
    job = Job(lab, ["eft"], ports=[OUTPUT | {"cable_length_m": 3, "external_network": False}])
    job.eft(A)
    contents = issued(job)
    assert [row.port_and_mode for row in contents.summary] == ["Mains"]
    assert [row.port_and_mode for row in contents.basis.exemptions] == ["Output"]
    assert [port_type for _port, port_type in contents.ports] == ["AC power", "DC power (output)"]


@pytest.mark.parametrize(
    ("answer", "verdict", "on_cover", "is_stressed", "decision"),
    [
        ("", "fail", "Its failure counts", False, "Not accepted"),
        ("A loose earth strap", "pass", "the approver accepted that", True, "Accepted"),
    ],
)
def test_a_removed_failure_is_on_the_cover(job, answer, verdict, on_cover, is_stressed, decision):
    data_entry.remove_test(job.lab.technician, job.conducted(61), "It looked odd")
    job.conducted()
    contents = issued(job, deviation=answer)
    (statement,) = contents.cover.conclusion.statements
    assert (contents.cover.conclusion.verdict, statement.is_stressed) == (verdict, is_stressed)
    assert on_cover in statement.text
    (deviation,) = contents.deviations
    assert deviation.test_names == ["§ 2 Conducted emissions · Mains"]
    assert (deviation.answer, deviation.decision.partition(":")[0]) == (answer or "no reason given", decision)
    (removed,) = contents.removed_sections
    assert removed.heading == "2. Conducted emissions · Mains · Removed"
    assert removed.warnings == ["This test was removed from the session. Reason: It looked odd"]


@pytest.mark.parametrize(
    ("modification", "is_modified", "qualifier", "warning"),
    [
        ("A choke", True, "before the modification", "The unit was modified after this test."),
        ("", False, "before the retest", "This test was repeated with no change to the unit."),
    ],
)
def test_a_retest_says_whether_the_unit_was_modified(job, modification, is_modified, qualifier, warning):
    job.conducted(retest_of=job.conducted(60), modification=modification, tested_on=date(2024, 5, 8))
    contents = issued(job)
    original, retest = contents.sections
    assert original.warnings == [f"{warning} Section 2 has the retest."]
    assert (original.verdict_qualifier, retest.verdict_qualifier) == (qualifier, "")
    assert (retest.heading, retest.warnings) == ("2. Conducted emissions · Mains · Retest", [])
    assert (retest in contents.basis.modifications) == is_modified
    assert ("holds only with the modifications" in str(contents.cover.conclusion)) == is_modified
    assert contents.basis.test_dates == "2024-05-06 – 2024-05-08"


def test_a_draft_has_no_number_approver_or_answer(job):
    job.conducted(input_voltage_v=110)
    contents = draft(job)
    assert contents.cover.identity == job.session.number
    assert contents.page_marks.watermark == "Draft: not signed"
    assert [(block.role, block.names) for block in contents.cover.signature_blocks] == [
        ("Tested by", "technician"),
        ("Approved by", ""),
    ]
    assert [(deviation.answer, deviation.decision) for deviation in contents.deviations] == [("–", "")]


def test_a_reviewer_signs_between_the_tester_and_the_approver(stored):
    signatories = stored["signatories"] | {"reviewed": {"name": "Li", "on": "2024-05-07"}}
    blocks = contents_with(stored, signatories=signatories).cover.signature_blocks
    assert [block.names for block in blocks] == ["technician", "Li", "qa"]


@pytest.mark.parametrize("is_self_signed", [True, False])
def test_only_a_signed_report_speaks_of_its_signature(stored, is_self_signed):
    unsigned = contents_with(stored)
    signed = contents_with(stored, Certificate("CN=Lab", "ab12", is_self_signed))
    assert signed.notices[:-2] == unsigned.notices
    assert [notice.details for notice in signed.notices[-2:]] == [
        ["Certificate: CN=Lab", "SHA-256: ab12"],
        [stored["verify_url"]],
    ]
    assert (signed.page_marks.watermark, unsigned.cover.certificate_warning) == ("", "")
    assert ("self-signed" in signed.cover.certificate_warning) == is_self_signed


@pytest.mark.parametrize(("language", "says_so"), [("en", False), ("zh-hans", False), ("both", True)])
def test_a_report_in_both_languages_says_so(stored, language, says_so):
    notices = contents_with(stored, session={"language": language}).notices
    assert ("in Chinese, then in English" in notices[-1].text) == says_so


def test_a_demo_says_so_on_its_cover_and_on_every_page(stored):
    contents = contents_with(stored, demo=True)
    assert contents.page_marks.left_head == "Test lab · Demo: all data is generated"
    assert "nothing was measured" in contents.cover.demo_warning


def test_the_lab_has_its_english_name_only_in_english(stored):
    lab = stored["lab"] | {"name": "实验室", "english_name": "The lab"}
    assert contents_with(stored, lab=lab).basis.place == "The lab 1 Lab Road"
    with translation.override("zh-hans"):
        assert contents_with(stored, lab=lab).basis.place == "实验室 1 Lab Road"
    assert contents_with(stored, session={"place": "On site"}).basis.place == "On site"


def test_the_basis_names_the_decision_rule_and_how_samples_were_judged(stored):
    basis = contents_with(stored).basis
    assert (basis.decision_rule, basis.assessment) == ("Simple acceptance", "Each sample alone")
    basis = contents_with(stored, session={"decision_rule": "guard_band", "series_production": True}).basis
    assert basis.decision_rule == "Guard band (for emission levels; otherwise simple acceptance)"
    assert basis.assessment == "As a batch of series production (5.3)"


def test_an_uncertainty_is_listed_once_and_only_if_it_is_stated(lab):
    job = Job(lab, ports=[OUTPUT])
    stated = lab.setup(lab.instrument("receiver"), lab.instrument("mains_network"), u_lab_db=3)
    job.conducted(equipment_setup=stated)
    job.conducted(equipment_setup=stated)
    job.conducted(port="Output", lines="+-")
    assert [(setup.name, setup.u_lab_db) for setup in draft(job).basis.uncertainties] == [(stated.name, 3)]


def test_a_further_limit_set_has_its_own_verdict_on_the_cover(job):
    sessions.save_session(job.lab.technician, job.session, {"limit_sets": ["fcc-15.107-b"]})
    job.conducted()
    ((title, verdict),) = issued(job).cover.further
    assert ("15.107" in title, verdict) == (True, "pass")


def test_an_amendment_says_what_changed_or_that_nothing_did(job):
    lab = job.lab
    job.conducted()
    first = job.issue()
    amendments.amend(lab.qa_manager, first, "By mistake")
    amendment = issued(job).amendment
    assert (amendment.replaces, amendment.reason) == (f"This replaces report {first.number}.", "By mistake")
    assert amendment.changes_nothing

    amendments.amend(lab.qa_manager, job.session.reports.first(), "Wrong details")
    administration.save_customer(lab.technician, lab.customer, {"contact": "Wang"})
    eut_changes.save_port(lab.technician, job.session.eut.ports.get(), {"name": "Input"})
    amendment = issued(job).amendment
    assert [(change.subject, change.field, change.old, change.new) for change in amendment.changes] == [
        ("Customer", "Contact", "–", "Wang"),
        ("Port Input", "Name", "Mains", "Input"),
    ]
    assert not amendment.changes_nothing


def test_the_templates_test_only_whether_something_is_present():
    conditions = []
    for path in (ROOT / "templates/reports/pdf").glob("*.html"):
        conditions += re.findall(r"\{% (?:if|elif) (.*?) %\}", path.read_text())
    assert conditions
    assert [text for text in conditions if not re.fullmatch(r"(not )?[\w.]+( is None)?", text)] == []

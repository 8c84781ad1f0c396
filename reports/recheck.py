"""Judges issued passes again by today's rules, so that the lab can amend or withdraw them.

That is ISO/IEC 17025, 7.10. No report, evaluation or test changes.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.utils.translation import gettext as _

from emclab.jobs.models import Task
from emclab.jobs.queue import enqueue
from emclab.kinds.schema import Json
from emclab.kinds.wording import VERDICTS
from emclab.standards.findings import UNDECIDED, Verdict
from emclab.standards.ydt983.plan_facts import Reason
from measurements.models import Session, Test
from measurements.receipt import tested_before_receipt
from measurements.setup_records import refreshed_record
from measurements.uploads import SessionFiles
from reports.models import Recheck, Report, SignedPdf
from reports.names import NamedPlace
from reports.snapshot_format import Snapshot
from reports.snapshot_parts import Place
from verdicts.deviations import RaisedDeviation, worded
from verdicts.evaluation_jobs import RULES
from verdicts.export import plan_findings_of
from verdicts.judged_tests import JudgedTest, as_last_judged, evaluation_of, unjudged
from verdicts.session_rules import from_notes, raised_today, set_aside_deviations
from verdicts.standing import Standing, assembled

# The most findings that are listed for one test. Amending its session shows the rest.
MOST_FINDINGS = 5
_NO_PASS = {Verdict.FAIL, *UNDECIDED}


def passes_in_force() -> QuerySet[Report]:
    """Return the reports that say "pass", and that are neither withdrawn nor superseded."""
    later_revisions = SignedPdf.objects.filter(
        report__session=OuterRef("session"), report__revision__gt=OuterRef("revision")
    )
    passes = Report.objects.filter(verdict=Verdict.PASS, withdrawal__isnull=True)
    in_force = passes.exclude(Exists(later_revisions))
    return in_force.select_related("customer", "session", "recheck").defer("snapshot")


def not_rechecked() -> QuerySet[Report]:
    return passes_in_force().exclude(recheck__rules=RULES)


def ask_for_recheck(reports: QuerySet[Report]) -> None:
    for pk in list(reports.values_list("pk", flat=True)):
        with transaction.atomic():
            Recheck.objects.filter(report=pk).delete()
            enqueue(Task.RECHECK, pk)


def recheck(report_id: int) -> None:
    """Store why the report would not pass today, and the deviations that it would print and did not."""
    report = Report.objects.select_related("session__eut").get(pk=report_id)
    snapshot, session = report.load_snapshot(), report.session
    # Once it is reopened, the session no longer holds what the report printed.
    if session.is_open or session.reports.first() != report:
        reasons, deviations = _judge_snapshot(snapshot, session)
        places = {test.id: _stored_place(snapshot, test.place) for test in snapshot.tests}
    else:
        standing = _standing_today(session)
        reasons = list(_reasons_in_standing(snapshot, standing))
        lab_address = snapshot.lab.address or snapshot.lab.english_address
        deviations = raised_today(standing, lab_address, snapshot.customer.address)
        places = {test.pk: _stored_place_of_test(snapshot, test) for test in session.tests.all()}
    unprinted = _unprinted_deviations(snapshot, deviations, places)
    Recheck.objects.update_or_create(
        report=report, defaults={"rules": RULES, "reasons": reasons, "deviations": unprinted}
    )


def worded_reasons(checked: Recheck) -> list[str]:
    return [_word_reason(reason) for reason in checked.reasons]


def worded_deviations(checked: Recheck) -> list[str]:
    texts = []
    for stored in checked.deviations:
        text = _word_deviation(stored)
        if stored["places"]:
            names = "; ".join(_place_name(place) for place in stored["places"])
            text = f"{names} · {text}"
        texts.append(text)
    return texts


def _word_reason(reason: Json) -> str:
    parts = []
    if "place" in reason:
        parts.append(_place_name(reason["place"]))
    if "finding" in reason:
        kind, finding = reason.get("kind", ""), reason["finding"]
        if beside := reason.get("beside"):
            parts.append(worded(kind, beside["code"], beside))
        text = worded(kind, finding["code"], finding)
        parts.append(f"{VERDICTS[finding['verdict']]} ({finding['clause']}): {text}")
    elif "deviation" in reason:
        parts.append(_word_deviation(reason["deviation"]))
    elif "more" in reason:
        parts.append(_("Further findings: {count}.").format(count=reason["more"]))
    elif "refused" in reason:
        parts.append(_("Its data would be refused. {cause}").format(cause=reason["refused"]))
    else:
        parts.append(_("This test is required, and was not made."))
    return " · ".join(parts)


def _word_deviation(stored: Json) -> str:
    raised = RaisedDeviation.from_json(stored)
    return " ".join([raised.reason, *raised.details])


def _unprinted_deviations(
    snapshot: Snapshot, deviations: Sequence[RaisedDeviation], places: Mapping[int, Json]
) -> list[Json]:
    """Return the deviations that the report did not print for every test that they concern."""
    printed: set[tuple[str, int | None]] = set()
    for stored in snapshot.deviations:
        printed |= _codes_by_test(stored.raised)
    unprinted = []
    for raised in deviations:
        if not printed.issuperset(_codes_by_test(raised)):
            unprinted.append(raised.as_json() | {"places": [places[test_id] for test_id in raised.tests]})
    return unprinted


def _codes_by_test(raised: RaisedDeviation) -> set[tuple[str, int | None]]:
    """Return the deviation's code paired with each test's id, or with None if it concerns the session."""
    if not raised.tests:
        return {(raised.deviation.code, None)}
    return {(raised.deviation.code, test_id) for test_id in raised.tests}


def _standing_today(session: Session) -> Standing:
    """Judge the session's tests by today's rules and calibration records, and store nothing."""
    eut_facts, files = session.facts(), SessionFiles(session)
    judged_by_id: dict[int, JudgedTest] = {}
    for test in session.tests.order_by("pk").prefetch_related("entries__sample"):
        if not test.removed:
            test.equipment = refreshed_record(test)
        original = judged_by_id.get(test.retest_of_id) if test.retest_of_id else None
        judged = unjudged(test, eut_facts, original)
        judged = replace(judged, evaluation=evaluation_of(test, judged.document, files))
        judged_by_id[test.pk] = as_last_judged(judged) if test.removed else judged
    return assembled(session, eut_facts, list(judged_by_id.values()))


def _reasons_in_standing(snapshot: Snapshot, standing: Standing) -> Iterator[Json]:
    """Yield each reason why the session, as it stands today, is no pass."""
    for judged in standing.current:
        if evaluation := judged.evaluation:
            place = _stored_place_of_test(snapshot, judged.test)
            yield from _reasons_in_result(snapshot, place, evaluation.result, evaluation.error)
    for cell in standing.cells:
        if cell.is_missing:
            port_id = cell.slot.port.id if cell.slot.port else None
            missing = Place(kind=cell.kind.name, port=port_id, mode=cell.slot.mode)
            yield {"place": _stored_place(snapshot, missing)}
    for finding in plan_findings_of(standing):
        yield {"finding": finding}
    if snapshot.covers_standard and standing.lacks_an_output:
        no_output = {"verdict": Verdict.INCOMPLETE.value, "clause": "5.5.1.5", "code": Reason.NO_OUTPUT.value}
        yield {"finding": no_output}
    for raised in set_aside_deviations(standing):
        (test_id,) = raised.tests
        if test_id not in standing.accepted:
            test = standing.session.tests.get(pk=test_id)
            yield {"place": _stored_place_of_test(snapshot, test), "deviation": raised.as_json()}
    tests = [judged.test for judged in standing.tests]
    if cause := tested_before_receipt(tests, standing.session.samples.all()):
        yield {"refused": cause}


def _judge_snapshot(snapshot: Snapshot, session: Session) -> tuple[list[Json], list[RaisedDeviation]]:
    """Judge the documents in the snapshot. Return the reasons why they are no pass, and their deviations."""
    files, session_tests = SessionFiles(session), session.tests.in_bulk()
    retested_ids = {test.retest_of for test in snapshot.tests}
    reasons: list[Json] = []
    deviations: list[RaisedDeviation] = []
    for test in snapshot.tests:
        if test.id in retested_ids:
            continue
        evaluation = evaluation_of(session_tests[test.id], test.document, files)
        place = _stored_place(snapshot, test.place)
        reasons += _reasons_in_result(snapshot, place, evaluation.result, evaluation.error)
        deviations += from_notes(test.id, test.kind, evaluation.result["notes"])
    return reasons, deviations


def _reasons_in_result(snapshot: Snapshot, place: Json, result: Json, error: str) -> Iterator[Json]:
    """Yield each reason why one test's result is no pass."""
    if error:
        yield {"place": place, "refused": error}
    findings: list[Json] = [{"finding": finding} for finding in result["findings"]]
    findings += _findings_on_further_passes(snapshot, result)
    reasons = [reason for reason in findings if reason["finding"]["verdict"] in _NO_PASS]
    for reason in reasons[:MOST_FINDINGS]:
        yield reason | {"place": place, "kind": place["item"]["kind"]}
    if len(reasons) > MOST_FINDINGS:
        yield {"place": place, "more": len(reasons) - MOST_FINDINGS}


def _findings_on_further_passes(snapshot: Snapshot, result: Json) -> Iterator[Json]:
    """Yield the result's findings on those requirements beyond the standard that the report says were met."""
    passes = [further.as_json() for further in snapshot.further if further.verdict is Verdict.PASS]
    passed_names = [(further["code"], further.get("name")) for further in passes]
    for further in result["further"]:
        if (further["code"], further.get("name")) in passed_names:
            title_values = {name: value for name, value in further.items() if not isinstance(value, list)}
            for finding in further["findings"]:
                yield {"finding": finding, "beside": title_values}


def _stored_place(snapshot: Snapshot, place: Place) -> Json:
    """Return the place as a recheck stores it, so that it can be named later in any language."""
    return NamedPlace.of(snapshot, place).as_json()


def _stored_place_of_test(snapshot: Snapshot, test: Test) -> Json:
    place = {
        "kind": test.kind,
        "port": test.port_id,
        "mode": test.mode,
        "retest_of": test.retest_of_id,
        "removal": test.removal,
    }
    return _stored_place(snapshot, Place.model_validate(place))


def _place_name(stored_place: Json) -> str:
    return NamedPlace.model_validate(stored_place).name

"""Judges issued passes again by today's rules, so that the lab can amend or withdraw them.

That is ISO/IEC 17025, 7.10. No report, evaluation or test changes.
"""

from collections.abc import Iterator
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
from measurements.documents import traced_again
from measurements.models import Session, Test
from measurements.receipt import tested_before_receipt
from measurements.uploads import SessionFiles
from reports.format_1 import upgraded
from reports.models import Recheck, Report, SignedPdf
from reports.names import name_of
from verdicts.deviations import RaisedDeviation, worded
from verdicts.evaluation_jobs import RULES
from verdicts.export import plan_findings_of
from verdicts.judged_tests import JudgedTest, as_last_judged, evaluation_of, unjudged
from verdicts.session_rules import from_notes, raised_today, set_aside_deviations
from verdicts.standing import Standing, assembled

# Of one test. Amending its session shows the rest.
MOST_FINDINGS = 5
_NO_PASS = {Verdict.FAIL, *UNDECIDED}


def passes_in_force() -> QuerySet[Report]:
    """The reports that say "pass", and that are neither withdrawn nor superseded."""
    later = SignedPdf.objects.filter(
        report__session=OuterRef("session"), report__revision__gt=OuterRef("revision")
    )
    passes = Report.objects.filter(verdict=Verdict.PASS, withdrawal__isnull=True).exclude(Exists(later))
    return passes.select_related("customer", "session", "recheck").defer("snapshot")


def not_rechecked() -> QuerySet[Report]:
    return passes_in_force().exclude(recheck__rules=RULES)


def ask_for_recheck(reports: QuerySet[Report]) -> None:
    for pk in list(reports.values_list("pk", flat=True)):
        with transaction.atomic():
            Recheck.objects.filter(report=pk).delete()
            enqueue(Task.RECHECK, pk)


def recheck(report_id: int) -> None:
    report = Report.objects.select_related("session__eut").get(pk=report_id)
    snapshot, session = upgraded(report.snapshot), report.session
    # Once it is reopened, the session no longer holds what the report printed.
    if session.is_open or session.reports.first() != report:
        reasons, raised = _of_snapshot(snapshot, session)
        names = {test["id"]: _place(snapshot, test) for test in snapshot["tests"]}
    else:
        standing = _standing_today(session)
        reasons = list(_of_standing(snapshot, standing))
        lab = snapshot["lab"]
        raised = raised_today(
            standing, lab["address"] or lab["english_address"], snapshot["customer"]["address"]
        )
        names = {test.pk: _live_place(snapshot, test) for test in session.tests.all()}
    printed = {(stored["code"], pk) for stored in snapshot["deviations"] for pk in stored["tests"] or [0]}
    unprinted = [
        found.as_json() | {"places": [names[pk] for pk in found.tests]}
        for found in raised
        if any((found.deviation.code, pk) not in printed for pk in found.tests or [0])
    ]
    found = {"rules": RULES, "reasons": reasons, "deviations": unprinted}
    Recheck.objects.update_or_create(report=report, defaults=found)


def worded_reasons(checked: Recheck) -> list[str]:
    texts = []
    for reason in checked.reasons:
        parts = [_name(reason["place"])] if "place" in reason else []
        if "finding" in reason:
            finding = reason["finding"]
            said = worded(reason.get("kind", ""), finding["code"], finding)
            if beside := reason.get("beside"):
                parts.append(worded(reason["kind"], beside["code"], beside))
            parts.append(f"{VERDICTS[finding['verdict']]} ({finding['clause']}): {said}")
        elif "deviation" in reason:
            raised = RaisedDeviation.from_json(reason["deviation"])
            parts.append(" ".join([raised.reason, *raised.details]))
        elif "more" in reason:
            parts.append(_("Further findings: {count}.").format(count=reason["more"]))
        elif "refused" in reason:
            parts.append(_("Its data would be refused. {cause}").format(cause=reason["refused"]))
        else:
            parts.append(_("This test is required, and was not made."))
        texts.append(" · ".join(parts))
    return texts


def worded_deviations(checked: Recheck) -> list[str]:
    texts = []
    for stored in checked.deviations:
        raised = RaisedDeviation.from_json(stored)
        said = " ".join([raised.reason, *raised.details])
        texts.append(" · ".join(filter(None, ["; ".join(map(_name, stored["places"])), said])))
    return texts


def _standing_today(session: Session) -> Standing:
    equipment, files = session.facts(), SessionFiles(session)
    by_id: dict[int, JudgedTest] = {}
    for test in session.tests.order_by("pk").prefetch_related("entries__sample"):
        if not test.removed:
            test.equipment = traced_again(test)
        found = unjudged(test, equipment, by_id.get(test.retest_of_id or 0))
        found = replace(found, evaluation=evaluation_of(test, found.document, files))
        by_id[test.pk] = as_last_judged(found) if test.removed else found
    return assembled(session, equipment, list(by_id.values()))


def _of_standing(snapshot: Json, standing: Standing) -> Iterator[Json]:
    for judged in standing.current:
        if judged.evaluation:
            place = _live_place(snapshot, judged.test)
            yield from _of_result(snapshot, place, judged.evaluation.result, judged.evaluation.error)
    for cell in standing.cells:
        if cell.is_missing:
            port = cell.slot.port.id if cell.slot.port else None
            yield {
                "place": _place(
                    snapshot, {"kind": cell.kind.name, "port": port, "mode": cell.slot.mode.value}
                )
            }
    for finding in plan_findings_of(standing):
        yield {"finding": finding}
    if snapshot["covers_standard"] and standing.lacks_an_output:
        no_output = {"verdict": Verdict.INCOMPLETE.value, "clause": "5.5.1.5", "code": Reason.NO_OUTPUT.value}
        yield {"finding": no_output}
    for raised in set_aside_deviations(standing):
        if raised.tests[0] not in standing.accepted:
            test = standing.session.tests.get(pk=raised.tests[0])
            yield {"place": _live_place(snapshot, test), "deviation": raised.as_json()}
    if cause := tested_before_receipt(
        [judged.test for judged in standing.tests], standing.session.samples.all()
    ):
        yield {"refused": cause}


def _of_snapshot(snapshot: Json, session: Session) -> tuple[list[Json], list[RaisedDeviation]]:
    files, tests = SessionFiles(session), session.tests.in_bulk()
    retested = {test["retest_of"] for test in snapshot["tests"]}
    reasons: list[Json] = []
    raised: list[RaisedDeviation] = []
    for test in snapshot["tests"]:
        if test["id"] not in retested:
            evaluation = evaluation_of(tests[test["id"]], test["document"], files)
            reasons += _of_result(snapshot, _place(snapshot, test), evaluation.result, evaluation.error)
            raised += from_notes(test["id"], test["kind"], evaluation.result["notes"])
    return reasons, raised


def _of_result(snapshot: Json, place: Json, result: Json, error: str) -> Iterator[Json]:
    if error:
        yield {"place": place, "refused": error}
    found: list[Json] = [{"finding": finding} for finding in result["findings"]]
    passed = [
        (head["code"], head.get("name")) for head in snapshot["further"] if head["verdict"] == Verdict.PASS
    ]
    for part in result["further"]:
        if (part["code"], part.get("name")) in passed:
            head = {name: value for name, value in part.items() if not isinstance(value, list)}
            found += [{"finding": finding, "beside": head} for finding in part["findings"]]
    found = [reason for reason in found if reason["finding"]["verdict"] in _NO_PASS]
    for reason in found[:MOST_FINDINGS]:
        yield reason | {"place": place, "kind": place["item"]["kind"]}
    if len(found) > MOST_FINDINGS:
        yield {"place": place, "more": len(found) - MOST_FINDINGS}


def _place(snapshot: Json, item: Json) -> Json:
    """As much of a snapshot as it takes to name the item in any language."""
    return {
        "ports": [port for port in snapshot["ports"] if port["id"] == item["port"]],
        "eut": {"is_ups": snapshot["eut"]["is_ups"]},
        "item": {
            name: item[name] for name in ("kind", "port", "mode", "retest_of", "removal") if name in item
        },
    }


def _live_place(snapshot: Json, test: Test) -> Json:
    item = {"kind": test.kind, "port": test.port_id, "mode": test.mode, "retest_of": test.retest_of_id}
    return _place(snapshot, item | {"removal": test.removal})


def _name(place: Json) -> str:
    return name_of(place, place["item"])

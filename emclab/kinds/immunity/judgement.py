"""From an immunity document, through the rules of clause 7, to a judgement."""

from collections.abc import Sequence
from dataclasses import asdict, replace

from django.utils.translation import gettext

from emclab.kinds.declaration import Files, Further, Judgement
from emclab.kinds.immunity.documents import ImmunityDocument
from emclab.kinds.immunity.reasons import CUSTOMER
from emclab.kinds.immunity.terms import UNITS
from emclab.kinds.schema import InvalidDocument, Json, plain
from emclab.kinds.wording import phrases
from emclab.standards.findings import Finding, Verdict
from emclab.standards.ydt983.immunity import assessment
from emclab.standards.ydt983.immunity.table9 import Reach

_SIGNS = {Reach.EXACTLY: "", Reach.OR_MORE: "≥ ", Reach.OVER: "> "}


def check_entry(document: ImmunityDocument) -> None:
    """Refuses a run whose loss of function contradicts its observations."""
    cause = gettext(
        "The function was lost for longer than the run lasted, but the observations say that all was well "
        "as soon as it ended. Correct the time, or the observations after the run."
    )
    runs = enumerate(document.test.runs)
    if problems := {f"runs.{index}.function_lost_s": cause for index, run in runs if run.has_unobserved_loss}:
        raise InvalidDocument(problems)


def judge(document: ImmunityDocument, files: Files) -> Judgement:
    test, wanted, unit = document.test, document.customer_rows, UNITS[document.phenomenon]
    findings = assessment.assess(test)
    theirs = assessment.judge_rows(test, assessment.required_rows(test, wanted)) if wanted else []
    further = [Further(CUSTOMER, _for_wording(theirs, unit))] if wanted else []
    notes = list(assessment.notes(test, findings, wanted))
    runs = _tabled_runs(document, [*findings, *theirs])
    return Judgement(_for_wording(findings, unit), notes, {"runs": runs}, further=further)


def _tabled_runs(document: ImmunityDocument, findings: Sequence[Finding]) -> list[Json]:
    """Each run as typed, with its outcome. A part of a sweep that others complete is no breach."""
    completed: set[int] = set()
    for finding in findings:
        if finding.verdict is Verdict.PASS:
            completed.update(finding.values.get("runs") or [finding.values["run"]])
    runs = []
    for typed, judged in zip(plain(document.runs), assessment.judged_runs(document.test), strict=True):
        breaches = [] if judged.number in completed else [asdict(breach) for breach in judged.breaches]
        runs.append(typed | {"achieved_criterion": judged.criterion.value, "breaches": breaches})
    return runs


def _for_wording(findings: Sequence[Finding], unit: str) -> list[Finding]:
    worded = []
    for finding in findings:
        if "required_level" in finding.values:
            finding = replace(finding, values={**finding.values, "unit": unit, **_phrases(finding)})
        worded.append(finding)
    return worded


def _phrases(finding: Finding) -> Json:
    values = finding.values
    stress: list[Json] = [{"code": "stress"}]
    stress += [{"code": f"stress_{name}"} for name in ("coupling", "application", "periods") if values[name]]
    if span := values.get("span_mhz"):
        stress.append({"code": "span", "start_mhz": span[0], "stop_mhz": span[1]})
    if values.get("is_repeat"):
        stress.append({"code": "stress_repeat"})
    found: Json = {
        "sign": _SIGNS[values["reach"]],
        "stress": phrases(" · ", stress),
        "breach_list": phrases(" ", [breach | {"code": breach["fault"]} for breach in values["breaches"]]),
    }
    if gaps := values.get("unswept"):
        found["gap_list"] = phrases("; ", [gap | {"code": _gap_code(gap["face"])} for gap in gaps])
    return found


def _gap_code(face: str | None) -> str:
    if face is None:
        return "span"
    return "span_on_face" if face else "span_on_further_face"

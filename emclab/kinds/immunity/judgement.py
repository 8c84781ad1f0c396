"""Judges an immunity document by the rules of YD/T 983, clause 7."""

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
    """Refuse a run whose loss of function contradicts its observations."""
    cause = gettext(
        "The function was lost for longer than the run lasted, but the observations say that all was well "
        "as soon as it ended. Correct the time, or the observations after the run."
    )
    problems = {}
    for index, run in enumerate(document.test.runs):
        if run.has_unobserved_loss:
            problems[f"runs.{index}.function_lost_s"] = cause
    if problems:
        raise InvalidDocument(problems)


def judge(document: ImmunityDocument, files: Files) -> Judgement:
    """Judge the runs against Table 9 and, beside it, against the customer's own levels."""
    test = document.test
    customer_rows = document.customer_rows
    unit = UNITS[document.phenomenon]
    findings = assessment.assess(test)
    customer_findings = []
    further = []
    if customer_rows:
        customer_findings = assessment.judge_rows(test, assessment.required_rows(test, customer_rows))
        further.append(Further(CUSTOMER, [_for_wording(finding, unit) for finding in customer_findings]))
    return Judgement(
        findings=[_for_wording(finding, unit) for finding in findings],
        notes=list(assessment.notes(test, findings, customer_rows)),
        details={"runs": _runs_with_outcomes(document, [*findings, *customer_findings])},
        further=further,
    )


def _runs_with_outcomes(document: ImmunityDocument, findings: Sequence[Finding]) -> list[Json]:
    """Return each run as typed, with the criterion that it achieved (7.2) and its breaches of procedure.

    A part of a sweep that other runs complete is no breach.
    """
    passing_run_numbers: set[int] = set()
    for finding in findings:
        if finding.verdict is Verdict.PASS:
            passing_run_numbers.update(finding.values.get("runs") or [finding.values["run"]])
    runs = []
    judged_runs = assessment.judged_runs(document.test)
    for typed_run, judged_run in zip(plain(document.runs), judged_runs, strict=True):
        breaches = []
        if judged_run.number not in passing_run_numbers:
            breaches = [asdict(breach) for breach in judged_run.breaches]
        runs.append(typed_run | {"achieved_criterion": judged_run.criterion.value, "breaches": breaches})
    return runs


def _for_wording(finding: Finding, unit: str) -> Finding:
    """Return the finding with the phrases that its sentence needs, if it is about a required level."""
    if "required_level" not in finding.values:
        return finding
    values = dict(finding.values)
    values["unit"] = unit
    values["sign"] = _SIGNS[values["reach"]]
    values["stress"] = phrases(" · ", _stress_parts(values))
    breach_parts = [breach | {"code": breach["fault"]} for breach in values["breaches"]]
    values["breach_list"] = phrases(" ", breach_parts)
    if gaps := values.get("unswept"):
        gap_parts = [gap | {"code": _gap_code(gap["face"])} for gap in gaps]
        values["gap_list"] = phrases("; ", gap_parts)
    return replace(finding, values=values)


def _stress_parts(values: Json) -> list[Json]:
    """Return the parts of the phrase that names a row's stress, such as "4 kV · Air discharge"."""
    parts: list[Json] = [{"code": "stress"}]
    if values["coupling"]:
        parts.append({"code": "stress_coupling"})
    if values["application"]:
        parts.append({"code": "stress_application"})
    if values["periods"]:
        parts.append({"code": "stress_periods"})
    if span_mhz := values.get("span_mhz"):
        parts.append({"code": "span", "start_mhz": span_mhz[0], "stop_mhz": span_mhz[1]})
    if values.get("is_repeat"):
        parts.append({"code": "stress_repeat"})
    return parts


def _gap_code(face: str | None) -> str:
    """Return the wording code of an unswept span. An empty face is one that no run has named yet."""
    if face is None:
        return "span"
    if face == "":
        return "span_on_further_face"
    return "span_on_face"

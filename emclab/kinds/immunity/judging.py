"""From an immunity document, through the rules of clause 7, to a judgement."""

from collections.abc import Sequence
from dataclasses import asdict, replace

from emclab.kinds.declaration import Files, Further, Judgement
from emclab.kinds.immunity.documents import ImmunityDocument
from emclab.kinds.immunity.reasons import CUSTOMER
from emclab.kinds.immunity.terms import UNITS
from emclab.kinds.schema import plain
from emclab.kinds.wording import phrases
from emclab.standards.findings import Finding
from emclab.standards.ydt983.immunity import assessment
from emclab.standards.ydt983.immunity.table9 import Reach

_SIGNS = {Reach.EXACTLY: "", Reach.OR_MORE: "≥ ", Reach.OVER: "> "}


def judge(document: ImmunityDocument, files: Files) -> Judgement:
    test, wanted, unit = document.test, document.customer_rows, UNITS[document.phenomenon]
    findings = assessment.assess(test)
    further = []
    if wanted:
        theirs = assessment.judge_rows(test, assessment.required_rows(test, wanted))
        further = [Further(CUSTOMER, _for_wording(theirs, unit))]
    runs = [
        typed | {"achieved_criterion": one.criterion.value, "breaches": list(map(asdict, one.breaches))}
        for typed, one in zip(plain(document.runs), assessment.judged_runs(test), strict=True)
    ]
    notes = list(assessment.notes(test, findings, wanted))
    return Judgement(_for_wording(findings, unit), notes, {"runs": runs}, further=further)


def _for_wording(findings: Sequence[Finding], unit: str) -> list[Finding]:
    return [
        replace(finding, values={**values, "unit": unit, **_phrases(finding)})
        if "required_level" in (values := finding.values)
        else finding
        for finding in findings
    ]


def _phrases(finding: Finding) -> dict[str, object]:
    values = finding.values
    parts = [f"stress_{name}" for name in ("coupling", "application", "periods") if values[name]]
    return {
        "sign": _SIGNS[values["reach"]],
        "stress": phrases(" · ", [{"code": code} for code in ["stress", *parts]]),
        "breach_list": phrases(" ", [breach | {"code": breach["fault"]} for breach in values["breaches"]]),
    }

"""From runs to a test's findings: one for each required row, and those on its record (7.1.2, 7.3)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from emclab.standards.findings import Finding, Verdict
from emclab.standards.ydt983.immunity.codes import Reason
from emclab.standards.ydt983.immunity.outcomes import (
    FLUCTUATION_UNDER_PERCENT,
    MOST_NOISE_MV,
    SPECIAL_QUANTITIES,
    JudgedRun,
    judged_runs,
)
from emclab.standards.ydt983.immunity.procedure import method_clause
from emclab.standards.ydt983.immunity.remarks import notes
from emclab.standards.ydt983.immunity.requirements import required_rows
from emclab.standards.ydt983.immunity.row_findings import judge_row
from emclab.standards.ydt983.immunity.runs import ImmunityTest
from emclab.standards.ydt983.immunity.scope import Exemption, exemption_of
from emclab.standards.ydt983.immunity.table9 import Row

__all__ = [
    "FLUCTUATION_UNDER_PERCENT",
    "MOST_NOISE_MV",
    "SPECIAL_QUANTITIES",
    "JudgedRun",
    "Reason",
    "assess",
    "judge_rows",
    "judged_runs",
    "notes",
    "required_rows",
]


def assess(test: ImmunityTest) -> list[Finding]:
    """Return the findings of an immunity test against Table 9 (YD/T 983, 7.3)."""
    if exemption := exemption_of(test):
        return _assess_exempt_port(test, exemption)
    return judge_rows(test, required_rows(test))


def judge_rows(test: ImmunityTest, rows: Sequence[Row]) -> list[Finding]:
    """Return a finding for each row, and then those on what the record lacks or contradicts."""
    runs = judged_runs(test)
    findings = [judge_row(test, row, runs) for row in rows]
    findings += _find_gaps_in_record(test)
    findings += _find_contradictions(test)
    return findings


def _assess_exempt_port(test: ImmunityTest, exemption: Exemption) -> list[Finding]:
    """Return the findings on a port that needs no run. What a run did to the unit still counts."""
    values = {}
    if exemption is Exemption.SAME_TYPE:
        values["port_name"] = test.represented_by
    findings = [Finding(Verdict.NOT_APPLICABLE, exemption.clause, exemption.value, values)]
    runs = judged_runs(test)
    for row in required_rows(test):
        finding = judge_row(test, row, runs)
        if finding.verdict is Verdict.FAIL:
            findings.append(finding)
        elif finding.values["run"]:
            findings.append(replace(finding, verdict=Verdict.NOT_APPLICABLE, code=Reason.NOT_REQUIRED.value))
    return [*findings, *_find_contradictions(test)]


def _find_gaps_in_record(test: ImmunityTest) -> Iterator[Finding]:
    if not test.full_record:
        return
    for quantity in ("output_power_w", "works_before", "works_after"):
        if getattr(test, quantity) is None:
            yield Finding(Verdict.INCOMPLETE, "7.1.2", Reason.NEEDS_RECORD.value, {"quantity": quantity})
    without_angles = [number for number, run in enumerate(test.runs, 1) if not run.phase_angles]
    if test.has_phase_angles and without_angles:
        clause = method_clause(test.phenomenon)
        yield Finding(Verdict.INCOMPLETE, clause, Reason.ANGLES_UNRECORDED.value, {"runs": without_angles})


def _find_contradictions(test: ImmunityTest) -> Iterator[Finding]:
    if test.works_after is False and all(run.observed.recovered for run in test.runs):
        yield Finding(Verdict.INCONCLUSIVE, "7.1.2", Reason.FAULTY_AFTER.value)
    for number, run in enumerate(test.runs, 1):
        if run.has_unobserved_loss:
            values = {"run": number, "function_lost_s": run.function_lost_s, "duration_s": run.duration_s}
            yield Finding(Verdict.INCONCLUSIVE, "7.4.3.4", Reason.LOSS_OUTLASTS_RUN.value, values)

"""From runs to one finding for each required row (7.2, 7.3)."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from enum import StrEnum
from typing import Any

from emclab.standards.comparing import at_least, at_most
from emclab.standards.findings import Finding, Note, NoteType, Verdict
from emclab.standards.ydt983.immunity.procedure import Breach, breaches
from emclab.standards.ydt983.immunity.runs import ImmunityTest, Run
from emclab.standards.ydt983.immunity.scope import exemption_of
from emclab.standards.ydt983.immunity.table9 import Criterion, Row, rows_of

MOST_NOISE_MV = 10
FLUCTUATION_UNDER_PERCENT = 10
SPECIAL_QUANTITIES = {"dc": "noise_mv", "ac": "fluctuation_percent"}


class Reason(StrEnum):
    MET = "criterion_met"
    MISSED = "criterion_missed"
    NOISE = "noise_over_limit"
    FLUCTUATION = "fluctuation_over_limit"
    MISSED_INVALID = "missed_in_invalid_run"
    INVALID = "run_invalid"
    NEEDS_SPECIAL = "needs_special_value"
    NEEDS_RUN = "needs_run"
    NEEDS_RECORD = "needs_record"
    FAULTY_AFTER = "faulty_after"
    RUN_WITHOUT_ROW = "run_without_row"
    MISS_ABOVE = "miss_above_level"
    OURS_CUT_SHORT = "ours_cut_short"
    OURS_OWN_LEVEL = "ours_own_level"
    OURS_SPECIAL = "ours_special_criteria"


@dataclass(frozen=True)
class JudgedRun:
    number: int
    run: Run
    breaches: Sequence[Breach]
    # Whether 7.2.4 holds; None where its value is not measured.
    special: bool | None

    @property
    def criterion(self) -> Criterion:
        """7.2.4 refines criterion A."""
        observed = self.run.observed.criterion
        return Criterion.B if observed is Criterion.A and self.special is False else observed

    @property
    def can_fail(self) -> bool:
        return all(breach.is_cut_short for breach in self.breaches)


def judged_runs(test: ImmunityTest) -> list[JudgedRun]:
    return [
        JudgedRun(number, run, breaches(test, run), _special(test, run))
        for number, run in enumerate(test.runs, 1)
    ]


def _special(test: ImmunityTest, run: Run) -> bool | None:
    if test.secondary_output == "dc":
        return None if run.noise_mv is None else at_most(run.noise_mv, MOST_NOISE_MV)
    if test.secondary_output == "ac":
        percent = run.fluctuation_percent
        return None if percent is None else not at_least(abs(percent), FLUCTUATION_UNDER_PERCENT)
    return True


def required_rows(test: ImmunityTest, rows: Sequence[Row] | None = None) -> list[Row]:
    """Table 9's, unless others are given."""
    return [
        replace(row, application=application)
        for row in (rows_of(test.port, test.phenomenon) if rows is None else rows)
        for application in (
            ("direct", "indirect") if test.full_record and row.coupling == "contact" else (None,)
        )
    ]


def assess(test: ImmunityTest) -> list[Finding]:
    if exemption := exemption_of(test):
        return [Finding(Verdict.NOT_APPLICABLE, exemption.clause, exemption.value)]
    return judge_rows(test, required_rows(test))


def judge_rows(test: ImmunityTest, rows: Sequence[Row]) -> list[Finding]:
    runs = judged_runs(test)
    findings = [_judge_row(test, row, [one for one in runs if one.run.belongs_to(row)]) for row in rows]
    if test.full_record:
        findings += [
            Finding(Verdict.INCOMPLETE, "7.1.2", Reason.NEEDS_RECORD.value, {"quantity": quantity})
            for quantity in ("output_power_w", "works_before", "works_after")
            if getattr(test, quantity) is None
        ]
    if test.works_after is False and all(run.observed.recovered for run in test.runs):
        findings.append(Finding(Verdict.INCONCLUSIVE, "7.1.2", Reason.FAULTY_AFTER.value))
    return findings


def _judge_row(test: ImmunityTest, row: Row, runs: Sequence[JudgedRun]) -> Finding:
    def finding(verdict: Verdict, reason: Reason, one: JudgedRun | None, clause: str = "7.3") -> Finding:
        return Finding(verdict, clause, reason.value, _values(test, row, one))

    # The worst outcome first, so that the order of entry decides nothing.
    runs = sorted(runs, key=lambda one: (-list(Criterion).index(one.criterion), one.run.level, repr(one.run)))
    misses = [
        one for one in runs if row.is_at_or_below(one.run.level) and not one.criterion.meets(row.criterion)
    ]
    if failed := next((one for one in misses if one.can_fail), None):
        if not failed.run.observed.criterion.meets(row.criterion):
            return finding(Verdict.FAIL, Reason.MISSED, failed)
        if test.secondary_output == "dc":
            return finding(Verdict.FAIL, Reason.NOISE, failed, "7.2.4.1")
        return finding(Verdict.FAIL, Reason.FLUCTUATION, failed, "7.2.4.2")
    if misses:
        breach = next(breach for breach in misses[0].breaches if not breach.is_cut_short)
        return finding(Verdict.INCONCLUSIVE, Reason.MISSED_INVALID, misses[0], breach.clause)
    reaching = [one for one in runs if _reaches(test, row, one.run)]
    meeting = [one for one in reaching if not one.breaches and one.criterion.meets(row.criterion)]
    if shown := [one for one in meeting if one.special or row.criterion is not Criterion.A]:
        return finding(Verdict.PASS, Reason.MET, min(shown, key=lambda one: one.run.level))
    if broken := next((one for one in reaching if one.breaches), None):
        return finding(Verdict.INCONCLUSIVE, Reason.INVALID, broken, broken.breaches[0].clause)
    if meeting:
        return finding(Verdict.INCOMPLETE, Reason.NEEDS_SPECIAL, meeting[0], "7.2.4")
    return finding(Verdict.INCOMPLETE, Reason.NEEDS_RUN, None)


def _reaches(test: ImmunityTest, row: Row, run: Run) -> bool:
    return row.is_level(run.level) if test.phenomenon.needs_own_level else at_least(run.level, row.level)


def _values(test: ImmunityTest, row: Row, one: JudgedRun | None) -> dict[str, Any]:
    values: dict[str, Any] = {
        "required_level": row.level,
        "reach": row.reach.value,
        "coupling": row.coupling,
        "application": row.application,
        "periods": row.periods,
        "required_criterion": row.criterion.value,
        "achieved_criterion": one and one.criterion.value,
        "run": one and one.number,
        "level": one and one.run.level,
        "breaches": [asdict(breach) for breach in one.breaches] if one else [],
    }
    if one and (quantity := SPECIAL_QUANTITIES.get(test.secondary_output or "")):
        values |= {"quantity": quantity, quantity: getattr(one.run, quantity)}
    return values


def notes(test: ImmunityTest, findings: Sequence[Finding], customer: Sequence[Row]) -> Iterator[Note]:
    rows = () if exemption_of(test) else rows_of(test.port, test.phenomenon)
    runs = judged_runs(test)
    for one in runs:
        own = [row for row in rows if one.run.belongs_to(row)]
        values = {"run": one.number, "achieved_criterion": one.criterion.value}
        if not own and not any(one.run.belongs_to(row) for row in customer):
            yield Note(NoteType.WARNING, "7.3", Reason.RUN_WITHOUT_ROW.value, values)
        elif own and not any(
            row.is_at_or_below(one.run.level) or one.criterion.meets(row.criterion) for row in own
        ):
            yield Note(NoteType.RECORD, "7.3", Reason.MISS_ABOVE.value, values)
    open_rows = any(finding.code == Reason.NEEDS_RUN for finding in findings)
    higher = any(
        one.run.belongs_to(row) and not row.is_at_or_below(one.run.level) for one in runs for row in rows
    )
    decided = {
        Reason.OURS_CUT_SHORT: any(f.verdict is Verdict.FAIL and f.values["breaches"] for f in findings),
        Reason.OURS_OWN_LEVEL: test.phenomenon.needs_own_level and open_rows and higher,
        Reason.OURS_SPECIAL: any(one.special is False for one in runs)
        and any(row.criterion is not Criterion.A for row in rows),
    }
    for reason, did in decided.items():
        if did:
            yield Note(
                NoteType.INTERPRETATION, "7.2.4" if reason is Reason.OURS_SPECIAL else "7.3", reason.value
            )

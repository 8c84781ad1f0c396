"""One row's finding, from the runs that bear on it (7.3)."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from emclab.standards.comparisons import at_least
from emclab.standards.findings import Finding, Verdict
from emclab.standards.ydt983.immunity.codes import Reason
from emclab.standards.ydt983.immunity.coverage import unsurged, unswept
from emclab.standards.ydt983.immunity.outcomes import SPECIAL_QUANTITIES, JudgedRun
from emclab.standards.ydt983.immunity.procedure import method_clause
from emclab.standards.ydt983.immunity.runs import ImmunityTest, Run
from emclab.standards.ydt983.immunity.table9 import SPAN_MHZ, Criterion, Phenomenon, Row


def judge_row(test: ImmunityTest, row: Row, runs: Sequence[JudgedRun]) -> Finding:
    runs = sorted(runs, key=_worst_first)
    if misses := [judged for judged in runs if judged.misses(row)]:
        return _missed(test, row, misses)
    reaching = [judged for judged in runs if _reaches(test, row, judged.run)]
    meeting = [judged for judged in reaching if judged.can_add_up and judged.criterion.meets(row.criterion)]
    broken = [judged for judged in reaching if judged.breaches]
    if not meeting:
        if broken:
            return _invalid(test, row, broken[0])
        return Finding(Verdict.INCOMPLETE, "7.3", Reason.NEEDS_RUN.value, _values(test, row, None))
    shortfall = _shortfall(test, row, meeting)
    if shortfall is None:
        return _met(test, row, meeting)
    if shortfall.code == Reason.NEEDS_LINES:
        runs_that_met = [judged.run for judged in meeting]
        for judged in broken:
            if unsurged(test, row, [*runs_that_met, judged.run]) != unsurged(test, row, runs_that_met):
                return _invalid(test, row, judged)
    return shortfall


def _invalid(test: ImmunityTest, row: Row, judged: JudgedRun) -> Finding:
    values = _values(test, row, judged)
    return Finding(Verdict.INCONCLUSIVE, judged.breaches[0].clause, Reason.INVALID.value, values)


def _worst_first(judged: JudgedRun) -> tuple[int, float, str]:
    """Sorts runs so that the order of entry decides nothing."""
    return -list(Criterion).index(judged.criterion), judged.run.level, repr(judged.run)


def _reaches(test: ImmunityTest, row: Row, run: Run) -> bool:
    if not run.belongs_to(row):
        return False
    return row.is_level(run.level) if test.phenomenon.needs_own_level else at_least(run.level, row.level)


def _missed(test: ImmunityTest, row: Row, misses: Sequence[JudgedRun]) -> Finding:
    failed = next((judged for judged in misses if judged.can_fail), None)
    if failed is None:
        breach = next(breach for breach in misses[0].breaches if not breach.is_cut_short)
        values = _values(test, row, misses[0])
        return Finding(Verdict.INCONCLUSIVE, breach.clause, Reason.MISSED_INVALID.value, values)
    values = _values(test, row, failed)
    if not failed.run.belongs_to(row):
        values["run_periods"] = failed.run.periods
        return Finding(Verdict.FAIL, "7.3", Reason.MISSED_MILDER_DIP.value, values)
    if not failed.run.criterion.meets(row.criterion):
        return Finding(Verdict.FAIL, "7.3", Reason.MISSED.value, values)
    if test.secondary_output == "dc":
        return Finding(Verdict.FAIL, "7.2.4.1", Reason.NOISE.value, values)
    return Finding(Verdict.FAIL, "7.2.4.2", Reason.FLUCTUATION.value, values)


def _shortfall(test: ImmunityTest, row: Row, meeting: Sequence[JudgedRun]) -> Finding | None:
    """What the runs that meet the row leave out between them, if anything."""
    runs, clause = [judged.run for judged in meeting], method_clause(test.phenomenon)
    values = _values(test, row, meeting[0])
    if test.phenomenon in SPAN_MHZ and (gaps := unswept(test, row, runs)):
        values["unswept"] = [asdict(gap) for gap in gaps]
        reason = Reason.NEEDS_FACES if test.phenomenon is Phenomenon.RADIATED_RF else Reason.NEEDS_SWEEP
        return Finding(Verdict.INCONCLUSIVE, clause, reason.value, values)
    if test.is_mains_surge:
        without_run, without_angles = unsurged(test, row, runs)
        values["paths"] = ["-".join(path) for path in [*without_angles, *without_run]]
        if without_angles:
            return Finding(Verdict.INCONCLUSIVE, clause, Reason.NEEDS_ANGLES.value, values)
        if without_run:
            return Finding(Verdict.INCOMPLETE, clause, Reason.NEEDS_LINES.value, values)
    return None


def _met(test: ImmunityTest, row: Row, meeting: Sequence[JudgedRun]) -> Finding:
    """The runs cover the row. Criterion A is shown only by those that have the value for 7.2.4."""
    shown = [judged for judged in meeting if judged.special or row.criterion is not Criterion.A]
    if not shown or _shortfall(test, row, shown):
        lacking = next(judged for judged in meeting if judged not in shown)
        return Finding(Verdict.INCOMPLETE, "7.2.4", Reason.NEEDS_SPECIAL.value, _values(test, row, lacking))
    for judged in sorted(shown, key=lambda judged: judged.run.level):
        if not _shortfall(test, row, [judged]):
            return Finding(Verdict.PASS, "7.3", Reason.MET.value, _values(test, row, judged))
    together = {"runs": sorted(judged.number for judged in shown), "breaches": []}
    return Finding(Verdict.PASS, "7.3", Reason.MET_TOGETHER.value, _values(test, row, shown[0]) | together)


def _values(test: ImmunityTest, row: Row, judged: JudgedRun | None) -> dict[str, Any]:
    values: dict[str, Any] = {
        "required_level": row.level,
        "reach": row.reach.value,
        "coupling": row.coupling,
        "application": row.application,
        "periods": row.periods,
        "required_criterion": row.criterion.value,
        "achieved_criterion": judged and judged.criterion.value,
        "run": judged and judged.number,
        "level": judged and judged.run.level,
        "breaches": [asdict(breach) for breach in judged.breaches] if judged else [],
    }
    if row.is_repeat:
        values |= {"is_repeat": True, "span_mhz": row.span_mhz and list(row.span_mhz)}
    if judged and (quantity := SPECIAL_QUANTITIES.get(test.secondary_output or "")):
        values |= {"quantity": quantity, quantity: getattr(judged.run, quantity)}
    return values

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
    """Return the verdict of the runs on one row (YD/T 983, 7.3).

    A miss at or below the row's level decides first. Otherwise the valid runs that reach the level and meet
    the criterion must cover the row between them.
    """
    runs = sorted(runs, key=_worst_first)
    if misses := [judged for judged in runs if judged.misses(row)]:
        return _judge_misses(test, row, misses)
    reaching_runs = [judged for judged in runs if _reaches(test, row, judged.run)]
    valid_runs = [judged for judged in reaching_runs if judged.can_add_up]
    meeting_runs = [judged for judged in valid_runs if judged.criterion.meets(row.criterion)]
    broken_runs = [judged for judged in reaching_runs if judged.breaches]
    if not meeting_runs:
        if broken_runs:
            return _invalid_run_finding(test, row, broken_runs[0])
        return Finding(Verdict.INCOMPLETE, "7.3", Reason.NEEDS_RUN.value, _finding_values(test, row, None))
    shortfall = _find_shortfall(test, row, meeting_runs)
    if shortfall is None:
        return _judge_covered_row(test, row, meeting_runs)
    if shortfall.code == Reason.NEEDS_LINES:
        # Where an invalid run was made on a path that is still open, its breach is the thing to name.
        runs_that_met = [judged.run for judged in meeting_runs]
        open_paths = unsurged(test, row, runs_that_met)
        for judged in broken_runs:
            if unsurged(test, row, [*runs_that_met, judged.run]) != open_paths:
                return _invalid_run_finding(test, row, judged)
    return shortfall


def _invalid_run_finding(test: ImmunityTest, row: Row, judged: JudgedRun) -> Finding:
    values = _finding_values(test, row, judged)
    return Finding(Verdict.INCONCLUSIVE, judged.breaches[0].clause, Reason.INVALID.value, values)


def _worst_first(judged: JudgedRun) -> tuple[int, float, str]:
    """Return a key that sorts the worst run first, and lets the order of entry decide nothing."""
    return -list(Criterion).index(judged.criterion), judged.run.level, repr(judged.run)


def _reaches(test: ImmunityTest, row: Row, run: Run) -> bool:
    if not run.belongs_to(row):
        return False
    if test.phenomenon.needs_own_level:
        return row.is_level(run.level)
    return at_least(run.level, row.level)


def _judge_misses(test: ImmunityTest, row: Row, misses: Sequence[JudgedRun]) -> Finding:
    failures = [judged for judged in misses if judged.can_fail]
    if not failures:
        breach = next(breach for breach in misses[0].breaches if not breach.is_cut_short)
        values = _finding_values(test, row, misses[0])
        return Finding(Verdict.INCONCLUSIVE, breach.clause, Reason.MISSED_INVALID.value, values)
    failure = failures[0]
    values = _finding_values(test, row, failure)
    if not failure.run.belongs_to(row):
        values["run_periods"] = failure.run.periods
        return Finding(Verdict.FAIL, "7.3", Reason.MISSED_MILDER_DIP.value, values)
    if not failure.run.criterion.meets(row.criterion):
        return Finding(Verdict.FAIL, "7.3", Reason.MISSED.value, values)
    # What was observed meets the row, so the run missed only the special criteria.
    if test.secondary_output == "dc":
        return Finding(Verdict.FAIL, "7.2.4.1", Reason.NOISE.value, values)
    return Finding(Verdict.FAIL, "7.2.4.2", Reason.FLUCTUATION.value, values)


def _find_shortfall(test: ImmunityTest, row: Row, meeting_runs: Sequence[JudgedRun]) -> Finding | None:
    """Return a finding on what the runs that meet the row leave out between them, or None."""
    runs = [judged.run for judged in meeting_runs]
    clause = method_clause(test.phenomenon)
    values = _finding_values(test, row, meeting_runs[0])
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


def _judge_covered_row(test: ImmunityTest, row: Row, meeting_runs: Sequence[JudgedRun]) -> Finding:
    """Judge a row that the runs cover. Only the runs that have the value for 7.2.4 show criterion A."""
    proving_runs, runs_without_value = [], []
    for judged in meeting_runs:
        if judged.special or row.criterion is not Criterion.A:
            proving_runs.append(judged)
        else:
            runs_without_value.append(judged)
    if not proving_runs or _find_shortfall(test, row, proving_runs):
        values = _finding_values(test, row, runs_without_value[0])
        return Finding(Verdict.INCOMPLETE, "7.2.4", Reason.NEEDS_SPECIAL.value, values)
    for judged in sorted(proving_runs, key=lambda judged: judged.run.level):
        if not _find_shortfall(test, row, [judged]):
            return Finding(Verdict.PASS, "7.3", Reason.MET.value, _finding_values(test, row, judged))
    values = _finding_values(test, row, proving_runs[0])
    values["runs"] = sorted(judged.number for judged in proving_runs)
    values["breaches"] = []
    return Finding(Verdict.PASS, "7.3", Reason.MET_TOGETHER.value, values)


def _finding_values(test: ImmunityTest, row: Row, judged: JudgedRun | None) -> dict[str, Any]:
    values: dict[str, Any] = {
        "required_level": row.level,
        "reach": row.reach.value,
        "coupling": row.coupling,
        "application": row.application,
        "periods": row.periods,
        "required_criterion": row.criterion.value,
        "achieved_criterion": None,
        "run": None,
        "level": None,
        "breaches": [],
    }
    if judged:
        values["achieved_criterion"] = judged.criterion.value
        values["run"] = judged.number
        values["level"] = judged.run.level
        values["breaches"] = [asdict(breach) for breach in judged.breaches]
    if row.is_repeat:
        values["is_repeat"] = True
        values["span_mhz"] = list(row.span_mhz) if row.span_mhz else None
    if judged and test.secondary_output in SPECIAL_QUANTITIES:
        quantity = SPECIAL_QUANTITIES[test.secondary_output]
        values["quantity"] = quantity
        values[quantity] = getattr(judged.run, quantity)
    return values

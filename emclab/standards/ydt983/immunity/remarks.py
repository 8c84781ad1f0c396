"""What the report says of an immunity test beside its verdict: deviations, records and our readings."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

from emclab.standards.findings import Deviation, Finding, Note, NoteType, Verdict
from emclab.standards.ydt983.immunity.codes import Reason
from emclab.standards.ydt983.immunity.lines import named_lines
from emclab.standards.ydt983.immunity.outcomes import (
    SPECIAL_QUANTITIES,
    JudgedRun,
    judged_runs,
    meets_special_criteria,
)
from emclab.standards.ydt983.immunity.procedure import method_clause
from emclab.standards.ydt983.immunity.requirements import required_rows, unrepeated_discharges
from emclab.standards.ydt983.immunity.runs import ImmunityTest
from emclab.standards.ydt983.immunity.scope import (
    declared_exemption,
    exemption_of,
    may_be_harmed_within_table,
)
from emclab.standards.ydt983.immunity.table9 import Criterion, Row, rows_of


def notes(test: ImmunityTest, findings: Sequence[Finding], customer: Sequence[Row]) -> Iterator[Note]:
    """Yield a test's deviations, records and interpretations. `customer` holds the customer's rows."""
    runs, rows = judged_runs(test), required_rows(test)
    if test.runs and test.output_power_w == 0:
        yield Deviation("7.1.2", Reason.NO_LOAD.value)
    if test.runs:
        # A point is free text, so only a person can tell whether another name means the same place.
        for point in dict.fromkeys(missed.point for missed in unrepeated_discharges(test)):
            yield Deviation("7.4.1.4", Reason.POINT_NOT_REPEATED.value, {"point": point})
    for judged in runs:
        yield from _run_deviations(test, judged, rows)
        yield from _notes_beyond_the_rows(judged, rows, customer)
    if test.repeats_a_miss and rows:
        yield Note(NoteType.RECORD, "7.3", Reason.REPEATS_A_MISS.value)
    elif may_be_harmed_within_table(test) and declared_exemption(test) and rows:
        yield Note(NoteType.RECORD, "7.1.2", Reason.HARMED_ON_EXEMPT_PORT.value)
    for clause, reason in _interpretations(test, findings, runs):
        yield Note(NoteType.INTERPRETATION, clause, reason.value)


def _run_deviations(test: ImmunityTest, judged: JudgedRun, rows: Sequence[Row]) -> Iterator[Deviation]:
    run = judged.run
    values = _run_values(judged)
    if exemption_of(test) and not judged.can_fail and any(judged.misses(row) for row in rows):
        yield Deviation("7.1.2", Reason.EXEMPT_MISS.value, values)
    if test.is_mains_surge:
        point_lines = named_lines(run.point, test.surged_lines, run.coupling)
        if point_lines and point_lines.foreign:
            line_values = {"point": run.point, "lines": list(test.surged_lines)}
            yield Deviation("7.4.5.4", Reason.FOREIGN_LINES.value, values | line_values)
    if any(row.criterion is Criterion.A and run.counts_against(row) for row in rows):
        for output, quantity in SPECIAL_QUANTITIES.items():
            if output != test.secondary_output and meets_special_criteria(output, run) is False:
                quantity_values = {"quantity": quantity, "value": getattr(run, quantity)}
                yield Deviation("7.2.4", Reason.SPECIAL_NOT_APPLIED.value, values | quantity_values)


def _notes_beyond_the_rows(
    judged: JudgedRun, rows: Sequence[Row], customer_rows: Sequence[Row]
) -> Iterator[Note]:
    """Yield a note on a run that is harsher than Table 9, or that no row asks for."""
    if any(judged.misses(row) for row in rows):
        return
    run = judged.run
    values = _run_values(judged)
    own_rows = [row for row in rows if run.belongs_to(row)]
    misses_customer_row = any(judged.misses(row) for row in customer_rows)
    if judged.criterion is Criterion.NONE and not misses_customer_row:
        yield Deviation("7.1.2", Reason.NOT_RECOVERED.value, values)
    elif not own_rows:
        if not misses_customer_row and not any(run.belongs_to(row) for row in customer_rows):
            yield Note(NoteType.RECORD, "7.3", Reason.RUN_WITHOUT_ROW.value, values)
    elif not any(run.counts_against(row) or judged.criterion.meets(row.criterion) for row in own_rows):
        yield Note(NoteType.RECORD, "7.3", Reason.MISS_ABOVE.value, values)


def _run_values(judged: JudgedRun) -> dict[str, Any]:
    return {"run": judged.number, "achieved_criterion": judged.criterion.value}


def _interpretations(
    test: ImmunityTest, findings: Sequence[Finding], runs: Sequence[JudgedRun]
) -> Iterator[tuple[str, Reason]]:
    """Yield the clause and the code of each interpretation of ours that decided something."""
    rows = rows_of(test.port, test.phenomenon)
    clause_of_method = method_clause(test.phenomenon)
    codes = {finding.code for finding in findings}
    failures = [finding for finding in findings if finding.verdict is Verdict.FAIL]
    if any(failure.values["breaches"] for failure in failures):
        yield "7.3", Reason.OURS_CUT_SHORT
    if failures and declared_exemption(test):
        yield "7.1.2", Reason.OURS_EXEMPT
    if test.phenomenon.needs_own_level and Reason.NEEDS_RUN in codes and _has_run_above_its_row(test, rows):
        yield "7.3", Reason.OURS_OWN_LEVEL
    if any(judged.special is False for judged in runs) and any(row.criterion != Criterion.A for row in rows):
        yield "7.2.4", Reason.OURS_SPECIAL
    if Reason.MISSED_MILDER_DIP in codes:
        yield "7.3", Reason.OURS_MILDER_DIP
    if Reason.MET_TOGETHER in codes:
        yield clause_of_method, Reason.OURS_ADD_UP
    if test.is_mains_surge and _has_run_without_lines(test):
        yield clause_of_method, Reason.OURS_ALL_LINES
    if any(_breaches_dwell(judged) for judged in runs):
        yield clause_of_method, Reason.OURS_DWELL
    if any(run.criterion is not run.observed.criterion for run in test.runs):
        yield "7.2.1", Reason.OURS_FUNCTION_LOST


def _has_run_above_its_row(test: ImmunityTest, rows: Sequence[Row]) -> bool:
    return any(run.belongs_to(row) and not run.counts_against(row) for run, row in product(test.runs, rows))


def _has_run_without_lines(test: ImmunityTest) -> bool:
    return any(named_lines(run.point, test.surged_lines, run.coupling) is None for run in test.runs)


def _breaches_dwell(judged: JudgedRun) -> bool:
    return any(breach.quantity == "dwell_s" for breach in judged.breaches)

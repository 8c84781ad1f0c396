"""What the report says of an immunity test beside its verdict: deviations, records and our readings."""

from collections.abc import Iterator, Sequence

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
    runs, rows = judged_runs(test), required_rows(test)
    if test.runs and test.output_power_w == 0:
        yield Deviation("7.1.2", Reason.NO_LOAD.value)
    if test.runs:
        # A point is free text, so only a person can tell whether another name means the same place.
        for point in dict.fromkeys(missed.point for missed in unrepeated_discharges(test)):
            yield Deviation("7.4.1.4", Reason.POINT_NOT_REPEATED.value, {"point": point})
    for judged in runs:
        yield from _deviations(test, judged, rows)
        yield from _beyond_the_rows(judged, rows, customer)
    if test.repeats_a_miss and rows:
        yield Note(NoteType.RECORD, "7.3", Reason.REPEATS_A_MISS.value)
    elif may_be_harmed_within_table(test) and declared_exemption(test) and rows:
        yield Note(NoteType.RECORD, "7.1.2", Reason.HARMED_ON_EXEMPT_PORT.value)
    for clause, reason in _interpretations(test, findings, runs):
        yield Note(NoteType.INTERPRETATION, clause, reason.value)


def _deviations(test: ImmunityTest, judged: JudgedRun, rows: Sequence[Row]) -> Iterator[Deviation]:
    run, values = judged.run, {"run": judged.number, "achieved_criterion": judged.criterion.value}
    if exemption_of(test) and not judged.can_fail and any(judged.misses(row) for row in rows):
        yield Deviation("7.1.2", Reason.EXEMPT_MISS.value, values)
    named = named_lines(run.point, test.surged_lines, run.coupling) if test.is_mains_surge else None
    if named and named.foreign:
        lines = {"point": run.point, "lines": list(test.surged_lines)}
        yield Deviation("7.4.5.4", Reason.FOREIGN_LINES.value, values | lines)
    if any(row.criterion is Criterion.A and run.counts_against(row) for row in rows):
        for output, quantity in SPECIAL_QUANTITIES.items():
            if output != test.secondary_output and meets_special_criteria(output, run) is False:
                measured = {"quantity": quantity, "value": getattr(run, quantity)}
                yield Deviation("7.2.4", Reason.SPECIAL_NOT_APPLIED.value, values | measured)


def _beyond_the_rows(judged: JudgedRun, rows: Sequence[Row], customer: Sequence[Row]) -> Iterator[Note]:
    """What is said of a run that is harsher than Table 9, or that no row asks for."""
    if any(judged.misses(row) for row in rows):
        return
    run, values = judged.run, {"run": judged.number, "achieved_criterion": judged.criterion.value}
    own = [row for row in rows if run.belongs_to(row)]
    if judged.criterion is Criterion.NONE and not any(judged.misses(row) for row in customer):
        yield Deviation("7.1.2", Reason.NOT_RECOVERED.value, values)
    elif not own and not any(run.belongs_to(row) or judged.misses(row) for row in customer):
        yield Note(NoteType.RECORD, "7.3", Reason.RUN_WITHOUT_ROW.value, values)
    elif own and not any(run.counts_against(row) or judged.criterion.meets(row.criterion) for row in own):
        yield Note(NoteType.RECORD, "7.3", Reason.MISS_ABOVE.value, values)


def _interpretations(
    test: ImmunityTest, findings: Sequence[Finding], runs: Sequence[JudgedRun]
) -> Iterator[tuple[str, Reason]]:
    """The clause and the code of each reading of ours that decided something."""
    rows, method = rows_of(test.port, test.phenomenon), method_clause(test.phenomenon)
    codes = {finding.code for finding in findings}
    failures = [finding for finding in findings if finding.verdict is Verdict.FAIL]
    if any(failure.values["breaches"] for failure in failures):
        yield "7.3", Reason.OURS_CUT_SHORT
    if failures and declared_exemption(test):
        yield "7.1.2", Reason.OURS_EXEMPT
    is_higher = any(run.belongs_to(row) and not run.counts_against(row) for run in test.runs for row in rows)
    if test.phenomenon.needs_own_level and Reason.NEEDS_RUN in codes and is_higher:
        yield "7.3", Reason.OURS_OWN_LEVEL
    if any(judged.special is False for judged in runs) and any(row.criterion != Criterion.A for row in rows):
        yield "7.2.4", Reason.OURS_SPECIAL
    if Reason.MISSED_MILDER_DIP in codes:
        yield "7.3", Reason.OURS_MILDER_DIP
    if Reason.MET_TOGETHER in codes:
        yield method, Reason.OURS_ADD_UP
    if test.is_mains_surge and any(
        named_lines(run.point, test.surged_lines, run.coupling) is None for run in test.runs
    ):
        yield method, Reason.OURS_ALL_LINES
    if any(breach.quantity == "dwell_s" for judged in runs for breach in judged.breaches):
        yield method, Reason.OURS_DWELL
    if any(run.criterion is not run.observed.criterion for run in test.runs):
        yield "7.2.1", Reason.OURS_FUNCTION_LOST

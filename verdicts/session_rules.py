"""Gathers a session's deviations: those that its tests' rules raise, and those that only the whole shows."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from emclab.accounts.models import Lab
from emclab.formats.messages import Effect, Message
from emclab.kinds.registry import KINDS
from emclab.kinds.schema import Json, plain
from emclab.standards.findings import Deviation, Note, NoteType, Verdict
from emclab.standards.ydt983.plan_facts import Reason, line_deviations, rating_deviations
from measurements.models import Entry, Test
from measurements.row_history import FormerRow, failed_instruments_left, former_rows
from verdicts.deviations import Code, RaisedDeviation, merged
from verdicts.earlier_failures import earlier_doubts, failures_in_chain, vanished_failures
from verdicts.equipment_rules import equipment_deviations
from verdicts.judged_tests import JudgedTest
from verdicts.standing import Standing

# Raise it with any change to these rules, or to the plan's: open sessions are then reviewed again.
SESSION_RULES_VERSION = 1
RECORDS_CLAUSE = "ISO/IEC 17025, 7.5"
REPORTS_CLAUSE = "ISO/IEC 17025, 7.8.2"
# The audit trail has the rest, and any that failed is printed as an earlier failure.
MOST_ROWS_PRINTED = 50


def deviations_of(standing: Standing) -> list[RaisedDeviation]:
    """Return a session's deviations. Once it is approved, they are those that were answered."""
    session = standing.session
    if not session.is_open:
        return [RaisedDeviation.from_json(stored) for stored in session.approval.get("deviations", ())]
    lab = Lab.current()
    return raised_today(standing, lab.address or lab.english_address, session.eut.customer.address)


def raised_today(standing: Standing, lab_address: str, customer_address: str) -> list[RaisedDeviation]:
    """Return the deviations that today's rules raise on the session, whatever its state."""
    deviations = list(set_aside_deviations(standing))
    for judged_test in standing.tests:
        deviations += _test_deviations(judged_test)
    deviations += _history_deviations(standing)
    deviations += _shared_file_deviations(standing)
    session_deviations: list[Deviation] = []
    if standing.checks_the_plans_facts:
        session_deviations += rating_deviations(standing.eut_facts)
        session_deviations += line_deviations(standing.eut_facts)
    session_deviations += _missing_detail_deviations(standing, lab_address, customer_address)
    deviations += [RaisedDeviation(deviation) for deviation in session_deviations]
    return merged(deviations)


def from_notes(test_id: int, kind: str, notes: Sequence[Json]) -> Iterator[RaisedDeviation]:
    """Yield the deviations among a stored result's notes."""
    for note in notes:
        if note["type"] == NoteType.DEVIATION:
            values = {name: value for name, value in note.items() if name not in ("type", "clause", "code")}
            yield RaisedDeviation(Deviation(note["clause"], note["code"], values), (test_id,), kind)


def _test_deviations(judged_test: JudgedTest) -> list[RaisedDeviation]:
    """Return the deviations that a test's rule raised, and then those of how the test was made."""
    test = judged_test.test
    procedure_deviations = list(equipment_deviations(test.declaration, test.equipment))
    if test.is_off_nominal:
        voltages = {"input_v": test.input_voltage_v, "rated_v": test.session.eut.input_voltage_v}
        procedure_deviations.append(Deviation("5.4.2, 7.1.2", Code.OFF_NOMINAL.value, plain(voltages)))
    procedure_deviations += _import_deviations(test)
    repeats_a_failure = judged_test.originals and judged_test.originals[-1].verdict is Verdict.FAIL
    if repeats_a_failure and not test.follows_a_modification:
        procedure_deviations.append(Deviation(RECORDS_CLAUSE, Code.UNMODIFIED_RETEST.value))
    notes = judged_test.evaluation.result["notes"] if judged_test.evaluation else []
    deviations = list(from_notes(test.pk, test.kind, notes))
    deviations += [RaisedDeviation(deviation, (test.pk,)) for deviation in procedure_deviations]
    return deviations


def claims_of(standing: Standing) -> list[Json]:
    """Return the customer's claims that loosen a limit or narrow the scope. Exemptions stand in the plan."""
    if not standing.checks_the_plans_facts:
        return []
    # Several kinds of test can rely on one claim, which is listed once.
    claims_by_code = {}
    if standing.lacks_an_output:
        note = Note(NoteType.RECORD, "5.5.1.5, 7.1.2", Reason.NO_OUTPUT.value)
        claims_by_code[note.code] = _claim("", note)
    for kind_name in standing.session.scope:
        for note in KINDS[kind_name].claims(standing.eut_facts):
            claims_by_code[note.code] = _claim(kind_name, note)
    return list(claims_by_code.values())


def _claim(kind_name: str, note: Note) -> Json:
    return {"kind": kind_name, "clause": note.clause, "code": note.code, "values": dict(note.values)}


def _records_deviation(test: Test, code: Code, **values: object) -> RaisedDeviation:
    """Return a deviation in the technical records of one test (ISO/IEC 17025, 7.5)."""
    deviation = Deviation(RECORDS_CLAUSE, code.value, {"of_kind": test.kind, **values})
    return RaisedDeviation(deviation, (test.pk,))


def set_aside_deviations(standing: Standing) -> Iterator[RaisedDeviation]:
    """Yield a deviation for each failed test that a removal or an exemption took out of the verdict."""
    for judged_test in standing.set_aside:
        test = judged_test.test
        if test.removed:
            own_failures = failures_in_chain(replace(judged_test, originals=()))
            reason = test.removal["reason"]
            yield _records_deviation(test, Code.REMOVED_FAILURE, failures=own_failures, reason=reason)
        else:
            yield _records_deviation(test, Code.EXEMPTED_FAILURE, failures=failures_in_chain(judged_test))


def _history_deviations(standing: Standing) -> Iterator[RaisedDeviation]:
    """Yield a deviation for each test, failure, row or failed instrument that was there and is gone."""
    tests = [judged_test.test for judged_test in standing.every_test]
    former_rows_by_test = former_rows(standing.session, tests)
    instruments_by_test = failed_instruments_left(standing.session, tests)
    for judged_test in standing.every_test:
        test = judged_test.test
        # A test that was set aside has a deviation of its own, which lists its failures.
        if judged_test not in standing.set_aside:
            if test.removed and judged_test.has_data:
                yield _records_deviation(test, Code.REMOVED_TEST, reason=test.removal["reason"])
            failures = vanished_failures(judged_test) if judged_test.evaluation else []
            if failures:
                yield _records_deviation(test, Code.EARLIER_FAILURE, failures=failures)
        if test.declaration.needs_equipment:
            yield from _former_row_deviations(judged_test, former_rows_by_test.get(test.pk, []))
        instruments = instruments_by_test[test.pk]
        if judged_test.has_data and instruments:
            yield _records_deviation(test, Code.LEFT_FAILED_INSTRUMENT, instruments=instruments)


def _former_row_deviations(judged_test: JudgedTest, rows: Sequence[FormerRow]) -> Iterator[RaisedDeviation]:
    test = judged_test.test
    measured_tables = {table.name: table for table in test.declaration.tables if not table.shared}
    measured_rows = [row for row in rows if row.table in measured_tables]

    taken_out_rows = [row for row in measured_rows if row.is_taken_out]
    if taken_out_rows:
        yield _rows_deviation(test, Code.REMOVED_ROWS, taken_out_rows)

    overwritten_rows = [row for row in measured_rows if not row.is_taken_out]
    if not overwritten_rows:
        return
    doubts = earlier_doubts(judged_test)
    printed_rows = []
    for former_row in overwritten_rows:
        if measured_tables[former_row.table].prints_overwritten(former_row.row, doubts):
            printed_rows.append(former_row)
    if printed_rows:
        yield _rows_deviation(test, Code.OVERWRITTEN_ROWS, printed_rows)


def _rows_deviation(test: Test, code: Code, rows: Sequence[FormerRow]) -> RaisedDeviation:
    first_rows = [row.as_json() for row in rows[:MOST_ROWS_PRINTED]]
    return _records_deviation(test, code, count=len(rows), rows=first_rows)


def _import_deviations(test: Test) -> Iterator[Deviation]:
    """Yield the reader's doubts about the tables that the test's rows were imported from."""
    source_ids = {entry.source_id for entry in test.entries.all() if entry.source_id}
    if not source_ids:
        return
    for upload in test.session.uploads.filter(pk__in=source_ids):
        for message in upload.contents.get("warnings", ()):
            if Message(**message).effect is not Effect.RECORD:
                values = {"file": upload.name, "message": message}
                yield Deviation(RECORDS_CLAUSE, Code.IMPORT_DOUBT.value, values)


def _shared_file_deviations(standing: Standing) -> Iterator[RaisedDeviation]:
    """Yield a deviation for each trace or table that several tests of one kind use.

    Two ports, modes or samples never give the same bytes, and nor does a retest.
    """
    uploads = {str(upload.pk): upload for upload in standing.session.uploads.defer("contents")}
    # By kind of test, hash and trace number: the tests that use that data, each with its file's name.
    uses: dict[tuple[str, str, int], dict[int, str]] = defaultdict(dict)
    for judged_test in standing.tests:
        test = judged_test.test
        for entry in test.entries.all():
            upload_id, trace_number = _source_of(entry)
            if upload := uploads.get(upload_id):
                # The arrays are the same though a file was saved again with another title or line ending.
                data_hash = upload.arrays_sha256 or upload.sha256
                uses[test.kind, data_hash, trace_number][test.pk] = upload.name
    for file_names_by_test in uses.values():
        if len(file_names_by_test) > 1:
            file_names = sorted(set(file_names_by_test.values()))
            deviation = Deviation(RECORDS_CLAUSE, Code.SHARED_FILE.value, {"file": file_names})
            yield RaisedDeviation(deviation, tuple(file_names_by_test))


def _source_of(entry: Entry) -> tuple[str, int]:
    """Return the id of the upload that a row names or was imported from, and the number of its trace."""
    if entry.declaration.names_files:
        return entry.declaration.files.source_of(entry.values)
    return str(entry.source_id), 1


def _missing_detail_deviations(
    standing: Standing, lab_address: str, customer_address: str
) -> Iterator[Deviation]:
    """Yield a deviation for each detail that a report needs (ISO/IEC 17025, 7.8.2) and nobody recorded."""
    if not lab_address.strip():
        yield Deviation(REPORTS_CLAUSE, Code.NO_LAB_ADDRESS.value)
    if not customer_address.strip():
        yield Deviation(REPORTS_CLAUSE, Code.NO_CUSTOMER_ADDRESS.value)
    samples = standing.session.samples.all()
    samples_without_date = [sample.serial_number for sample in samples if not sample.received_on]
    if samples_without_date:
        yield Deviation(REPORTS_CLAUSE, Code.NO_RECEIPT_DATE.value, {"samples": samples_without_date})
    samples_without_condition = [sample.serial_number for sample in samples if not sample.condition.strip()]
    if samples_without_condition:
        yield Deviation(REPORTS_CLAUSE, Code.NO_CONDITION.value, {"samples": samples_without_condition})

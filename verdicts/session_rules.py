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
from measurements.row_history import FormerRow, failed_instruments_left, former_rows
from verdicts.deviations import Code, RaisedDeviation, merged
from verdicts.earlier_failures import earlier_doubts, failures_in_chain, vanished_failures
from verdicts.equipment_rules import equipment_deviations
from verdicts.judged_tests import JudgedTest
from verdicts.standing import Standing

# Raise it with any change to these rules, or to the plan's: open sessions are then reviewed again.
SESSION_RULES_VERSION = 1
RECORDS, REPORTS = "ISO/IEC 17025, 7.5", "ISO/IEC 17025, 7.8.2"
# The audit trail has the rest, and any that failed is printed as an earlier failure.
MOST_ROWS_PRINTED = 50


def deviations_of(standing: Standing) -> list[RaisedDeviation]:
    """Once the session is approved, they are those that were answered."""
    session = standing.session
    if not session.is_open:
        return [RaisedDeviation.from_json(stored) for stored in session.approval.get("deviations", ())]
    lab = Lab.current()
    return raised_today(standing, lab.address or lab.english_address, session.eut.customer.address)


def raised_today(standing: Standing, lab_address: str, customer_address: str) -> list[RaisedDeviation]:
    raised = list(set_aside_deviations(standing))
    for test in standing.tests:
        raised += of_test(test)
    raised += _of_history(standing)
    raised += _shared_files(standing)
    if standing.checks_the_plans_facts:
        facts = standing.equipment
        raised += map(RaisedDeviation, [*rating_deviations(facts), *line_deviations(facts)])
    raised += map(RaisedDeviation, _of_record(standing, lab_address, customer_address))
    return merged(raised)


def from_notes(test_id: int, kind: str, notes: Sequence[Json]) -> Iterator[RaisedDeviation]:
    """The deviations among a stored result's notes."""
    for note in notes:
        if note["type"] == NoteType.DEVIATION:
            values = {name: value for name, value in note.items() if name not in ("type", "clause", "code")}
            yield RaisedDeviation(Deviation(note["clause"], note["code"], values), (test_id,), kind)


def of_test(judged: JudgedTest) -> list[RaisedDeviation]:
    test = judged.test
    notes = judged.evaluation.result["notes"] if judged.evaluation else []
    own = list(equipment_deviations(test.declaration, test.equipment))
    if test.is_off_nominal:
        voltages = {"input_v": test.input_voltage_v, "rated_v": test.session.eut.input_voltage_v}
        own.append(Deviation("5.4.2, 7.1.2", Code.OFF_NOMINAL.value, plain(voltages)))
    own += _import_doubts(judged)
    if judged.originals and judged.originals[-1].verdict is Verdict.FAIL and not test.follows_a_modification:
        own.append(Deviation(RECORDS, Code.UNMODIFIED_RETEST.value))
    return [*from_notes(test.pk, test.kind, notes), *(RaisedDeviation(found, (test.pk,)) for found in own)]


def claims_of(standing: Standing) -> list[Json]:
    """The customer's claims that loosen a limit or narrow the scope. Exemptions stand in the plan."""
    if not standing.checks_the_plans_facts:
        return []
    claims = [
        (name, note) for name in standing.session.scope for note in KINDS[name].claims(standing.equipment)
    ]
    if standing.lacks_an_output:
        claims.insert(0, ("", Note(NoteType.RECORD, "5.5.1.5, 7.1.2", Reason.NO_OUTPUT.value)))
    by_code = {
        note.code: {"kind": kind, "clause": note.clause, "code": note.code, "values": dict(note.values)}
        for kind, note in claims
    }
    return list(by_code.values())


def _about(judged: JudgedTest, code: Code, **values: object) -> RaisedDeviation:
    deviation = Deviation(RECORDS, code.value, {"of_kind": judged.test.kind, **values})
    return RaisedDeviation(deviation, (judged.test.pk,))


def set_aside_deviations(standing: Standing) -> Iterator[RaisedDeviation]:
    for judged in standing.set_aside:
        if judged.test.removed:
            failures = failures_in_chain(replace(judged, originals=()))
            yield _about(
                judged, Code.REMOVED_FAILURE, failures=failures, reason=judged.test.removal["reason"]
            )
        else:
            yield _about(judged, Code.EXEMPTED_FAILURE, failures=failures_in_chain(judged))


def _of_history(standing: Standing) -> Iterator[RaisedDeviation]:
    every_test = [*standing.tests, *standing.removed]
    tests = [judged.test for judged in every_test]
    former = former_rows(standing.session, tests)
    left_behind = failed_instruments_left(standing.session, tests)
    for judged in every_test:
        if judged not in standing.set_aside:
            if judged.test.removed and judged.has_data:
                yield _about(judged, Code.REMOVED_TEST, reason=judged.test.removal["reason"])
            if judged.evaluation and (failures := vanished_failures(judged)):
                yield _about(judged, Code.EARLIER_FAILURE, failures=failures)
        if judged.test.declaration.needs_equipment:
            yield from _of_former_rows(judged, former.get(judged.test.pk, []))
        if judged.has_data and left_behind[judged.test.pk]:
            yield _about(judged, Code.LEFT_FAILED_INSTRUMENT, instruments=left_behind[judged.test.pk])


def _of_former_rows(judged: JudgedTest, rows: Sequence[FormerRow]) -> Iterator[RaisedDeviation]:
    measured = {table.name: table for table in judged.test.declaration.tables if not table.shared}
    rows = [former for former in rows if former.table in measured]
    taken_out = [former for former in rows if former.is_taken_out]
    overwritten = [former for former in rows if not former.is_taken_out]
    if overwritten:
        doubts = earlier_doubts(judged)
        overwritten = [
            former for former in overwritten if measured[former.table].prints_overwritten(former.row, doubts)
        ]
    for code, found in ((Code.REMOVED_ROWS, taken_out), (Code.OVERWRITTEN_ROWS, overwritten)):
        if found:
            printed = [former.as_json() for former in found[:MOST_ROWS_PRINTED]]
            yield _about(judged, code, count=len(found), rows=printed)


def _import_doubts(judged: JudgedTest) -> Iterator[Deviation]:
    sources = {entry.source_id for entry in judged.test.entries.all() if entry.source_id}
    for upload in judged.test.session.uploads.filter(pk__in=sources) if sources else ():
        for message in upload.contents.get("warnings", ()):
            if Message(**message).effect is not Effect.RECORD:
                yield Deviation(RECORDS, Code.IMPORT_DOUBT.value, {"file": upload.name, "message": message})


def _shared_files(standing: Standing) -> Iterator[RaisedDeviation]:
    """Two ports, modes or samples never give the same bytes, and nor does a retest."""
    uploads = {str(upload.pk): upload for upload in standing.session.uploads.defer("contents")}
    users: dict[tuple[str, str, int], dict[int, str]] = defaultdict(dict)
    for judged in standing.tests:
        for entry in judged.test.entries.all():
            upload_id, trace_number = str(entry.source_id), 1
            if entry.declaration.names_files:
                upload_id, trace_number = entry.declaration.files.source_of(entry.values)
            if upload := uploads.get(upload_id):
                # The arrays are the same though a file was saved again with another title or line ending.
                data = judged.test.kind, upload.arrays_sha256 or upload.sha256, trace_number
                users[data][judged.test.pk] = upload.name
    for names in users.values():
        if len(names) > 1:
            deviation = Deviation(RECORDS, Code.SHARED_FILE.value, {"file": sorted(set(names.values()))})
            yield RaisedDeviation(deviation, tuple(names))


def _of_record(standing: Standing, lab_address: str, customer_address: str) -> Iterator[Deviation]:
    if not lab_address.strip():
        yield Deviation(REPORTS, Code.NO_LAB_ADDRESS.value)
    if not customer_address.strip():
        yield Deviation(REPORTS, Code.NO_CUSTOMER_ADDRESS.value)
    samples = standing.session.samples.all()
    if undated := [sample.serial_number for sample in samples if not sample.received_on]:
        yield Deviation(REPORTS, Code.NO_RECEIPT_DATE.value, {"samples": undated})
    if undescribed := [sample.serial_number for sample in samples if not sample.condition.strip()]:
        yield Deviation(REPORTS, Code.NO_CONDITION.value, {"samples": undescribed})

"""What the audit trail says of a session's rows: who entered them, and what they were before."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from emclab.accounts.models import AuditEntry, User
from emclab.equipment.traceability import CalibrationState
from emclab.kinds.declaration import Table
from emclab.kinds.schema import Json
from measurements.models import Entry, Session, Test

# The record types that the audit trail files them under.
_ENTRY = Entry._meta.label_lower
_TEST = Test._meta.label_lower


def testers_of(session: Session, tests: Sequence[Test]) -> dict[int, list[str]]:
    """Return, by test id, the names of those who entered its rows, or its settings if it has no rows."""
    writes = AuditEntry.objects.filter(belongs_to=session.belongs_to, after__isnull=False).order_by("pk")
    test_ids_by_entry = {}
    for test in tests:
        for entry in test.entries.all():
            test_ids_by_entry[str(entry.pk)] = test.pk

    row_writers: dict[int, list[int | None]] = defaultdict(list)
    for entry_id, user_id in writes.filter(record_type=_ENTRY).values_list("record_id", "user"):
        if entry_id in test_ids_by_entry:
            row_writers[test_ids_by_entry[entry_id]].append(user_id)

    settings_writers: dict[int, list[int | None]] = defaultdict(list)
    settings_writes = writes.filter(record_type=_TEST, after__has_key="settings")
    for test_id, user_id in settings_writes.values_list("record_id", "user"):
        settings_writers[int(test_id)].append(user_id)

    tester_ids = {}
    every_tester_id = set()
    for test in tests:
        writers = row_writers[test.pk] or settings_writers[test.pk]
        tester_ids[test.pk] = [user_id for user_id in dict.fromkeys(writers) if user_id]
        every_tester_id.update(tester_ids[test.pk])

    users = User.objects.in_bulk(every_tester_id)
    names = {}
    for test in tests:
        names[test.pk] = [str(users[user_id]) for user_id in tester_ids[test.pk]]
    return names


@dataclass(frozen=True)
class FormerRow:
    """A row as it stood before it was taken out or overwritten."""

    table: str
    # Its values, with the names of its files and its sample in place of their ids.
    row: Json
    reason: str
    is_taken_out: bool

    def as_json(self) -> Json:
        return {"table": self.table, "row": self.row, "reason": self.reason}


def former_rows(session: Session, tests: Sequence[Test]) -> dict[int, list[FormerRow]]:
    """Return, by test id, the rows that were removed or overwritten, and that are not back."""
    changes = AuditEntry.objects.filter(
        belongs_to=session.belongs_to, record_type=_ENTRY, before__has_key="values"
    ).order_by("pk")
    if not changes.exists():
        return {}
    tests_by_id = {test.pk: test for test in tests}
    # By entry id, its test's id and its table's name. Only the trail still has those of a removed entry.
    places: dict[str, tuple[int, str]] = {}
    present_rows: dict[int, list[Json]] = defaultdict(list)
    present_identities: dict[int, set[str]] = defaultdict(set)
    for test in tests:
        for entry in test.entries.all():
            places[str(entry.pk)] = (test.pk, entry.table)
            present_rows[test.pk].append(entry.values)
            present_identities[test.pk].add(_identity(entry.declaration, entry.values))
    for removal in changes.filter(after__isnull=True):
        places[removal.record_id] = (removal.before["test"], removal.before["table"])

    serial_numbers = dict(session.eut.samples.values_list("pk", "serial_number"))
    file_names = {str(pk): name for pk, name in session.uploads.values_list("pk", "name")}
    rows_by_test = defaultdict(list)
    for change in changes:
        if change.record_id not in places:
            continue
        test_id, table_name = places[change.record_id]
        if test_id not in tests_by_id:
            continue
        table = tests_by_id[test_id].declaration.table(table_name)
        old_values = change.before["values"]
        is_gone = _identity(table, old_values) not in present_identities[test_id]
        was_removed = change.after is None
        # A row that now names another file or trace has taken the old one out of the test.
        is_taken_out = is_gone and (was_removed or table.names_files)
        if not is_taken_out and any(_holds_all_of(table, row, old_values) for row in present_rows[test_id]):
            continue
        row = _with_names(table, change.before, file_names, serial_numbers)
        rows_by_test[test_id].append(FormerRow(table_name, row, change.reason, is_taken_out))
    return rows_by_test


def _with_names(
    table: Table, old_entry: Json, file_names: Mapping[str, str], serial_numbers: Mapping[int, str]
) -> Json:
    """Return an entry's old values, with the names of its files and the serial number of its sample."""
    row = dict(old_entry["values"])
    for name in table.file_fields:
        if name in row:
            row[name] = file_names.get(row[name])
    if old_entry.get("sample") in serial_numbers:
        row["sample"] = serial_numbers[old_entry["sample"]]
    return row


def _holds_all_of(table: Table, row: Json, earlier: Json) -> bool:
    """Return whether `row` still has all that `earlier` measured. Filling in a blank overwrites nothing."""
    return all(row.get(name) == value for name, value in earlier.items() if name not in table.descriptive)


def failed_instruments_left(session: Session, tests: Sequence[Test]) -> dict[int, list[str]]:
    """Return, by test id, the instruments with a failed check that a new set-up or date left behind."""
    changes = AuditEntry.objects.filter(
        belongs_to=session.belongs_to,
        record_type=_TEST,
        before__has_any_keys=["equipment", "equipment_setup", "tested_on"],
    ).order_by("pk")
    failed_earlier: dict[int, set[str]] = defaultdict(set)
    # After an edit of a test's set-up or date, its set-up record is replaced in the next audit entry.
    just_edited_ids = set()
    for change in changes:
        test_id = int(change.record_id)
        before = change.before or {}
        if "equipment" not in before:
            just_edited_ids.add(test_id)
        elif test_id in just_edited_ids:
            failed_earlier[test_id] |= _failed_instruments(before["equipment"])
            just_edited_ids.remove(test_id)
    return {test.pk: sorted(failed_earlier[test.pk] - _failed_instruments(test.equipment)) for test in tests}


def _failed_instruments(setup_record: Json) -> set[str]:
    instruments = setup_record.get("instruments", ())
    return {
        instrument["name"] for instrument in instruments if instrument["state"] == CalibrationState.FAILED
    }


def _identity(table: Table, values: Json) -> str:
    """Return what tells a row from others. A row of a file stays the same while it names the same trace."""
    if table.names_files:
        return repr(table.files.source_of(values))
    return repr(sorted(values.items(), key=lambda item: item[0]))

"""What the audit trail says of a session's rows: who entered them, and what they were before."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from emclab.accounts.models import AuditEntry, User
from emclab.equipment.traceability import CalibrationState
from emclab.kinds.declaration import Table
from emclab.kinds.schema import Json
from measurements.models import Entry, Session, Test

_ENTRY, _TEST = Entry._meta.label_lower, Test._meta.label_lower


def testers_of(session: Session, tests: Sequence[Test]) -> dict[int, list[str]]:
    """By test id, the names of those who entered its rows; or its settings, if it has no rows."""
    trail = AuditEntry.objects.filter(belongs_to=session.belongs_to, after__isnull=False).order_by("pk")
    test_of_entry = {str(entry.pk): test.pk for test in tests for entry in test.entries.all()}
    of_rows: dict[int | None, list[int | None]] = defaultdict(list)
    for entry_id, user_id in trail.filter(record_type=_ENTRY).values_list("record_id", "user"):
        of_rows[test_of_entry.get(entry_id)].append(user_id)
    of_settings: dict[int, list[int | None]] = defaultdict(list)
    for test_id, user_id in trail.filter(record_type=_TEST, after__has_key="settings").values_list(
        "record_id", "user"
    ):
        of_settings[int(test_id)].append(user_id)
    ids = {test.pk: dict.fromkeys(of_rows[test.pk] or of_settings[test.pk]) for test in tests}
    users = User.objects.in_bulk({pk for found in ids.values() for pk in found if pk})
    return {test_id: [str(users[pk]) for pk in found if pk] for test_id, found in ids.items()}


@dataclass(frozen=True)
class FormerRow:
    """A row as it stood before it was taken out or overwritten."""

    table: str
    # With the names of its files and its sample.
    row: Json
    reason: str
    is_taken_out: bool

    def as_json(self) -> Json:
        return {"table": self.table, "row": self.row, "reason": self.reason}


def former_rows(session: Session, tests: Sequence[Test]) -> dict[int, list[FormerRow]]:
    """By test id, the rows that were removed or overwritten, and that are not back."""
    changes = AuditEntry.objects.filter(
        belongs_to=session.belongs_to, record_type=_ENTRY, before__has_key="values"
    ).order_by("pk")
    if not changes.exists():
        return {}
    tests_by_id = {test.pk: test for test in tests}
    places: dict[str, tuple[int, str]] = {}
    present: dict[int, list[Json]] = defaultdict(list)
    identities = set()
    for test in tests:
        for entry in test.entries.all():
            places[str(entry.pk)] = test.pk, entry.table
            present[test.pk].append(entry.values)
            identities.add((test.pk, _identity(entry.declaration, entry.values)))
    for change in changes.filter(after__isnull=True):
        places[change.record_id] = change.before["test"], change.before["table"]
    serial_numbers = dict(session.eut.samples.values_list("pk", "serial_number"))
    file_names = {str(pk): name for pk, name in session.uploads.values_list("pk", "name")}
    former = defaultdict(list)
    for change in changes:
        test_id, table_name = places.get(change.record_id, (0, ""))
        if test_id not in tests_by_id:
            continue
        table, values = tests_by_id[test_id].declaration.table(table_name), change.before["values"]
        is_gone = (test_id, _identity(table, values)) not in identities
        is_taken_out = is_gone and (change.after is None or table.names_files)
        if not is_taken_out and any(_holds_all_of(table, row, values) for row in present[test_id]):
            continue
        row = values | {name: file_names.get(values[name]) for name in table.file_fields if name in values}
        if change.before.get("sample") in serial_numbers:
            row["sample"] = serial_numbers[change.before["sample"]]
        former[test_id].append(FormerRow(table_name, row, change.reason, is_taken_out))
    return former


def _holds_all_of(table: Table, row: Json, earlier: Json) -> bool:
    """Whether `row` still has all that `earlier` measured. Filling in a blank overwrites nothing."""
    return all(row.get(name) == value for name, value in earlier.items() if name not in table.descriptive)


def failed_instruments_left(session: Session, tests: Sequence[Test]) -> dict[int, list[str]]:
    """By test id, the instruments with a failed check that a new set-up or date left behind."""
    edits = AuditEntry.objects.filter(
        belongs_to=session.belongs_to,
        record_type=_TEST,
        before__has_any_keys=["equipment", "equipment_setup", "tested_on"],
    ).order_by("pk")
    failed: dict[int, set[str]] = defaultdict(set)
    was_edited: dict[int, bool] = defaultdict(bool)
    for edit in edits:
        test_id, before = int(edit.record_id), edit.before or {}
        # The set-up is traced again in the entry that follows the edit.
        if was_edited[test_id] and "equipment" in before:
            failed[test_id] |= _failed_instruments(before["equipment"])
        was_edited[test_id] = "equipment" not in before
    return {test.pk: sorted(failed[test.pk] - _failed_instruments(test.equipment)) for test in tests}


def _failed_instruments(traced: Json) -> set[str]:
    instruments = traced.get("instruments", ())
    return {
        instrument["name"] for instrument in instruments if instrument["state"] == CalibrationState.FAILED
    }


def _identity(table: Table, values: Json) -> str:
    """What tells a row from others. A row of a file stays the same row while it names the same trace."""
    if table.names_files:
        return repr(table.files.source_of(values))
    return repr(sorted(values.items(), key=lambda item: item[0]))

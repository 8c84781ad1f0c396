"""What the audit trail says of a session's rows: who entered them, and which were taken out."""

from collections import defaultdict
from collections.abc import Sequence

from emclab.accounts.models import AuditEntry, User
from emclab.kinds.schema import Json
from emclab.measurements.models import Entry, Session, Test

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


def rows_taken_out(session: Session, tests: Sequence[Test]) -> dict[int, list[Json]]:
    """By test id, the rows that were removed, or whose file was swapped, and that are not back."""
    changes = AuditEntry.objects.filter(
        belongs_to=session.belongs_to, record_type=_ENTRY, before__has_key="values"
    ).order_by("pk")
    if not changes.exists():
        return {}
    places = {str(entry.pk): (test.pk, entry.table) for test in tests for entry in test.entries.all()}
    for change in changes.filter(after__isnull=True):
        places[change.record_id] = change.before["test"], change.before["table"]
    samples = dict(session.eut.samples.values_list("pk", "serial_number"))
    files = {str(pk): name for pk, name in session.uploads.values_list("pk", "name")}
    present = {(test.pk, _identity(entry.values)) for test in tests for entry in test.entries.all()}
    taken_out = defaultdict(list)
    for change in changes:
        test_id, table = places.get(change.record_id, (0, ""))
        values = change.before["values"]
        if (change.after is None or "file" in values) and (test_id, _identity(values)) not in present:
            row = values | {
                name: files.get(values[name]) for name in ("file", "ambient_file") if name in values
            }
            if change.before.get("sample") in samples:
                row["sample"] = samples[change.before["sample"]]
            taken_out[test_id].append({"table": table, "row": row, "reason": change.reason})
    return taken_out


def _identity(values: Json) -> str:
    """A file that is still in the test, say on its right line now, was not taken out."""
    if "file" in values:
        return repr([values["file"], values.get("trace") or 1])
    return repr(sorted(values.items(), key=lambda item: item[0]))

"""The one way in which a test's rows are written: by forms, the grid, imports and the API alike."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from django.utils.translation import gettext as _

from emclab.accounts.models import User
from emclab.kinds.declaration import Table
from emclab.kinds.schema import InvalidDocument, Json, parse
from emclab.refusals import Conflict, Refusal
from measurements.documents import document_for
from measurements.edit_lock import drafting
from measurements.models import Entry, Sample, Session, Test, Upload
from measurements.receipt import tested_before_receipt
from measurements.unjudged import keep_unjudged
from measurements.uploads import SessionFiles


class RowChanges:
    """Writes rows of a locked test. A row's `fields` are its parsed `values` and its `sample`."""

    def __init__(self, test: Test) -> None:
        self.test = test
        # By entry id, the prefix of its fields in a refusal. Only these rows are checked against their files.
        self.blame: Mapping[int, str] = {}
        self._has_kept_the_document = False

    def add(self, table: Table, fields: Json, source: Upload | None = None) -> Entry:
        # The row is parsed already; `store` would look up its test and sample again, thousands of times.
        return Entry.objects.create(test=self.test, table=table.name, source=source, version=1, **fields)

    def correct(self, entry: Entry, fields: Json, seen_version: int | None = None) -> Entry:
        self._keep_the_document()
        return entry.store(fields | {"version": seen_version})

    def remove(self, entry: Entry, seen_version: int | None = None) -> None:
        entry.expect_version(seen_version)
        self._keep_the_document()
        entry.delete()

    def _keep_the_document(self) -> None:
        """Before the first row is overwritten, so that a worker still judges what the test showed."""
        if not self._has_kept_the_document:
            keep_unjudged(self.test.session, [self.test])
            self._has_kept_the_document = True


@contextmanager
def changing_rows(user: User, test: Test, purpose: str, reason: str = "") -> Iterator[RowChanges]:
    """Checks the role and locks the test. All changes are undone unless the test is valid after them."""
    with drafting(user, test.session, purpose, reason):
        changes = RowChanges(locked_live(test))
        yield changes
        validate(changes.test, changes.blame)


def locked_live(test: Test) -> Test:
    test = test.locked()
    if test.removed:
        raise Conflict(_("Someone has removed this test in the meantime."))
    return test


def sample_named(session: Session, serial_number: str | None) -> Sample:
    samples = {sample.serial_number: sample for sample in session.samples.all()}
    if serial_number is None and len(samples) == 1:
        return next(iter(samples.values()))
    if serial_number not in samples:
        raise Refusal({"sample": _("Must be one of {expected}.").format(expected=", ".join(samples))})
    return samples[serial_number]


def validate(test: Test, blame: Mapping[int, str] | None = None, *, is_new: bool = False) -> None:
    """Checks the whole document, and against their files only the entries under `blame`, or else all.

    Problems in those entries get the prefix that `blame` gives.
    """
    test = test.session.tests.live().get(pk=test.pk)
    kind, equipment, entries = test.declaration, test.session.facts(), list(test.entries.all())
    if cause := tested_before_receipt([test], test.session.samples.all()):
        raise Refusal({"tested_on" if blame is None else "": cause})
    try:
        document = parse(kind.document, document_for(test, equipment))
        if blame is not None:
            rows = {table.name: iter(getattr(document, table.name)) for table in kind.tables}
            kept = [
                (entry, row) for entry in entries if (row := next(rows[entry.table])) and entry.pk in blame
            ]
            entries = [entry for entry, _row in kept]
            only = {name: [row for entry, row in kept if entry.table == name] for name in rows}
            document = document.model_copy(update=only)
        # A row that an earlier version stored must not stop every other change to its test.
        if is_new or blame:
            kind.check_entry(document)
        kind.validate_files(document, SessionFiles(test.session))
    except InvalidDocument as invalid:
        raise Refusal(
            {_blamed(entries, path, blame or {}): text for path, text in invalid.problems.items()}
        ) from None


def _blamed(entries: Sequence[Entry], path: str, blame: Mapping[int, str]) -> str:
    table, index, name = [*path.split(".", 2), "", ""][:3]
    own = [entry for entry in entries if entry.table == table]
    if index.isdigit() and int(index) < len(own) and own[int(index)].pk in blame:
        return (blame[own[int(index)].pk] + name).rstrip(".")
    return path

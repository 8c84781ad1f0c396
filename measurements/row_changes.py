"""The one way in which a test's rows are written: by forms, the grid, imports and the API alike."""

from collections.abc import Container, Iterator, Mapping, Sequence
from contextlib import contextmanager

from django.utils.translation import gettext as _

from emclab.accounts.models import User
from emclab.kinds.declaration import Table
from emclab.kinds.schema import InvalidDocument, Json, Part, parse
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
        self.refusal_prefixes: Mapping[int, str] = {}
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
        """Keep the document before a row is overwritten, so that a worker still judges what it showed."""
        if not self._has_kept_the_document:
            keep_unjudged(self.test.session, [self.test])
            self._has_kept_the_document = True


@contextmanager
def changing_rows(user: User, test: Test, purpose: str, reason: str = "") -> Iterator[RowChanges]:
    """Check the role and lock the test. All changes are undone unless the test is valid after them."""
    with drafting(user, test.session, purpose, reason):
        changes = RowChanges(locked_live(test))
        yield changes
        validate(changes.test, changes.refusal_prefixes)


def locked_live(test: Test) -> Test:
    """Lock a test and return it as it now stands, unless it has been removed."""
    test = test.locked()
    if test.removed:
        raise Conflict(_("Someone has removed this test in the meantime."))
    return test


def sample_named(session: Session, serial_number: str | None) -> Sample:
    """Return the session's sample with this serial number. Its only sample need not be named."""
    samples = {sample.serial_number: sample for sample in session.samples.all()}
    if serial_number is None and len(samples) == 1:
        (only_sample,) = samples.values()
        return only_sample
    if serial_number not in samples:
        raise Refusal({"sample": _("Must be one of {expected}.").format(expected=", ".join(samples))})
    return samples[serial_number]


def validate(test: Test, blame: Mapping[int, str] | None = None, *, is_new: bool = False) -> None:
    """Refuse a test whose document is not valid as it is now stored.

    `blame` names the entries that were just written, by id, each with the prefix that its fields get in a
    refusal. Only those are checked against their files. Without `blame`, all entries are.
    """
    test = test.session.tests.live().get(pk=test.pk)
    kind = test.declaration
    eut_facts = test.session.facts()
    entries = list(test.entries.all())
    if cause := tested_before_receipt([test], test.session.samples.all()):
        field_name = "tested_on" if blame is None else ""
        raise Refusal({field_name: cause})
    try:
        document = parse(kind.document, document_for(test, eut_facts))
        if blame is not None:
            document = document.model_copy(update=_parsed_rows_of(test, document, entry_ids=blame))
            entries = [entry for entry in entries if entry.pk in blame]
        # A row that an earlier version stored must not stop every other change to its test.
        if is_new or blame:
            kind.check_entry(document)
        kind.validate_files(document, SessionFiles(test.session))
    except InvalidDocument as invalid:
        problems = {}
        for path, text in invalid.problems.items():
            problems[_path_in_refusal(path, entries, blame or {})] = text
        raise Refusal(problems) from None


def _parsed_rows_of(test: Test, document: Part, entry_ids: Container[int]) -> dict[str, list[Part]]:
    """Return, by table, the rows of a parsed document that come from these entries."""
    rows_by_table = {}
    for table in test.declaration.tables:
        entries = [entry for entry in test.entries.all() if entry.table == table.name]
        # The test's own rows come first, in their entries' order. A shared table may have more after them.
        pairs = zip(entries, getattr(document, table.name), strict=False)
        rows_by_table[table.name] = [row for entry, row in pairs if entry.pk in entry_ids]
    return rows_by_table


def _path_in_refusal(path: str, entries: Sequence[Entry], prefixes: Mapping[int, str]) -> str:
    """Return a problem's path, with its entry's prefix in place of its table and index if there is one."""
    table_name, index, field_name = split_problem_path(path)
    entries_of_table = [entry for entry in entries if entry.table == table_name]
    if index is None or index >= len(entries_of_table):
        return path
    entry = entries_of_table[index]
    if entry.pk not in prefixes:
        return path
    return (prefixes[entry.pk] + field_name).rstrip(".")


def split_problem_path(path: str) -> tuple[str, int | None, str]:
    """Split `<table>.<index>.<field>` into its parts. The index is None where the path names no row."""
    table_name, _dot, rest = path.partition(".")
    index, _dot, field_name = rest.partition(".")
    if not index.isdigit():
        return table_name, None, field_name
    return table_name, int(index), field_name

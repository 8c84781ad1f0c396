"""Adds, changes and removes a session's tests, and a test's entries."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from emclab.accounts.models import User
from emclab.equipment.traceability import setup_facts
from emclab.kinds.declaration import Table
from emclab.kinds.evaluation import kind_of
from emclab.kinds.registry import KINDS
from emclab.kinds.schema import Json, parse, plain
from emclab.refusals import Conflict, Refusal, refusing_invalid
from measurements.documents import document_for, fills, known_facts, require_slot
from measurements.edit_lock import drafting
from measurements.models import Entry, Sample, Session, Test, Upload
from measurements.row_changes import RowChanges, changing_rows, locked_live, sample_named, validate
from measurements.setup_records import current_record, refreshed_record
from measurements.unjudged import keep_unjudged

# What places a test in the plan. Readings taken in one place never move to another.
PLACE = ("session", "kind", "port", "mode", "retest_of")


def save_test(user: User, test: Test | None, values: Mapping[str, Any]) -> Test:
    """Change a test, or add one if `test` is None.

    `values["document"]` holds the kind's settings and, for a new test, any rows.
    """
    fields = {name: value for name, value in values.items() if name != "document"}
    document = values.get("document", {})
    if test is None:
        fields["kind"] = _kind_name(values)
        return _add_test(user, fields, document)
    return _change_test(user, test, fields, document)


def _add_test(user: User, fields: Json, document: Any) -> Test:
    with drafting(user, fields["session"], gettext_noop("Added a test")) as session:
        test = _new_test(session, fields)
        settings, rows_by_table = _split_document(test, document)
        _store_test(test, fields, settings)
        for name, rows in rows_by_table.items():
            _add_rows(RowChanges(test), table_named(test, name), rows, f"{name}.")
        validate(test, is_new=True)
    return test


def _change_test(user: User, test: Test, fields: Json, document: Any) -> Test:
    with drafting(user, test.session, gettext_noop("Changed a test")) as session:
        test = locked_live(test)
        _require_same_place(test, fields)
        settings, rows_by_table = _split_document(test, document)
        if rows_by_table:
            cause = _("Rows of an existing test change one by one, as entries.")
            raise Refusal(dict.fromkeys(rows_by_table, cause))
        keep_unjudged(session, session.tests.live().filter(pk=test.pk))
        _store_test(test, fields, settings)
        validate(test)
    return test


def remove_test(user: User, test: Test, reason: str) -> None:
    """Take a test out of the plan. If it has data, the report still prints it."""
    with drafting(user, test.session, gettext_noop("Removed a test"), reason) as session:
        if test.retests.filter(removed=False).exists():
            raise Conflict(_("This test has a retest, and must stay in the report beside it."))
        test = locked_live(test)
        removal = {"reason": reason, "port_name": str(test.port or ""), "sample": str(test.sample or "")}
        document = document_for(test, session.facts())
        test.store({"removed": True, "removal": removal, "removed_document": document})


def add_entries(
    user: User, test: Test, table_name: str, rows: Sequence[Json], source: Upload | None = None
) -> list[Entry]:
    """Add all of the rows to a table, or none. A refusal names its fields as `<index in rows>.<field>`."""
    with changing_rows(user, test, gettext_noop("Entered data")) as changes:
        entries = _add_rows(changes, table_named(changes.test, table_name), rows, source=source)
        changes.refusal_prefixes = {entry.pk: f"{index}." for index, entry in enumerate(entries)}
    return entries


def add_entry(user: User, test: Test, table_name: str, row: Json) -> Entry:
    """Add one row to a table. A refusal names its fields with no index before them."""
    try:
        return add_entries(user, test, table_name, [row])[0]
    except Refusal as refusal:
        problems = {name.removeprefix("0."): text for name, text in refusal.problems.items()}
        raise type(refusal)(problems) from None


def change_entry(user: User, entry: Entry, row: Json, version: int | None = None, reason: str = "") -> Entry:
    with changing_rows(user, entry.test, gettext_noop("Corrected an entry"), reason) as changes:
        table = entry.declaration
        entry = changes.correct(entry.locked(), _entry_fields(changes.test, table, row), version)
        changes.refusal_prefixes = {entry.pk: ""}
    return entry


def remove_entry(user: User, entry: Entry, version: int | None = None, reason: str = "") -> None:
    with changing_rows(user, entry.test, gettext_noop("Removed an entry"), reason) as changes:
        changes.remove(entry.locked(), version)


def table_named(test: Test, name: str) -> Table:
    tables = {table.name: table for table in test.declaration.tables}
    if name not in tables:
        raise Refusal({"table": _("Must be one of {expected}.").format(expected=", ".join(tables))})
    return tables[name]


def _require_same_place(test: Test, fields: Json) -> None:
    for name in PLACE:
        present = getattr(test, name)
        if fields.get(name, present) != present:
            raise Refusal({name: _("This is fixed once the test exists. Add another test instead.")})


def _store_test(test: Test, fields: Json, settings: Json) -> None:
    earlier_setup_id, earlier_date = test.equipment_setup_id, test.tested_on
    test.store(fields | {"settings": settings, "sample": _tested_sample(test, fields)})
    is_same_measurement = test.equipment_setup_id == earlier_setup_id and test.tested_on == earlier_date
    _record_setup(test, keeps_uncertainty=is_same_measurement)


def _record_setup(test: Test, *, keeps_uncertainty: bool) -> None:
    had_factors = _has_factors(test)
    if keeps_uncertainty:
        test.equipment = refreshed_record(test)
    else:
        test.equipment = current_record(test)
    if had_factors and not _has_factors(test):
        for entry in test.entries.all():
            if entry.declaration.files.needs_factors(entry.values):
                cause = _("This test's scans rely on the set-up's factors. Choose a set-up that has them.")
                raise Refusal({"equipment_setup": cause})
    test.save(update_fields=["equipment"])


def _has_factors(test: Test) -> bool:
    return bool(test.equipment and setup_facts(test.equipment).corrections)


def _kind_name(values: Mapping[str, Any]) -> str:
    """Return the name of a new test's kind. It may be given as documents give it, by the kind's `tag`."""
    if values["kind"] in KINDS:
        return str(values["kind"])
    document = values.get("document")
    if not isinstance(document, dict):
        document = {}
    with refusing_invalid():
        return kind_of(document | {"kind": values["kind"]}).name


def _new_test(session: Session, fields: Json) -> Test:
    """Return an unsaved test in the place that `fields` name, if the plan has room for it there."""
    place = {name: fields[name] for name in PLACE if name in fields}
    place["session"] = session
    test = Test(**place)
    slot = require_slot(test, session)
    if any(fills(omission, slot) for omission in session.omissions.filter(kind=test.kind)):
        raise Conflict(_("This test is marked as left out. Put it back into the plan first."))
    original = test.retest_of
    if original:
        is_same_place = (
            original.session_id == session.pk and original.kind == test.kind and fills(original, slot)
        )
        if original.removed or not is_same_place:
            raise Refusal(
                {"retest_of": _("A retest repeats a test of this session, on its port and in its mode.")}
            )
        if original.retests.filter(removed=False).exists():
            raise Conflict(_("This test already has a retest. Retest that one."))
    return test


def _tested_sample(test: Test, fields: Json) -> Sample | None:
    """Return the sample that the test is made on, or None for a kind whose rows name their samples."""
    sample: Sample | None = fields.get("sample") or test.sample
    if sample is None and test.retest_of:
        sample = test.retest_of.sample
    if not test.declaration.one_sample:
        if sample:
            raise Refusal({"sample": _("In this kind of test, each reading names its sample.")})
        return None
    if sample and sample.eut_id != test.session.eut_id:
        raise Refusal({"sample": _("Choose at least one of this EUT's samples.")})
    sample = sample_named(test.session, sample.serial_number if sample else None)
    related_tests = []
    if test.retest_of:
        related_tests.append(test.retest_of)
    if test.pk:
        related_tests.extend(test.retests.filter(removed=False))
    if any(related.sample != sample for related in related_tests):
        raise Refusal({"sample": _("A retest is made on the same sample as the original.")})
    return sample


def _split_document(test: Test, document: Any) -> tuple[Json, dict[str, list[Any]]]:
    """Return a given document's settings, laid over the stored ones, and its rows by table."""
    if not isinstance(document, dict):
        raise Refusal({"document": _("Must be an object.")})
    kind = test.declaration
    table_names = [table.name for table in kind.tables]
    facts = {**kind.identity, **known_facts(test, test.session.facts())}
    settings = dict(test.settings)
    rows_by_table = {}
    for name, value in document.items():
        if name in kind.settings:
            settings[name] = value
        elif name in table_names:
            if not isinstance(value, list):
                raise Refusal({name: _("Must be a list.")})
            rows_by_table[name] = value
        elif name in kind.document.model_fields:
            expected = facts.get(name, kind.document.model_fields[name].default)
            if plain(expected) != value:
                raise Refusal({name: _("This follows from the EUT and the session, which say otherwise.")})
        else:
            raise Refusal({name: _("There is no such field.")})
    settings = {name: value for name, value in settings.items() if value is not None}
    return _parse_settings(test, settings, facts), rows_by_table


def _parse_settings(test: Test, settings: Json, facts: Json) -> Json:
    """Check the settings, and return them as they are stored."""
    kind = test.declaration
    # They are checked with the stored rows, since a setting can be valid only together with those.
    if test.pk:
        stored_document = document_for(test, test.session.facts())
    else:
        stored_document = {table.name: [] for table in kind.tables}
    other_fields = {name: value for name, value in stored_document.items() if name not in kind.settings}
    with refusing_invalid():
        parsed = parse(kind.document, other_fields | facts | settings)
    # A setting that nobody typed and that the facts supply is not stored, so that it goes on following them.
    from_facts = facts.keys() - settings.keys()
    stored_names = set(kind.settings) - from_facts
    stored_settings: Json = parsed.model_dump(mode="json", include=stored_names, exclude_none=True)
    return stored_settings


def _add_rows(
    changes: RowChanges, table: Table, rows: Sequence[Any], prefix: str = "", source: Upload | None = None
) -> list[Entry]:
    fields_of_rows = []
    problems = {}
    for index, row in enumerate(rows):
        try:
            fields_of_rows.append(_entry_fields(changes.test, table, row))
        except Refusal as refusal:
            for name, text in refusal.problems.items():
                path = f"{prefix}{index}.{name}".rstrip(".")
                problems[path] = text
    if problems:
        raise Refusal(problems)
    return [changes.add(table, fields, source) for fields in fields_of_rows]


def _entry_fields(test: Test, table: Table, row: Any) -> Json:
    """Parse a row into the `values` and the `sample` that its entry stores."""
    with refusing_invalid():
        values = parse(table.row, row).model_dump(mode="json", exclude_none=True)
    sample = None
    if "sample" in table.row.model_fields:
        sample = sample_named(test.session, values.pop("sample", None))
    return {"values": values, "sample": sample}

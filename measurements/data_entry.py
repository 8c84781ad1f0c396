"""Adding tests to a session, and entries to a test."""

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
    """`values["document"]` holds the kind's settings and, for a new test, any rows."""
    fields = {name: value for name, value in values.items() if name != "document"}
    if test is None:
        fields["kind"] = _kind_name(values)
    purpose = gettext_noop("Changed a test") if test else gettext_noop("Added a test")
    with drafting(user, test.session if test else fields["session"], purpose) as session:
        is_new = test is None
        test = _new_test(session, fields) if test is None else locked_live(test)
        for name in PLACE:
            if fields.get(name, getattr(test, name)) != getattr(test, name):
                raise Refusal({name: _("This is fixed once the test exists. Add another test instead.")})
        settings, tables = _split(test, values.get("document", {}))
        if tables and not is_new:
            raise Refusal(dict.fromkeys(tables, _("Rows of an existing test change one by one, as entries.")))
        if not is_new:
            keep_unjudged(session, session.tests.live().filter(pk=test.pk))
        measured_with = test.equipment_setup_id, test.tested_on
        test.store(fields | {"settings": settings, "sample": _tested_sample(test, fields)})
        _record_setup(test, keeps_uncertainty=measured_with == (test.equipment_setup_id, test.tested_on))
        for name, rows in tables.items():
            _add_rows(RowChanges(test), table_named(test, name), rows, f"{name}.")
        validate(test, is_new=is_new)
    return test


def remove_test(user: User, test: Test, reason: str) -> None:
    """It leaves the plan. If it has data, the report still prints it."""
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
    """All or none. A refusal's fields are `<index in rows>.<field>`."""
    with changing_rows(user, test, gettext_noop("Entered data")) as changes:
        entries = _add_rows(changes, table_named(changes.test, table_name), rows, source=source)
        changes.blame = {entry.pk: f"{index}." for index, entry in enumerate(entries)}
    return entries


def add_entry(user: User, test: Test, table_name: str, row: Json) -> Entry:
    try:
        return add_entries(user, test, table_name, [row])[0]
    except Refusal as refusal:
        raise type(refusal)(
            {name.removeprefix("0."): text for name, text in refusal.problems.items()}
        ) from None


def change_entry(user: User, entry: Entry, row: Json, version: int | None = None, reason: str = "") -> Entry:
    with changing_rows(user, entry.test, gettext_noop("Corrected an entry"), reason) as changes:
        table = entry.declaration
        entry = changes.correct(entry.locked(), _entry_fields(changes.test, table, row), version)
        changes.blame = {entry.pk: ""}
    return entry


def remove_entry(user: User, entry: Entry, version: int | None = None, reason: str = "") -> None:
    with changing_rows(user, entry.test, gettext_noop("Removed an entry"), reason) as changes:
        changes.remove(entry.locked(), version)


def table_named(test: Test, name: str) -> Table:
    tables = {table.name: table for table in test.declaration.tables}
    if name not in tables:
        raise Refusal({"table": _("Must be one of {expected}.").format(expected=", ".join(tables))})
    return tables[name]


def _record_setup(test: Test, *, keeps_uncertainty: bool) -> None:
    had_factors = _has_factors(test)
    test.equipment = refreshed_record(test) if keeps_uncertainty else current_record(test)
    if had_factors and not _has_factors(test):
        for entry in test.entries.all():
            if entry.declaration.files.needs_factors(entry.values):
                cause = _("This test's scans rely on the set-up's factors. Choose a set-up that has them.")
                raise Refusal({"equipment_setup": cause})
    test.save(update_fields=["equipment"])


def _has_factors(test: Test) -> bool:
    return bool(test.equipment and setup_facts(test.equipment).corrections)


def _kind_name(values: Mapping[str, Any]) -> str:
    """A kind may also be named as its documents name it, by the fields of its `tag`."""
    if values["kind"] in KINDS:
        return str(values["kind"])
    document = values.get("document")
    with refusing_invalid():
        return kind_of((document if isinstance(document, dict) else {}) | {"kind": values["kind"]}).name


def _new_test(session: Session, fields: Mapping[str, Any]) -> Test:
    test = Test(**{name: fields[name] for name in PLACE if name in fields} | {"session": session})
    slot = require_slot(test, session)
    if any(fills(omission, slot) for omission in session.omissions.filter(kind=test.kind)):
        raise Conflict(_("This test is marked as left out. Put it back into the plan first."))
    if original := test.retest_of:
        if (original.session_id, original.kind, original.removed) != (
            session.pk,
            test.kind,
            False,
        ) or not fills(original, slot):
            raise Refusal(
                {"retest_of": _("A retest repeats a test of this session, on its port and in its mode.")}
            )
        if original.retests.filter(removed=False).exists():
            raise Conflict(_("This test already has a retest. Retest that one."))
    return test


def _tested_sample(test: Test, fields: Mapping[str, Any]) -> Sample | None:
    sample: Sample | None = fields.get("sample") or test.sample or (test.retest_of or test).sample
    if not test.declaration.one_sample:
        if sample:
            raise Refusal({"sample": _("In this kind of test, each reading names its sample.")})
        return None
    if sample and sample.eut_id != test.session.eut_id:
        raise Refusal({"sample": _("Choose at least one of this EUT's samples.")})
    sample = sample_named(test.session, sample.serial_number if sample else None)
    related = [test.retest_of, *(test.retests.filter(removed=False) if test.pk else ())]
    if any(other and other.sample != sample for other in related):
        raise Refusal({"sample": _("A retest is made on the same sample as the original.")})
    return sample


def _split(test: Test, document: Any) -> tuple[Json, dict[str, list[Any]]]:
    """A document's settings, laid over the stored ones, and its rows by table."""
    if not isinstance(document, dict):
        raise Refusal({"document": _("Must be an object.")})
    kind = test.declaration
    facts = {**kind.identity, **known_facts(test, test.session.facts())}
    settings, tables = dict(test.settings), {}
    for name, value in document.items():
        if name in kind.settings:
            settings[name] = value
        elif name in (table.name for table in kind.tables):
            if not isinstance(value, list):
                raise Refusal({name: _("Must be a list.")})
            tables[name] = value
        elif name not in kind.document.model_fields:
            raise Refusal({name: _("There is no such field.")})
        elif plain(facts.get(name, kind.document.model_fields[name].default)) != value:
            raise Refusal({name: _("This follows from the EUT and the session, which say otherwise.")})
    settings = {name: value for name, value in settings.items() if value is not None}
    # With its stored rows, since a setting can be valid only together with them.
    stored = (
        document_for(test, test.session.facts()) if test.pk else {table.name: [] for table in kind.tables}
    )
    rest = {name: value for name, value in stored.items() if name not in kind.settings}
    with refusing_invalid():
        parsed = parse(kind.document, rest | facts | settings)
    return parsed.model_dump(
        mode="json", include=set(kind.settings) - (facts.keys() - settings.keys()), exclude_none=True
    ), tables


def _add_rows(
    changes: RowChanges, table: Table, rows: Sequence[Any], prefix: str = "", source: Upload | None = None
) -> list[Entry]:
    fields = []
    problems: dict[str, str] = {}
    for index, row in enumerate(rows):
        try:
            fields.append(_entry_fields(changes.test, table, row))
        except Refusal as refusal:
            problems |= {
                f"{prefix}{index}.{name}".rstrip("."): text for name, text in refusal.problems.items()
            }
    if problems:
        raise Refusal(problems)
    return [changes.add(table, values, source) for values in fields]


def _entry_fields(test: Test, table: Table, row: Any) -> Json:
    with refusing_invalid():
        values = parse(table.row, row).model_dump(mode="json", exclude_none=True)
    sample = (
        sample_named(test.session, values.pop("sample", None)) if "sample" in table.row.model_fields else None
    )
    return {"values": values, "sample": sample}

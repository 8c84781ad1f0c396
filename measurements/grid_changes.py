"""Saves the rows of a spreadsheet. Each row is saved or refused on its own, and a repeat changes nothing."""

import secrets
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Annotated

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop
from pydantic import Field

from emclab.accounts.access import TECHNICIANS, require
from emclab.accounts.audit_context import acting, attributed
from emclab.accounts.models import User
from emclab.kinds.schema import Flag, InvalidDocument, Json, Part, parse
from emclab.refusals import Refusal
from measurements import unsaved_rows
from measurements.edit_lock import drafting, require_draft
from measurements.grid import Sheet
from measurements.models import AwaitedRow, Entry, RowKey, Session, Test
from measurements.row_changes import RowChanges, changing_rows, locked_live
from measurements.uploads import SessionFiles


class Change(Part):
    key: Annotated[str, Field(pattern=r"^[0-9a-z-]{1,40}$")]
    # The row as the technician saw it before typing. Empty for a new one.
    tag: str = ""
    cells: dict[str, str] = {}
    remove: Flag = False
    # The browser holds these cells and cannot save them yet: they are half typed, or wait to be checked.
    hold: Flag = False
    # The browser no longer holds what it reported. The stored row stays as it is.
    release: Flag = False


class _NothingChanged(Exception):
    """Leaves the transaction, so that nobody becomes a contributor and no worker is woken for nothing."""


def save_rows(user: User, test: Test, table: str, changes: Sequence[Change]) -> list[Json]:
    """For each change: its `outcome`, any `problems`, and the stored `row`.

    The outcome is saved, invalid or conflict; or held or released, where the browser only reported that.
    """
    if len({change.key for change in changes}) < len(changes):
        raise Refusal(_("Name each one only once."))
    require(user, TECHNICIANS)
    with acting(user, gettext_noop("Entered data")):
        session = test.session.locked()
        require_draft(session)
        sheet = _locked_sheet(session, test, table)
        outcomes = _save(user, sheet, [change for change in changes if not (change.hold or change.release)])
        held = {}
        for change in changes:
            if change.release or (change.hold and _is_stored(sheet, change)):
                outcomes[change.key] = {"outcome": "released"}
            elif change.hold:
                outcomes[change.key] = {"outcome": "held"}
            if outcomes[change.key]["outcome"] not in ("saved", "released"):
                held[change.key] = change.cells
        unsaved_rows.release(user, sheet.test, outcomes.keys() - held.keys())
        unsaved_rows.hold(user, sheet.test, table, held)
    return [{"key": key, "row": sheet.shown(key), **outcome} for key, outcome in outcomes.items()]


def _is_stored(sheet: Sheet, change: Change) -> bool:
    """A closing page reports the rows that it is still saving, and the save may arrive first."""
    stored = sheet.rows.get(change.key)
    try:
        return stored is not None and sheet.read(change.cells, may_await=True) == stored.row
    except InvalidDocument:
        return False


def _save(user: User, sheet: Sheet, changes: Sequence[Change]) -> dict[str, Json]:
    outcomes, rows, removals = _sorted_out(sheet, changes)
    for key, problems in _misfits(sheet, rows, removals).items():
        outcomes[key] = {"outcome": "invalid", "problems": problems}
        del rows[key]
    if not (rows or removals):
        return outcomes
    with changing_rows(user, sheet.test, gettext_noop("Entered data")) as row_changes:
        _write(user, sheet, row_changes, rows, removals)
    return outcomes


def await_rows(user: User, test: Test, table: str, current_plot: Callable[[Test], Json]) -> None:
    """Adds the rows that the test's evaluation asks for. `current_plot` is called under the lock."""
    purpose = gettext_noop("Listed the finals to measure")
    with suppress(_NothingChanged), drafting(user, test.session, purpose) as session:
        sheet = _locked_sheet(session, test, table)
        if not (wanted := sheet.still_wanted(current_plot(sheet.test))):
            raise _NothingChanged
        for row in wanted:
            fields = _fields(sheet, row)
            AwaitedRow(test=test, table=table, key=secrets.token_hex(16), origin=fields["values"]).store(
                fields
            )


def _locked_sheet(session: Session, test: Test, table: str) -> Sheet:
    return Sheet(session.tests.live().get(pk=locked_live(test).pk), table)


def _sorted_out(
    sheet: Sheet, changes: Sequence[Change]
) -> tuple[dict[str, Json], dict[str, Json], list[str]]:
    """Each change's outcome so far, the rows to store, and the keys to remove."""
    outcomes: dict[str, Json] = {}
    rows, removals = {}, []
    for change in changes:
        key, stored = change.key, sheet.rows.get(change.key)
        was_there = bool(change.tag) or key in sheet.used_keys or key.startswith("entry-")
        is_stale = change.tag != sheet.tag_of(stored) if stored else was_there
        outcomes[key] = {"outcome": "conflict" if is_stale else "saved"}
        if change.remove:
            if stored is None:
                outcomes[key] = {"outcome": "saved"}
            elif not is_stale:
                removals.append(key)
            continue
        try:
            row = sheet.read(change.cells, may_await=isinstance(stored, AwaitedRow))
        except InvalidDocument as invalid:
            if not is_stale:
                outcomes[key] = {"outcome": "invalid", "problems": invalid.problems}
            continue
        if stored and row == stored.row:
            outcomes[key] = {"outcome": "saved"}
        elif not is_stale:
            rows[key] = row
    return outcomes, rows, removals


def _misfits(sheet: Sheet, rows: dict[str, Json], removals: Sequence[str]) -> dict[str, dict[str, str]]:
    """The problems of rows that the test's document or its correction tables do not admit, by key."""
    test, kind, name = sheet.test, sheet.test.declaration, sheet.table.name
    found: dict[str, dict[str, str]] = {}
    kept = {key for key, stored in sheet.rows.items() if isinstance(stored, Entry)} - set(removals)
    measured = [key for key, row in rows.items() if sheet.is_measured(row)]
    for key in [key for key in measured if key not in kept][max(0, sheet.grid.most_rows - len(kept)) :]:
        found[key] = {"": _("A test takes at most {count} rows.").format(count=sheet.grid.most_rows)}
    for key in measured:
        sample = sheet.samples.get(rows[key].get("sample", ""))
        if sample and sample.received_on and sample.received_on > test.tested_on:
            found[key] = {"sample": _("This sample was received after the test date.")}
    files = SessionFiles(test.session)
    # A failed stage of the checks hides the later ones, so they run until the remaining rows pass.
    while keys := [key for key in measured if key not in found]:
        document = {**kind.identity, **test.settings, **sheet.facts, name: [rows[key] for key in keys]}
        try:
            parsed = parse(kind.document, document)
            kind.check_entry(parsed)
            kind.validate_files(parsed, files)
            break
        except InvalidDocument as invalid:
            for path, text in invalid.problems.items():
                table, index, field = [*path.split(".", 2), "", ""][:3]
                if table != name or not index.isdigit():
                    raise Refusal(text) from None
                found.setdefault(keys[int(index)], {})[field] = text
    return found


def _write(
    user: User, sheet: Sheet, changes: RowChanges, rows: dict[str, Json], removals: Sequence[str]
) -> None:
    with attributed(user, gettext_noop("Removed an entry")):
        for key in removals:
            removed = sheet.rows.pop(key)
            if isinstance(removed, Entry):
                changes.remove(removed)
            else:
                removed.delete()
    new_rows = {}
    with attributed(user, gettext_noop("Corrected an entry")):
        for key, row in rows.items():
            stored = sheet.rows.get(key)
            if isinstance(stored, Entry):
                changes.correct(stored, _fields(sheet, row))
            elif stored and not sheet.is_measured(row):
                stored.store(_fields(sheet, row))
            else:
                new_rows[key] = row
    row_keys = []
    for key, row in new_rows.items():
        if awaited := sheet.rows.get(key):
            awaited.delete()
        sheet.rows[key] = entry = changes.add(sheet.table, _fields(sheet, row))
        row_keys.append(RowKey(test=sheet.test, key=key, entry=entry))
    RowKey.objects.bulk_create(row_keys)


def _fields(sheet: Sheet, row: Json) -> Json:
    values = dict(row)
    return {"sample": sheet.samples.get(values.pop("sample", "")), "values": values}

"""Rows that were typed into the grid and are not in their test. Each stops the submission."""

from collections.abc import Iterable, Mapping

from django.db.models import QuerySet
from django.utils.translation import gettext_noop

from emclab.accounts.access import TECHNICIANS, require
from emclab.accounts.audit_context import acting
from emclab.accounts.models import AuditEntry, User
from measurements.models import Session, Test, UnsavedRow

# A cell is a name or a number. Of anything longer, this much shows what it was.
_MOST_CHARACTERS = 200


def unsaved_rows_of(session: Session) -> QuerySet[UnsavedRow]:
    rows = UnsavedRow.objects.filter(test__session=session, test__removed=False)
    return rows.select_related("test", "user")


def hold(user: User, test: Test, table: str, cells_by_key: Mapping[str, Mapping[str, str]]) -> None:
    """Record that the user's browser holds these rows, in place of what was known of them.

    Call it holding the session's lock.
    """
    release(user, test, cells_by_key)
    UnsavedRow.objects.bulk_create(
        UnsavedRow(test=test, table=table, key=key, user=user, cells=_storable(cells))
        for key, cells in cells_by_key.items()
    )


def release(user: User, test: Test, keys: Iterable[str]) -> None:
    """Record that the user's browser no longer holds these rows: they were saved, or given up."""
    held_rows = test.unsaved_rows.filter(user=user)
    held_keys = set(held_rows.values_list("key", flat=True))
    for key in held_keys.intersection(keys):
        held_rows.filter(key=key).delete()


def discard(user: User, rows: Iterable[UnsavedRow]) -> None:
    """Delete rows whose browser is gone. The audit trail keeps what they held."""
    require(user, TECHNICIANS)
    with acting(user, gettext_noop("Discarded an unsaved row")):
        for row in rows:
            AuditEntry.write(row, {"test": row.test_id, "cells": row.cells, "user": row.user_id}, None)
            row.delete()


def _storable(cells: Mapping[str, str]) -> dict[str, str]:
    return {_storable_text(name): _storable_text(text) for name, text in cells.items()}


def _storable_text(text: str) -> str:
    # PostgreSQL stores no NUL in JSON.
    return text.replace("\0", "")[:_MOST_CHARACTERS]

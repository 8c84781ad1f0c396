"""Who is making the changes that the audit trail records, and why."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Protocol

from django.db import connection, transaction
from django.utils.translation import gettext_noop

_AUDIT_LOCK = 983
WORKER = gettext_noop("worker")
COMMAND_LINE = gettext_noop("command line")


class Person(Protocol):
    @property
    def pk(self) -> int: ...

    def get_username(self) -> str: ...


@dataclass(frozen=True)
class Act:
    """Who is making a change and why, as its audit entries will say."""

    user_id: int | None
    name: str
    purpose: str
    reason: str = ""


_UNATTENDED = Act(None, COMMAND_LINE, gettext_noop("Maintenance"))
_current: ContextVar[Act | None] = ContextVar("act", default=None)


def current_act() -> Act:
    return _current.get() or _UNATTENDED


@contextmanager
def attributed(who: Person | str, purpose: str, reason: str = "") -> Iterator[None]:
    """Attribute the changes in the block to a user, or to a named actor such as WORKER.

    `purpose` is an untranslated message; `reason` is the user's own words.
    """
    if isinstance(who, str):
        act = Act(None, who, purpose, reason)
    else:
        act = Act(who.pk, who.get_username(), purpose, reason)
    token = _current.set(act)
    try:
        yield
    finally:
        _current.reset(token)


@contextmanager
def acting(who: Person | str, purpose: str, reason: str = "") -> Iterator[None]:
    """Run the block as `who`, in one transaction that holds the changes and their audit entries."""
    with attributed(who, purpose, reason), writing():
        yield


@contextmanager
def writing() -> Iterator[None]:
    """Run the block in a transaction, once no other is writing audited changes.

    Audited changes take turns, since each entry hashes the one before it. SQLite's immediate transactions
    do so already. Taking the turn before any row's lock rules out deadlock.
    """
    with transaction.atomic():
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_AUDIT_LOCK])
        yield

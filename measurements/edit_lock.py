"""The gate that every change to a session's data goes through."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.utils.translation import gettext as _

from emclab.accounts.access import TECHNICIANS, require
from emclab.accounts.audit_context import acting
from emclab.accounts.models import User
from emclab.jobs.models import Task
from emclab.jobs.queue import enqueue
from emclab.refusals import Conflict
from measurements.models import Session


@contextmanager
def drafting(user: User, session: Session, purpose: str, reason: str = "") -> Iterator[Session]:
    """Check the role, and yield the session, locked, for one audited change.

    Afterwards the user is one of the session's contributors, and a worker judges it.
    """
    require(user, TECHNICIANS)
    with acting(user, purpose, reason):
        session = session.locked()
        require_draft(session)
        yield session
        note_change(user, session)


def require_draft(session: Session) -> None:
    if not session.is_draft:
        raise Conflict(
            _("Session {number} is no longer a draft ({state}), so its data cannot change.").format(
                number=session.number, state=session.get_state_display()
            )
        )


def note_change(user: User | None, session: Session) -> None:
    """Raise the session's data version and queue its evaluation. A user becomes one of its contributors."""
    if user:
        session.contributors.add(user)
    session.data_version += 1
    session.save(update_fields=["data_version"])
    enqueue(Task.EVALUATE, session.pk)

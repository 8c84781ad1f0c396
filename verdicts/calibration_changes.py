"""Keeps open sessions in step with the register of equipment."""

from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext as _

from emclab.accounts.models import User
from emclab.equipment.models import Setup
from emclab.kinds.schema import Json
from measurements.documents import document_for
from measurements.edit_lock import note_change
from measurements.models import OPEN_STATES, Session, Test
from measurements.setup_records import refresh_records
from measurements.unjudged import keep_unjudged
from verdicts import review


def follow_register(user: User, setups: Sequence[Setup], **signal: Any) -> None:
    """Refresh the set-up records of the open sessions that use these set-ups, and have them judged again."""
    session_ids = Test.objects.filter(equipment_setup__in=setups).values("session")
    open_sessions = Session.objects.filter(pk__in=session_ids, state__in=OPEN_STATES)
    for session in open_sessions.select_for_update().order_by("pk"):
        documents_before = _documents_of(session)
        keep_unjudged(session, session.tests.live().filter(equipment_setup__in=setups))
        if not refresh_records(session):
            continue
        # A new correction table changes levels, as typing does. New dates only need a fresh review.
        if _documents_of(session) == documents_before:
            note_change(None, session)
            continue
        note_change(user, session)
        if session.is_in_review:
            review.give_back(
                user, session, _("A change in the equipment register has changed what is judged.")
            )


def _documents_of(session: Session) -> list[Json]:
    eut_facts = session.facts()
    return [document_for(test, eut_facts) for test in session.tests.live()]

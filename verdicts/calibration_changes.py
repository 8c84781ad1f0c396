"""Keeps open sessions in step with what they print from elsewhere: equipment, customers, people, the lab."""

from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext as _

from emclab.accounts.models import Customer, Lab, User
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


def follow_printed(user: User, record: Customer | Lab | User, **signal: Any) -> None:
    """Mark the open sessions that print this record as changed.

    No signature outlives a change to what the report says.
    """
    sessions = Session.objects.filter(state__in=OPEN_STATES)
    if isinstance(record, Customer):
        sessions = sessions.filter(eut__customer=record)
    elif isinstance(record, User):
        sessions = sessions.filter(contributors=record)
    for unlocked_session in sessions.order_by("pk"):
        session = unlocked_session.locked()
        # The customer is the job's own data: whoever changes it under review cannot approve the job.
        if isinstance(record, Customer) and session.is_in_review:
            note_change(user, session)
            review.give_back(user, session, _("The customer's details were changed during the review."))
        else:
            note_change(None, session)


def _documents_of(session: Session) -> list[Json]:
    eut_facts = session.facts()
    return [document_for(test, eut_facts) for test in session.tests.live()]

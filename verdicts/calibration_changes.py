"""Keeps open sessions in step with what they print from elsewhere: equipment, customers, people, the lab."""

from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext as _

from emclab.accounts.models import Customer, Lab, User
from emclab.equipment.models import Setup
from measurements.documents import document_for
from measurements.edit_lock import note_change
from measurements.models import Session, State, Test
from measurements.setup_records import refresh_records
from measurements.unjudged import keep_unjudged
from verdicts import review


def follow_register(user: User, setups: Sequence[Setup], **signal: Any) -> None:
    using = Test.objects.filter(equipment_setup__in=setups).values("session")
    for session in (
        Session.objects.select_for_update()
        .filter(pk__in=using, state__in=[State.DRAFT, State.IN_REVIEW])
        .order_by("pk")
    ):
        before = _documents(session)
        keep_unjudged(session, session.tests.live().filter(equipment_setup__in=setups))
        if not refresh_records(session):
            continue
        # A new correction table changes levels, as typing does. New dates only need a fresh review.
        levels_changed = _documents(session) != before
        note_change(user if levels_changed else None, session)
        if levels_changed and session.is_in_review:
            review.give_back(
                user, session, _("A change in the equipment register has changed what is judged.")
            )


def follow_printed(user: User, record: Customer | Lab | User, **signal: Any) -> None:
    """No signature outlives a change to what the report says."""
    sessions = Session.objects.filter(state__in=[State.DRAFT, State.IN_REVIEW])
    if isinstance(record, Customer):
        sessions = sessions.filter(eut__customer=record)
    elif isinstance(record, User):
        sessions = sessions.filter(contributors=record)
    for listed in sessions.order_by("pk"):
        session = listed.locked()
        # The customer is the job's own data: whoever changes it under review cannot approve the job.
        if isinstance(record, Customer) and session.is_in_review:
            note_change(user, session)
            review.give_back(user, session, _("The customer's details were changed during the review."))
        else:
            note_change(None, session)


def _documents(session: Session) -> list[object]:
    equipment = session.facts()
    return [document_for(test, equipment) for test in session.tests.live()]

"""Has open sessions reviewed afresh when the customer, a person or the lab that they print is changed."""

from typing import Any

from django.utils.translation import gettext as _

from emclab.accounts.models import Customer, Lab, User
from measurements.edit_lock import note_change
from measurements.models import OPEN_STATES, Session
from verdicts import review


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

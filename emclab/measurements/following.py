"""Keeps the tests of open sessions in step with the register of equipment."""

from collections.abc import Sequence
from typing import Any

from emclab.equipment.models import Setup
from emclab.measurements.documents import traced
from emclab.measurements.drafting import note_change
from emclab.measurements.models import Session, State, Test

OPEN = (State.DRAFT, State.IN_REVIEW)


def follow_register(setups: Sequence[Setup], **signal: Any) -> None:
    using = Test.objects.filter(equipment_setup__in=setups).values("session")
    for session in Session.objects.select_for_update().filter(pk__in=using, state__in=OPEN).order_by("pk"):
        retrace(session)


def retrace(session: Session) -> None:
    """Call it holding the session's lock. A reviewer must then read the session again."""
    stale = [(test, now) for test in session.live_tests() if (now := traced(test)) != test.equipment]
    for test, equipment in stale:
        test.equipment = equipment
        test.save(update_fields=["equipment"])
    if stale:
        note_change(None, session)

"""Changes to an EUT, its ports and its samples."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from django.db.models import Q
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from emclab.accounts.access import TECHNICIANS, require
from emclab.accounts.audit_context import acting
from emclab.accounts.models import User
from emclab.refusals import Conflict, Refusal
from measurements.documents import require_tests_still_fit
from measurements.edit_lock import note_change
from measurements.models import Eut, Port, Sample, Session, Test
from measurements.receipt import tested_before_receipt
from measurements.setup_records import refresh_records
from measurements.unjudged import keep_unjudged

_EVERY_SESSION = Q()
_NO_SESSION = Q(pk=None)


def save_eut(user: User, eut: Eut | None, values: Mapping[str, Any]) -> Eut:
    if eut is not None:
        with _changing_eut(user, eut, gettext_noop("Changed an EUT")):
            return eut.locked().store(values)
    require(user, TECHNICIANS)
    with acting(user, gettext_noop("Registered an EUT")):
        eut = Eut().store(values)
        eut.contributors.add(user)
        return eut


def save_port(user: User, port: Port | None, values: Mapping[str, Any]) -> Port:
    with _changing_eut(user, _eut_of(port, values), gettext_noop("Saved a port")):
        port = port.locked() if port else Port()
        return port.store(values)


def remove_port(user: User, port: Port) -> None:
    with _changing_eut(user, port.eut, gettext_noop("Removed a port")):
        if port.tests.filter(removed=False).exists():
            raise Conflict(_("This port has tests. Remove them first."))
        for omission in port.omissions.all():
            omission.delete()
        port.locked().delete()


def save_sample(user: User, sample: Sample | None, values: Mapping[str, Any]) -> Sample:
    affected = Q(samples=sample) if sample else _NO_SESSION
    with _changing_eut(user, _eut_of(sample, values), gettext_noop("Saved a sample"), affected):
        sample = sample.locked() if sample else Sample()
        sample.store(values)
        tests = Test.objects.filter(session__samples=sample, removed=False)
        if cause := tested_before_receipt(tests, [sample]):
            raise Refusal({"received_on": cause})
        return sample


def remove_sample(user: User, sample: Sample) -> None:
    with _changing_eut(user, sample.eut, gettext_noop("Removed a sample"), _NO_SESSION):
        if sample.sessions.exists():
            raise Conflict(_("This sample is in a session. Take it out of the session first."))
        sample.locked().delete()


def _eut_of(part: Port | Sample | None, values: Mapping[str, Any]) -> Eut:
    """Return the EUT that a new or a stored port or sample belongs to."""
    eut: Eut = part.eut if part else values["eut"]
    if values.get("eut", eut) != eut:
        raise Refusal({"eut": _("This cannot move to another EUT.")})
    return eut


@contextmanager
def _changing_eut(user: User, eut: Eut, purpose: str, affected: Q = _EVERY_SESSION) -> Iterator[None]:
    """Lock the EUT and its affected sessions for one audited change, and have them judged again after it.

    The EUT's facts are data of each of those sessions, so all of them must be drafts.
    """
    require(user, TECHNICIANS)
    with acting(user, purpose):
        eut = eut.locked()
        sessions = list(Session.objects.select_for_update().filter(affected, eut=eut).order_by("pk"))
        for session in sessions:
            if not session.is_draft:
                raise Conflict(
                    _(
                        "Session {number} ({state}) relies on this, so it cannot change. "
                        "For a changed product, register a new EUT."
                    ).format(number=session.number, state=session.get_state_display())
                )
            keep_unjudged(session)
        yield
        eut.contributors.add(user)
        for stale_session in sessions:
            # Read again, since it holds the EUT as it was before the change.
            session = stale_session.locked()
            refresh_records(session)
            require_tests_still_fit(session)
            session.index_for_search()
            note_change(user, session)

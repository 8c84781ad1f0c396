"""Opens a session, and changes what it covers."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from emclab.accounts.access import TECHNICIANS, require
from emclab.accounts.audit_context import acting
from emclab.accounts.models import AuditEntry, Lab, User
from emclab.refusals import Refusal
from measurements.documents import require_tests_still_fit
from measurements.edit_lock import drafting, note_change
from measurements.models import Sample, Session
from measurements.unjudged import keep_unjudged


def save_session(user: User, session: Session | None, values: Mapping[str, Any]) -> Session:
    fields = {name: value for name, value in values.items() if name != "samples"}
    if session is None:
        return _open_session(user, fields, values["samples"])
    with drafting(user, session, gettext_noop("Changed a session")) as session:
        if fields.get("eut", session.eut) != session.eut:
            raise Refusal({"eut": _("This cannot move to another EUT.")})
        keep_unjudged(session)
        session.store(fields)
        if "samples" in values:
            _set_samples(session, values["samples"])
        require_tests_still_fit(session)
        session.index_for_search()
    return session


def _open_session(user: User, fields: Mapping[str, Any], samples: Sequence[Sample]) -> Session:
    require(user, TECHNICIANS)
    with acting(user, gettext_noop("Opened a session")):
        # The lock waits out a change to the EUT, which would not see this session.
        fields["eut"].locked()
        session = Session(language=Lab.current().language).store(fields)
        _set_samples(session, samples)
        require_tests_still_fit(session)
        session.index_for_search()
        note_change(user, session)
        return session


def _set_samples(session: Session, samples: Sequence[Sample]) -> None:
    if not samples or any(sample.eut_id != session.eut_id for sample in samples):
        raise Refusal({"samples": _("Choose at least one of this EUT's samples.")})
    before = [sample.serial_number for sample in session.samples.all()]
    session.samples.set(samples)
    after = [sample.serial_number for sample in session.samples.all()]
    if before != after:
        AuditEntry.write(session, {"samples": before}, {"samples": after})

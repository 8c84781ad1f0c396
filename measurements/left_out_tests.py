"""Leaves a required test out of a session, and puts it back."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from emclab.accounts.models import User
from emclab.kinds.registry import KINDS, NOT_WAIVABLE
from emclab.refusals import Conflict, Refusal
from measurements.documents import require_slot
from measurements.edit_lock import drafting
from measurements.models import Omission


def leave_out(user: User, values: Mapping[str, Any]) -> Omission:
    with drafting(user, values["session"], gettext_noop("Left out a test")) as session:
        omission = Omission(**values)
        slot = require_slot(omission, session)
        if slot.exemption:
            raise Conflict(_("The standard does not require this test."))
        place = {"kind": omission.kind, "port": omission.port, "mode": omission.mode}
        if session.tests.live().filter(**place).exists():
            raise Conflict(_("This test was made, so its result must be reported."))
        if session.omissions.filter(**place).exists():
            raise Conflict(_("This test is already left out."))
        if omission.waiver and not KINDS[omission.kind].waivable:
            raise Refusal({"waiver": str(NOT_WAIVABLE)})
        return omission.store({"reason": omission.reason.strip()})


def put_back(user: User, omission: Omission) -> None:
    with drafting(user, omission.session, gettext_noop("Put a test back into the plan")):
        omission.locked().delete()

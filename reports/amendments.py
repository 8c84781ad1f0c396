"""Amending and withdrawing an issued report. Its PDF always stays."""

from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from emclab.accounts.access import QA_MANAGERS, require
from emclab.accounts.audit_context import acting
from emclab.accounts.models import User
from emclab.notices.models import Topic
from emclab.notices.outbox import notify
from emclab.refusals import Conflict, Refusal
from measurements.edit_lock import note_change
from measurements.setup_records import refresh_records
from reports.fonts import require_printable
from reports.models import Report, Status, Withdrawal
from verdicts import review
from verdicts.models import Step


def amend(user: User, report: Report, reason: str) -> None:
    """Reopen the report's session. The report stays valid until the next revision is issued."""
    _require_role_and_reason(user, reason)
    require_printable(reason)
    with acting(user, gettext_noop("Reopened to amend"), reason):
        session = report.session.locked()
        if session.is_open or session.reports.first() != report:
            raise Conflict(_("This report is already being amended, or has a later revision."))
        if report.locked().status is Status.PENDING:
            # The withdrawal keeps a worker from issuing it after all.
            Withdrawal.objects.create(report=report, user=user, reason=reason)
        review.give_back(user, session, reason, Step.REOPENED)
        refresh_records(session)
        note_change(None, session)


def withdraw(user: User, report: Report, reason: str) -> None:
    _require_role_and_reason(user, reason)
    with acting(user, gettext_noop("Withdrew a report"), reason):
        report.session.locked()
        if report.locked().status is not Status.VALID:
            raise Conflict(_("Only a valid, issued report can be withdrawn."))
        Withdrawal.objects.create(report=report, user=user, reason=reason)
        notify(report.customer.users.all(), Topic.WITHDRAWN, str(report), reverse("portal"), reason)


def _require_role_and_reason(user: User, reason: str) -> None:
    require(user, QA_MANAGERS)
    if not reason.strip():
        raise Refusal({"reason": _("This field is required.")})

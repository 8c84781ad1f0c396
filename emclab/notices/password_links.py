"""Gives out the links that set a password: for an invitation, or for a password that was forgotten."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_noop

from emclab.accounts.access import ADMINISTRATORS, require
from emclab.accounts.audit_context import acting, writing
from emclab.accounts.models import AuditEntry, User
from emclab.notices.models import Topic
from emclab.notices.outbox import notify, password_path

RESET_AT_MOST_EVERY = timedelta(minutes=5)


def mail_link(user: User, account: User) -> None:
    """Mail the account an invitation, or a reset if it has a password already."""
    with _audited_handover(user, account, by_mail=True) as account:
        topic = Topic.RESET if account.has_usable_password() else Topic.INVITATION
        notify([account], topic)


def hand_out_link(user: User, account: User) -> str:
    """Return the path of the account's link, for the administrator to pass on."""
    with _audited_handover(user, account, by_mail=False) as account:
        return password_path(account)


@contextmanager
def _audited_handover(user: User, account: User, *, by_mail: bool) -> Iterator[User]:
    """Check the role, write the audit entry, and yield the locked account."""
    require(user, ADMINISTRATORS)
    with acting(user, gettext_noop("Gave out a link that sets a password")):
        account = account.locked()
        AuditEntry.write(account, None, {"by_mail": by_mail})
        yield account


def request_reset(username_or_email: str) -> None:
    """Mail a link to each matching account that has not just had one. Anyone may ask, so it needs no role."""
    since = timezone.now() - RESET_AT_MOST_EVERY
    for account in User.objects.filter(Q(username=username_or_email) | Q(email__iexact=username_or_email)):
        with writing():
            if not account.notices.filter(topic=Topic.RESET, created_at__gt=since).exists():
                notify([account], Topic.RESET)

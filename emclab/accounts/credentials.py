"""Checks passwords, and creates and revokes API tokens."""

from django.contrib.auth import authenticate
from django.http import HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop
from knox.models import AuthToken

from emclab.accounts.audit_context import acting, attributed
from emclab.accounts.models import AuditEntry, User
from emclab.refusals import Refusal


def user_with_password(request: HttpRequest, username: str, password: str, **given: object) -> User | None:
    """Return the user if the credentials are right, or else None.

    Wrong guesses count towards the sign-in lock-out. Call it outside a transaction, or they are undone.
    """
    with attributed(username, gettext_noop("Checked a password")):
        user = authenticate(request, username=username, password=password, **given)
    return user if isinstance(user, User) else None


def confirm_password(request: HttpRequest, user: User, password: str) -> None:
    """Refuse unless this is the signed-in user's password. No one-time code is needed."""
    if user_with_password(request, user.username, password, is_signed_in=True) != user:
        raise Refusal({"password": _("That is not your password, or too many wrong ones were tried.")})


def create_token(user: User) -> tuple[AuthToken, str]:
    """Return a new token's record, and the token itself, which is not stored."""
    with acting(user, gettext_noop("Created an API token")):
        record, token = AuthToken.objects.create(user)
        AuditEntry.write(user, None, {"token": record.token_key})
    return record, token


def revoke_token(user: User, token_key: str) -> None:
    with acting(user, gettext_noop("Revoked an API token")):
        removed_count, _counts_by_model = AuthToken.objects.filter(user=user, token_key=token_key).delete()
        if removed_count:
            AuditEntry.write(user, {"token": token_key}, None)

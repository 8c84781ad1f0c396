"""What users of any role do to their own account: sign in, change the password, choose a language."""

from django.contrib.auth import login
from django.http import HttpRequest
from django.utils.translation import gettext_noop

from emclab.accounts.audit_context import acting
from emclab.accounts.models import User

# These save one field and leave the version alone, so that they neither overwrite an administrator's
# change nor make an administrator's open form stale.


def sign_in(request: HttpRequest, user: User, backend: str | None = None) -> None:
    """Start the user's browser session. Name the `backend` if no backend authenticated the user."""
    with acting(user, gettext_noop("Signed in")):
        login(request, user, backend)


def change_password(user: User, password: str) -> None:
    """Store a password that a form has already checked for strength."""
    with acting(user, gettext_noop("Changed their password")):
        user.set_password(password)
        user.save(update_fields=["password"])


def choose_language(user: User, language: str) -> None:
    with acting(user, gettext_noop("Chose a language")):
        user.language = language
        user.save(update_fields=["language"])

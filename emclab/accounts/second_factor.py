"""Optional one-time codes (TOTP), asked for at sign-in and for a new API token."""

import time
import unicodedata
from typing import Any

import pyotp
from django.contrib.auth.backends import ModelBackend
from django.http import HttpRequest
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from emclab.accounts.audit_context import acting, writing
from emclab.accounts.models import User
from emclab.refusals import Refusal


def _time_step_of(secret: str, code: str) -> int | None:
    """Return the code's time step, or None for a wrong code. A clock may be one step off."""
    totp = pyotp.TOTP(secret)
    digits = "".join(unicodedata.normalize("NFKC", code).split())
    current_step = int(time.time()) // totp.interval
    for step in (current_step + 1, current_step, current_step - 1):
        if constant_time_compare(totp.generate_otp(step), digits):
            return step
    return None


def turn_on(user: User, secret: str, code: str) -> None:
    step = _time_step_of(secret, code)
    if step is None:
        raise Refusal({"code": _("That code is wrong. Check the phone's clock.")})
    with acting(user, gettext_noop("Turned one-time codes on")):
        user.locked().store({"totp_secret": secret, "totp_step": step})


def turn_off(user: User) -> None:
    with acting(user, gettext_noop("Turned one-time codes off")):
        user.locked().store({"totp_secret": ""})


class Backend(ModelBackend):
    """Checks the password and, where the account has them, the one-time code.

    A wrong code fails like a wrong password, so it counts towards the lock-out.
    """

    def authenticate(
        self,
        request: HttpRequest | None,
        username: str | None = None,
        password: str | None = None,
        **given: Any,
    ) -> User | None:
        user = super().authenticate(request, username, password)
        if user is None or not user.totp_secret or given.get("is_signed_in"):
            return user
        with writing():
            user = user.locked()
            step = _time_step_of(user.totp_secret, given.get("code", ""))
            # No code works twice.
            if step is None or step <= user.totp_step:
                return None
            return user.store({"totp_step": step})

"""Changes to users, customers and the lab's details."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.dispatch import Signal
from django.utils.crypto import salted_hmac
from django.utils.translation import get_language, gettext_noop
from django.utils.translation import gettext as _

from emclab.accounts.access import ADMINISTRATORS, TECHNICIANS, require
from emclab.accounts.audit_context import acting
from emclab.accounts.models import PICTURES, Customer, Editable, Lab, User
from emclab.refusals import Conflict, Refusal
from emclab.web.pictures import store_picture

CUSTOMER_EDITORS = TECHNICIANS | ADMINISTRATORS
CUSTOMER_PRINTED = ("name", "address", "contact")
LAB_PRINTED = ("name", "address", "english_name", "english_address", "pictures")
# Sent inside the transaction, with `user` and `record`, when something that reports print has changed.
printed_changed = Signal()


@contextmanager
def _watching(user: User, record: Editable, printed: Sequence[str]) -> Iterator[None]:
    is_stored, before = not record._state.adding, [getattr(record, name) for name in printed]
    yield
    if is_stored and before != [getattr(record, name) for name in printed]:
        printed_changed.send(type(record), user=user, record=record)


def save_customer(user: User, customer: Customer | None, values: Mapping[str, Any]) -> Customer:
    require(user, CUSTOMER_EDITORS)
    with acting(user, gettext_noop("Saved a customer")):
        customer = customer.locked() if customer else Customer()
        with _watching(user, customer, CUSTOMER_PRINTED):
            return customer.store(values)


def save_lab(user: User, values: Mapping[str, Any]) -> Lab:
    """Under a picture's name, a file sets it and False removes it."""
    require(user, ADMINISTRATORS)
    given = {
        name: store_picture(values[name], name, transparent=True) for name in PICTURES if values.get(name)
    }
    with acting(user, gettext_noop("Saved the lab's details")):
        lab = Lab.objects.select_for_update().filter(pk=1).first() or Lab(pk=1)
        pictures = {
            name: sha256 for name, sha256 in lab.pictures.items() if values.get(name) is not False
        } | given
        fields = {name: value for name, value in values.items() if name not in PICTURES}
        with _watching(user, lab, [*LAB_PRINTED, "web_address"]):
            return lab.store(fields | {"pictures": pictures})


def save_user(user: User, account: User | None, values: Mapping[str, Any]) -> User:
    """An empty `password` keeps an existing account's, and leaves a new one to be invited."""
    require(user, ADMINISTRATORS)
    with acting(user, gettext_noop("Saved a user")):
        account = account.locked() if account else User()
        with _watching(user, account, ["username", "full_name"]):
            _store_account(account, values)
        if not has_administrator():
            raise Refusal(_("This is the last administrator. Appoint another one first."))
        return account


def has_administrator() -> bool:
    return User.objects.filter(is_administrator=True, is_active=True).exists()


def first_start_key() -> str:
    """Printed by `emclab serve`, so only someone at the server can become the first administrator."""
    return salted_hmac("emclab.first-start", "administrator", algorithm="sha256").hexdigest()[:32]


def set_up_lab(lab_name: str, values: Mapping[str, Any]) -> User:
    with acting(gettext_noop("first start"), gettext_noop("Created the first administrator")):
        if has_administrator():
            raise Conflict(_("This lab already has an administrator."))
        Lab.current().store({"name": lab_name, "language": get_language()})
        return _store_account(User(is_administrator=True), values)


def _store_account(account: User, values: Mapping[str, Any]) -> User:
    fields = {name: value for name, value in values.items() if name != "password"}
    password = values.get("password")
    if password:
        try:
            validate_password(password, User(username=fields.get("username", account.username)))
        except ValidationError as weak:
            raise Refusal({"password": " ".join(weak.messages)}) from None
        account.set_password(password)
    elif account.pk is None:
        account.set_unusable_password()
    return account.store(fields)

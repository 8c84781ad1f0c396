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
LAB_PRINTED = ("name", "address", "english_name", "english_address", "pictures", "web_address")
USER_PRINTED = ("username", "full_name")
# Sent inside the transaction, with `user` and `record`, when something that reports print has changed.
printed_changed = Signal()


@contextmanager
def _signal_printed_changes(user: User, record: Editable, printed_fields: Sequence[str]) -> Iterator[None]:
    """Send `printed_changed` if the block changes one of these fields of an existing record."""
    is_new = record._state.adding
    before = [getattr(record, name) for name in printed_fields]
    yield
    after = [getattr(record, name) for name in printed_fields]
    if not is_new and before != after:
        printed_changed.send(type(record), user=user, record=record)


def save_customer(user: User, customer: Customer | None, values: Mapping[str, Any]) -> Customer:
    require(user, CUSTOMER_EDITORS)
    with acting(user, gettext_noop("Saved a customer")):
        customer = customer.locked() if customer else Customer()
        with _signal_printed_changes(user, customer, CUSTOMER_PRINTED):
            return customer.store(values)


def save_lab(user: User, values: Mapping[str, Any]) -> Lab:
    """Save the lab's details. Under a picture's name, a file sets the picture and False removes it."""
    require(user, ADMINISTRATORS)
    new_pictures = {}
    for name in PICTURES:
        if values.get(name):
            new_pictures[name] = store_picture(values[name], name, transparent=True)
    with acting(user, gettext_noop("Saved the lab's details")):
        lab = Lab.objects.select_for_update().filter(pk=1).first() or Lab(pk=1)
        kept_pictures = {
            name: sha256 for name, sha256 in lab.pictures.items() if values.get(name) is not False
        }
        fields = {name: value for name, value in values.items() if name not in PICTURES}
        fields["pictures"] = kept_pictures | new_pictures
        with _signal_printed_changes(user, lab, LAB_PRINTED):
            return lab.store(fields)


def save_user(user: User, account: User | None, values: Mapping[str, Any]) -> User:
    """Create or change an account.

    With no `password`, an existing account keeps its own, and a new one is left to be invited.
    """
    require(user, ADMINISTRATORS)
    with acting(user, gettext_noop("Saved a user")):
        account = account.locked() if account else User()
        with _signal_printed_changes(user, account, USER_PRINTED):
            _store_account(account, values)
        if not has_administrator():
            raise Refusal(_("This is the last administrator. Appoint another one first."))
        return account


def has_administrator() -> bool:
    return User.objects.filter(is_administrator=True, is_active=True).exists()


def first_start_key() -> str:
    """Return the secret part of the link that creates the first administrator.

    `emclab serve` prints the link, so only someone at the server can use it.
    """
    return salted_hmac("emclab.first-start", "administrator", algorithm="sha256").hexdigest()[:32]


def set_up_lab(lab_name: str, values: Mapping[str, Any]) -> User:
    """Name the lab, and create and return its first administrator."""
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
        except ValidationError as error:
            raise Refusal({"password": " ".join(error.messages)}) from None
        account.set_password(password)
    elif account.pk is None:
        account.set_unusable_password()
    return account.store(fields)

from dataclasses import dataclass
from typing import Any

from django import forms
from django.contrib.auth.forms import AuthenticationForm
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from emclab.accounts.credentials import user_with_password
from emclab.accounts.models import PICTURES, Customer, Lab, User
from emclab.web.pages import RecordForm

NEW_PASSWORD = forms.PasswordInput({"autocomplete": "new-password"})
LAB_FIELDS = [
    "name",
    "english_name",
    "address",
    "english_address",
    "web_address",
    "language",
    "three_signatures",
]
USER_FIELDS = [
    "username",
    "full_name",
    "email",
    "language",
    "is_technician",
    "is_qa_manager",
    "is_administrator",
    "customer",
    "is_active",
]


class CustomerForm(RecordForm[Customer]):
    class Meta:
        model = Customer
        fields = ["name", "address", "contact"]


@dataclass(frozen=True)
class _StoredPicture:
    """What Django's file box needs to show a picture that is already there."""

    url: str

    def __str__(self) -> str:
        return str(_("Picture"))


class LabForm(RecordForm[Lab]):
    class Meta:
        model = Lab
        fields = LAB_FIELDS

    def __init__(self, *args: Any, instance: Lab) -> None:
        super().__init__(*args, instance=instance)
        for name, label in PICTURES.items():
            self.fields[name] = forms.FileField(label=label, required=False)
            if name in instance.pictures:
                self.initial[name] = _StoredPicture(reverse("lab-picture", args=[name]))

    def values(self) -> dict[str, Any]:
        """Return the values for `save_lab`, without the pictures that stay as they are."""
        return {
            name: value for name, value in self.cleaned_data.items() if not isinstance(value, _StoredPicture)
        }


class UserForm(RecordForm[User]):
    password = forms.CharField(
        label=_("Password"),
        help_text=_(
            "At least 10 characters. Leave it empty to keep the present one, or to invite a new user."
        ),
        required=False,
        strip=False,
        widget=NEW_PASSWORD,
    )

    class Meta:
        model = User
        fields = USER_FIELDS

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.totp_secret:
            self.fields["codes_off"] = forms.BooleanField(label=_("Turn one-time codes off"), required=False)

    def values(self) -> dict[str, Any]:
        values = dict(self.cleaned_data)
        if values.pop("codes_off", False):
            values["totp_secret"] = ""
        return values


class SignInForm(AuthenticationForm):
    code = forms.CharField(
        label=_("One-time code"),
        help_text=_("Only if you turned codes on."),
        required=False,
        widget=forms.TextInput({"autocomplete": "one-time-code", "inputmode": "numeric"}),
    )

    def clean(self) -> dict[str, Any]:
        if not self.errors and self.request:
            self.user_cache = user_with_password(self.request, **self.cleaned_data)
            if self.user_cache is None:
                raise forms.ValidationError(_("The user name, the password or the code is wrong."))
        return self.cleaned_data


class CodesForm(forms.Form):
    password = forms.CharField(label=_("Your password"), strip=False, widget=forms.PasswordInput)
    code = forms.CharField(label=_("One-time code"), widget=forms.TextInput({"autocomplete": "off"}))


class FirstStartForm(forms.Form):
    lab_name = forms.CharField(label=_("Lab name"), max_length=200)
    username = forms.CharField(label=_("User name"), max_length=150)
    full_name = forms.CharField(label=_("Full name"), max_length=150, required=False)
    password = forms.CharField(
        label=_("Password"), help_text=_("At least 10 characters."), strip=False, widget=NEW_PASSWORD
    )

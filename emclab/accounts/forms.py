from django import forms
from django.utils.translation import gettext_lazy as _

from emclab.accounts.models import Customer, Lab, User
from emclab.accounts.pages import RecordForm

NEW_PASSWORD = forms.PasswordInput({"autocomplete": "new-password"})
USER_FIELDS = [
    "username",
    "full_name",
    "email",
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


class LabForm(RecordForm[Lab]):
    class Meta:
        model = Lab
        fields = ["name", "address"]


class UserForm(RecordForm[User]):
    password = forms.CharField(
        label=_("Password"),
        help_text=_("At least 10 characters. Leave it empty to keep the present one."),
        required=False,
        strip=False,
        widget=NEW_PASSWORD,
    )

    class Meta:
        model = User
        fields = USER_FIELDS


class FirstStartForm(forms.Form):
    lab_name = forms.CharField(label=_("Lab name"), max_length=200)
    username = forms.CharField(label=_("User name"), max_length=150)
    full_name = forms.CharField(label=_("Full name"), max_length=150, required=False)
    password = forms.CharField(
        label=_("Password"), help_text=_("At least 10 characters."), strip=False, widget=NEW_PASSWORD
    )

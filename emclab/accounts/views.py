from typing import Any

import pyotp
import segno
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.forms import AuthenticationForm, PasswordChangeForm
from django.contrib.auth.views import LoginView
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST
from django.views.i18n import set_language
from knox.models import AuthToken

from emclab.accounts import administration, credentials, own_account, second_factor
from emclab.accounts.access import (
    ADMINISTRATORS,
    EVERY_ROLE,
    LAB_STAFF,
    QA_MANAGERS,
    SignedInRequest,
    allow,
    public,
)
from emclab.accounts.forms import CodesForm, CustomerForm, FirstStartForm, LabForm, SignInForm, UserForm
from emclab.accounts.history import WordedEntry
from emclab.accounts.models import LANGUAGES, AuditEntry, Customer, Lab, User
from emclab.web.pages import form_page, page_of, posted, refusal_page
from emclab.web.pictures import picture_response


class SignIn(LoginView):
    template_name = "accounts/sign_in.html"
    form_class = SignInForm

    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        user = form.get_user()
        own_account.sign_in(self.request, user)
        response = HttpResponseRedirect(self.get_success_url())
        if user.language:
            response.set_cookie(settings.LANGUAGE_COOKIE_NAME, user.language, settings.LANGUAGE_COOKIE_AGE)
        return response


@allow(EVERY_ROLE)
def home(request: SignedInRequest) -> HttpResponse:
    if request.user.works_on_sessions:
        return redirect("my-work")
    if request.user.is_administrator:
        return redirect("users")
    return redirect("portal")


@public
def first_start(request: HttpRequest, key: str) -> HttpResponse:
    if administration.has_administrator() or not constant_time_compare(key, administration.first_start_key()):
        raise Http404
    form = FirstStartForm(posted(request))

    def create() -> str:
        lab_name = form.cleaned_data.pop("lab_name")
        user = administration.set_up_lab(lab_name, form.cleaned_data)
        own_account.sign_in(request, user, backend=settings.AUTHENTICATION_BACKENDS[-1])
        return "users"

    return form_page(request, form, _("Create the first administrator"), create, button=_("Create"))


@allow(EVERY_ROLE)
def change_password(request: SignedInRequest) -> HttpResponse:
    form = PasswordChangeForm(request.user, posted(request))

    def change() -> str:
        own_account.change_password(request.user, form.cleaned_data["new_password1"])
        update_session_auth_hash(request, request.user)
        messages.success(request, _("Your password is changed."))
        return "account"

    return form_page(request, form, _("Change password"), change, back="account")


@allow(EVERY_ROLE)
@never_cache
def account(request: SignedInRequest) -> HttpResponse:
    new_token = None
    if request.method == "POST":
        _record, new_token = credentials.create_token(request.user)
    tokens = AuthToken.objects.filter(user=request.user).order_by("-created")
    return render(request, "accounts/account.html", {"tokens": tokens, "new_token": new_token})


@allow(EVERY_ROLE)
@never_cache
def codes(request: SignedInRequest) -> HttpResponse:
    """Show the page that turns one-time codes on, or off if they are on."""
    user = request.user
    form = CodesForm(posted(request))
    secret = request.session.setdefault("new_totp_secret", pyotp.random_base32())

    def switch() -> str:
        credentials.confirm_password(request, user, form.cleaned_data["password"])
        if user.totp_secret:
            second_factor.turn_off(user)
        else:
            second_factor.turn_on(user, secret, form.cleaned_data["code"])
        del request.session["new_totp_secret"]
        return "account"

    if user.totp_secret:
        del form.fields["code"]
        return form_page(request, form, _("Turn one-time codes off"), switch, back="account")
    uri = pyotp.TOTP(secret).provisioning_uri(user.username, issuer_name="emclab")
    text = _("Scan this with an authenticator app, or type in the key {secret}.").format(secret=secret)
    qr_code = segno.make(uri).svg_data_uri(scale=4, light="white")
    return form_page(
        request, form, _("Turn one-time codes on"), switch, text=text, qr_code=qr_code, back="account"
    )


@allow(EVERY_ROLE)
@require_POST
def revoke_token(request: SignedInRequest, token_key: str) -> HttpResponse:
    credentials.revoke_token(request.user, token_key)
    return redirect("account")


@allow(ADMINISTRATORS)
def users(request: SignedInRequest) -> HttpResponse:
    page = page_of(request, User.objects.select_related("customer"))
    return render(request, "accounts/users.html", {"page": page})


@allow(ADMINISTRATORS)
def edit_user(request: SignedInRequest, pk: int | None = None) -> HttpResponse:
    edited_user = None if pk is None else get_object_or_404(User, pk=pk)
    form = UserForm(posted(request), instance=edited_user)

    def save() -> str:
        saved_user = administration.save_user(request.user, edited_user, form.values())
        if edited_user is None and not saved_user.has_usable_password():
            return reverse("invite", args=[saved_user.pk])
        return "users"

    title = _("Edit user") if edited_user else _("New user")
    return form_page(request, form, title, save, back="users")


@allow(ADMINISTRATORS)
def edit_lab(request: SignedInRequest) -> HttpResponse:
    form = LabForm(posted(request), request.FILES or None, instance=Lab.current())

    def save() -> str:
        administration.save_lab(request.user, form.values())
        messages.success(request, _("Saved. Reports approved from now on print these details."))
        return "lab"

    return form_page(request, form, _("Lab details"), save)


@allow(ADMINISTRATORS)
def lab_picture(request: SignedInRequest, name: str) -> HttpResponse:
    pictures = Lab.current().pictures
    if name not in pictures:
        raise Http404
    return picture_response(pictures[name])


@public
@require_POST
def choose_language(request: HttpRequest) -> HttpResponse:
    """Keep the language in the browser, and with the account for its mail and its next sign-in."""
    language = request.POST.get("language", "")
    if isinstance(request.user, User) and language in LANGUAGES:
        own_account.choose_language(request.user, language)
    return set_language(request)


@allow(LAB_STAFF)
def customers(request: SignedInRequest) -> HttpResponse:
    return render(request, "accounts/customers.html", {"page": page_of(request, Customer.objects.all())})


@allow(administration.CUSTOMER_EDITORS)
def edit_customer(request: SignedInRequest, pk: int | None = None) -> HttpResponse:
    customer = None if pk is None else get_object_or_404(Customer, pk=pk)
    form = CustomerForm(posted(request), instance=customer)

    def save() -> str:
        administration.save_customer(request.user, customer, form.cleaned_data)
        return "customers"

    title = _("Edit customer") if customer else _("New customer")
    return form_page(request, form, title, save, back="customers")


def audit_page(request: HttpRequest, entries: QuerySet[AuditEntry], **context: Any) -> HttpResponse:
    page = page_of(request, entries)
    context |= {"page": page, "entries": [WordedEntry(entry) for entry in page]}
    return render(request, "accounts/audit.html", context)


@allow(QA_MANAGERS | ADMINISTRATORS)
def audit_trail(request: SignedInRequest) -> HttpResponse:
    return audit_page(request, AuditEntry.objects.all())


def locked_out(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
    text = _("Too many wrong passwords were tried for this account. Try again in 15 minutes.")
    return refusal_page(request, text, 429)

from django import forms
from django.contrib import messages
from django.contrib.auth.forms import SetPasswordForm
from django.contrib.auth.views import PasswordResetConfirmView
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache

from emclab.accounts import own_account
from emclab.accounts.access import ADMINISTRATORS, SignedInRequest, allow, public
from emclab.accounts.models import Lab, User
from emclab.jobs.models import Task
from emclab.jobs.queue import latest_job
from emclab.notices import password_links
from emclab.notices.outbox import mail_works
from emclab.web.pages import form_page, posted


@allow(ADMINISTRATORS)
@never_cache
def invite(request: SignedInRequest, pk: int) -> HttpResponse:
    account = get_object_or_404(User, pk=pk)
    link = ""
    if request.method == "POST":
        if "mail" in request.POST:
            password_links.mail_link(request.user, account)
        else:
            web_address = Lab.current().web_address or request.build_absolute_uri("/")
            link = web_address.rstrip("/") + password_links.hand_out_link(request.user, account)
    notice = account.notices.last()
    context = {
        "account": account,
        "link": link,
        "can_mail": mail_works() and bool(account.email),
        "notice": notice,
        "job": latest_job(Task.MAIL, notice.pk) if notice else None,
    }
    return render(request, "notices/invite.html", context)


class ForgottenForm(forms.Form):
    who = forms.CharField(label=_("User name or email"), max_length=254)


@public
def forgotten(request: HttpRequest) -> HttpResponse:
    title = _("Forgot your password?")
    if not mail_works():
        text = _("This lab sends no mail. Ask its administrator for a link that sets a new password.")
        return render(request, "refused.html", {"title": title, "text": text})
    form = ForgottenForm(posted(request))

    def send() -> str:
        password_links.request_reset(form.cleaned_data["who"])
        messages.success(request, _("If that account has an email address, a link is on its way."))
        return "sign-in"

    return form_page(request, form, title, send, button=_("Send a link"), back="sign-in")


class NewPasswordForm(SetPasswordForm):  # type: ignore[type-arg]
    """Django's view saves its form, so this form hands the password to the operation."""

    user: User

    def save(self, commit: bool = True) -> User:
        own_account.change_password(self.user, self.cleaned_data["new_password1"])
        return self.user


class SetPassword(PasswordResetConfirmView):
    template_name = "notices/set_password.html"
    form_class = NewPasswordForm
    success_url = reverse_lazy("sign-in")

    def form_valid(self, form: NewPasswordForm) -> HttpResponse:
        response = super().form_valid(form)
        messages.success(self.request, _("Your password is changed."))
        return response

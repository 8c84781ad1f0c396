from datetime import timedelta

from django import forms
from django.contrib import messages
from django.contrib.auth.forms import SetPasswordForm
from django.contrib.auth.views import PasswordResetConfirmView
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse_lazy
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop
from django.views.decorators.cache import never_cache

from emclab.accounts.access import ADMINISTRATORS, SignedInRequest, allow, public
from emclab.accounts.audit_context import acting
from emclab.accounts.models import AuditEntry, Lab, User
from emclab.jobs.models import Task
from emclab.jobs.queue import latest_job
from emclab.notices.models import Topic
from emclab.notices.outbox import mail_works, notify, password_path
from emclab.web.pages import form_page, posted

RESET_AT_MOST_EVERY = timedelta(minutes=5)


@allow(ADMINISTRATORS)
@never_cache
def invite(request: SignedInRequest, pk: int) -> HttpResponse:
    account, link = get_object_or_404(User, pk=pk), ""
    if request.method == "POST":
        with acting(request.user, gettext_noop("Gave out a link that sets a password")):
            AuditEntry.write(account, None, {"by_mail": "mail" in request.POST})
            if "mail" in request.POST:
                notify([account], Topic.RESET if account.has_usable_password() else Topic.INVITATION)
            else:
                link = (Lab.current().web_address or request.build_absolute_uri("/")).rstrip(
                    "/"
                ) + password_path(account)
    notice = account.notices.last()
    context = {"account": account, "link": link, "can_mail": mail_works() and account.email, "notice": notice}
    return render(
        request, "notices/invite.html", context | {"job": notice and latest_job(Task.MAIL, notice.pk)}
    )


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
        who, since = form.cleaned_data["who"], timezone.now() - RESET_AT_MOST_EVERY
        users = User.objects.filter(Q(username=who) | Q(email__iexact=who))
        notify(
            [one for one in users if not one.notices.filter(topic=Topic.RESET, created_at__gt=since)],
            Topic.RESET,
        )
        messages.success(request, _("If that account has an email address, a link is on its way."))
        return "sign-in"

    return form_page(request, form, title, send, button=_("Send a link"), back="sign-in")


class SetPassword(PasswordResetConfirmView):
    template_name = "notices/set_password.html"
    success_url = reverse_lazy("sign-in")

    def form_valid(self, form: "SetPasswordForm[User]") -> HttpResponse:
        with acting(form.user, gettext_noop("Changed their password")):
            messages.success(self.request, _("Your password is changed."))
            return super().form_valid(form)

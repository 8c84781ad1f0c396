"""Queues mail with the change that causes it, and has a worker send it."""

from collections.abc import Iterable

from django.conf import settings
from django.contrib.auth.tokens import default_token_generator
from django.core.mail import send_mail
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.http import urlsafe_base64_encode
from django.utils.translation import gettext as _

from emclab.accounts.models import Lab, User
from emclab.jobs.models import Task
from emclab.jobs.queue import enqueue
from emclab.notices.models import Notice, Topic


def mail_works() -> bool:
    """A link is never built from a request's Host header, which its sender chooses."""
    return settings.EMCLAB_SENDS_MAIL and bool(Lab.current().web_address)


def notify(users: Iterable[User], topic: Topic, name: str = "", path: str = "", text: str = "") -> None:
    for user in users if mail_works() else ():
        if user.email and user.is_active:
            enqueue(
                Task.MAIL, Notice.objects.create(user=user, topic=topic, name=name, path=path, text=text).pk
            )


def password_path(user: User) -> str:
    """It works once, for three days."""
    uid = urlsafe_base64_encode(str(user.pk).encode())
    return reverse("set-password", args=[uid, default_token_generator.make_token(user)])


def deliver(notice_id: int) -> None:
    notice, lab = Notice.objects.get(pk=notice_id), Lab.current()
    if notice.sent_at:
        return
    user, path, text = notice.user, notice.path, notice.text
    with translation.override(user.language or lab.language):
        # A line break would start another header.
        subject = " ".join(Topic(notice.topic).label.format(lab=lab.name, name=notice.name).split())
        if notice.topic in (Topic.INVITATION, Topic.RESET):
            path = password_path(user)
            text = _(
                "Your user name is {username}. This link sets your password. It works once, for three days."
            )
            text = text.format(username=user.username)
    body = "\n\n".join(filter(None, [subject, text, lab.web_address.rstrip("/") + path, lab.name]))
    send_mail(subject, body, None, [user.email])
    Notice.objects.filter(pk=notice.pk).update(sent_at=timezone.now())

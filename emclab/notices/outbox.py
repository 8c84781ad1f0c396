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
    """Return whether the lab has both a mail server and a web address for the links.

    A mailed link is never built from a request's Host header, which its sender chooses.
    """
    return settings.EMCLAB_SENDS_MAIL and bool(Lab.current().web_address)


def notify(users: Iterable[User], topic: Topic, name: str = "", path: str = "", text: str = "") -> None:
    """Queue a mail to each user who is active and has an address, if the lab sends mail at all."""
    if not mail_works():
        return
    for user in users:
        if user.email and user.is_active:
            notice = Notice.objects.create(user=user, topic=topic, name=name, path=path, text=text)
            enqueue(Task.MAIL, notice.pk)


def password_path(user: User) -> str:
    """Return the path of a link that sets the user's password. It works once, for three days."""
    uid = urlsafe_base64_encode(str(user.pk).encode())
    return reverse("set-password", args=[uid, default_token_generator.make_token(user)])


def deliver(notice_id: int) -> None:
    """Send the notice in its reader's language, unless it was sent already."""
    notice = Notice.objects.get(pk=notice_id)
    if notice.sent_at:
        return
    lab = Lab.current()
    user = notice.user
    with translation.override(user.language or lab.language):
        subject = Topic(notice.topic).label.format(lab=lab.name, name=notice.name)
        if notice.topic in (Topic.INVITATION, Topic.RESET):
            path = password_path(user)
            text = _(
                "Your user name is {username}. This link sets your password. It works once, for three days."
            ).format(username=user.username)
        else:
            path = notice.path
            text = notice.text
    # A line break would start another header.
    subject = " ".join(subject.split())
    link = lab.web_address.rstrip("/") + path
    body = "\n\n".join(paragraph for paragraph in (subject, text, link, lab.name) if paragraph)
    send_mail(subject, body, None, [user.email])
    Notice.objects.filter(pk=notice.pk).update(sent_at=timezone.now())

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from emclab.accounts.models import User


class Topic(models.TextChoices):
    """What a mail is about. The label is its subject."""

    INVITATION = "invitation", _("Your account at {lab}")
    RESET = "reset", _("Set a new password at {lab}")
    RETURNED = "returned", _("{name} was returned to you")
    REVIEW_DUE = "review_due", _("{name} waits for your review")
    ISSUED = "issued", _("Report {name} is issued")
    WITHDRAWN = "withdrawn", _("Report {name} is withdrawn")


class Notice(models.Model):
    """One mail to one user. A link that sets a password is made as the mail is sent, and is never stored."""

    user = models.ForeignKey(User, models.PROTECT, related_name="notices")
    topic = models.CharField(max_length=20, choices=Topic)
    name = models.TextField(blank=True)
    text = models.TextField(blank=True)
    path = models.CharField(max_length=200, blank=True)
    created_at = models.DateTimeField(default=timezone.now)
    sent_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"{self.topic} {self.user_id}"

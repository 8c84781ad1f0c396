"""The records of judging and review: evaluations, listed verdicts, review steps and comments."""

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from emclab.accounts.models import Immutable, User
from measurements.models import Session, Test


class Evaluation(Immutable):
    """What the rules made of one state of a test. It is current while the test still has its input hash."""

    test = models.ForeignKey(Test, models.PROTECT, related_name="evaluations")
    input_hash = models.CharField(max_length=64)
    rules_version = models.PositiveIntegerField()
    verdict = models.CharField(_("verdict"), max_length=20)
    # Set where the document could not be judged: the cause. Such a session cannot be submitted.
    error = models.TextField(blank=True)
    result = models.JSONField()
    plot = models.JSONField()
    created_at = models.DateTimeField(default=timezone.now)

    unaudited = ("result", "plot")

    class Meta:
        ordering = ["pk"]
        verbose_name = _("evaluation")
        constraints = [models.UniqueConstraint(fields=["test", "input_hash"], name="one_evaluation_an_input")]

    def __str__(self) -> str:
        return f"{self.test_id}: {self.verdict}"

    @property
    def belongs_to(self) -> str:
        return self.test.belongs_to


class ListedVerdict(models.Model):
    """A copy of a session's verdict, for lists only. Review and approval work it out afresh."""

    session = models.OneToOneField(Session, models.CASCADE, primary_key=True, related_name="listed")
    data_version = models.PositiveIntegerField()
    rules = models.CharField(max_length=64)
    verdict = models.CharField(max_length=20, db_index=True)
    worst_margin_db = models.FloatField(null=True)
    # How many of the plan's required cells are decided, and how many there are.
    decided = models.PositiveIntegerField()
    required = models.PositiveIntegerField()

    def __str__(self) -> str:
        return self.verdict


class Step(models.TextChoices):
    SUBMITTED = "submitted", _("Submitted")
    RETURNED = "returned", _("Returned")
    REVIEWED = "reviewed", _("Reviewed")
    APPROVED = "approved", _("Approved")
    REOPENED = "reopened", _("Reopened to amend")


class ReviewStep(Immutable):
    session = models.ForeignKey(Session, models.PROTECT, related_name="steps")
    step = models.CharField(max_length=20, choices=Step)
    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    # The user's name and the session's data version, as they were at signing.
    name = models.CharField(max_length=150)
    data_version = models.PositiveIntegerField()
    reason = models.TextField(_("reason"), blank=True)
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["pk"]
        verbose_name = _("review step")

    def __str__(self) -> str:
        return f"{self.session_id}: {self.step}"

    @property
    def belongs_to(self) -> str:
        return f"session:{self.session_id}"


class Comment(Immutable):
    test = models.ForeignKey(Test, models.PROTECT, related_name="comments")
    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    text = models.TextField(_("comment"), max_length=2000)
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["pk"]
        verbose_name = _("comment")

    def __str__(self) -> str:
        return self.text

    @property
    def belongs_to(self) -> str:
        return self.test.belongs_to

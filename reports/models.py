"""Reports, with their signed PDFs, withdrawals, drafts and rechecks."""

import secrets

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from emclab.accounts.models import Customer, Immutable, User
from emclab.equipment.models import Instrument
from measurements.models import Session
from reports.snapshot_format import Snapshot, UnknownFormat


class Status(models.TextChoices):
    PENDING = "pending", _("Not yet issued")
    VALID = "valid", _("Valid")
    SUPERSEDED = "superseded", _("Superseded")
    WITHDRAWN = "withdrawn", _("Withdrawn")


def new_token() -> str:
    return secrets.token_urlsafe(18)


class Report(Immutable):
    """One revision of a report, made by approval. Its PDF is drawn from `snapshot` and from nothing else."""

    session = models.ForeignKey(Session, models.PROTECT, related_name="reports")
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="reports")
    year = models.PositiveSmallIntegerField()
    serial = models.PositiveIntegerField()
    revision = models.PositiveSmallIntegerField(default=1)
    # Names the public page that its QR code opens.
    token = models.CharField(max_length=32, unique=True, default=new_token)
    # Copied from the snapshot, so that lists need not load it.
    product = models.CharField(max_length=500)
    verdict = models.CharField(_("verdict"), max_length=20)
    partial = models.BooleanField(_("partial report"))
    covers_standard = models.BooleanField()
    approved_at = models.DateTimeField()
    instruments = models.ManyToManyField(Instrument, related_name="reports")
    snapshot = models.JSONField()
    snapshot_sha256 = models.CharField(max_length=64)

    unaudited = ("snapshot",)

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("report")
        constraints = [
            models.UniqueConstraint(fields=["year", "serial", "revision"], name="report_numbers_differ")
        ]

    def __str__(self) -> str:
        return self.number if self.revision == 1 else f"{self.number}-R{self.revision}"

    def get_absolute_url(self) -> str:
        return reverse("report-pdf", args=[self.pk])

    def load_snapshot(self) -> Snapshot:
        return Snapshot.load(self.snapshot)

    @property
    def number(self) -> str:
        return f"EMC-{self.year}-{self.serial:04d}"

    @property
    def scope(self) -> list[str]:
        """The names of the kinds of test that the report is on."""
        # The session still has them unless it was reopened, which spares a list from loading snapshots.
        if self.status is Status.VALID and not self.session.is_open:
            return list(self.session.scope)
        try:
            return self.load_snapshot().session.scope
        except UnknownFormat:
            # One such report must not close the lists that show it.
            return list(self.session.scope)

    @property
    def status(self) -> Status:
        if hasattr(self, "withdrawal"):
            return Status.WITHDRAWN
        if not hasattr(self, "pdf"):
            return Status.PENDING
        for other in self.session.reports.all():
            if other.revision > self.revision and hasattr(other, "pdf"):
                return Status.SUPERSEDED
        return Status.VALID

    @property
    def belongs_to(self) -> str:
        return f"session:{self.session_id}"


class SignedPdf(Immutable):
    """A report's signed file. A report is issued once it has one, and it never has two."""

    report = models.OneToOneField(Report, models.PROTECT, related_name="pdf")
    sha256 = models.CharField(max_length=64)
    signer = models.TextField()
    self_signed = models.BooleanField()
    issued_at = models.DateTimeField(default=timezone.now)

    class Meta:
        verbose_name = _("signed PDF")

    def __str__(self) -> str:
        return self.sha256

    @property
    def belongs_to(self) -> str:
        return self.report.belongs_to


class Withdrawal(Immutable):
    report = models.OneToOneField(Report, models.PROTECT, related_name="withdrawal")
    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    reason = models.TextField(_("reason"))
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        verbose_name = _("withdrawal")

    def __str__(self) -> str:
        return self.reason

    @property
    def belongs_to(self) -> str:
        return self.report.belongs_to


class DraftPdf(models.Model):
    """The latest watermarked preview of a session. It is no record."""

    session = models.OneToOneField(Session, models.CASCADE, primary_key=True, related_name="draft_pdf")
    data_version = models.PositiveIntegerField()
    content = models.BinaryField()

    def __str__(self) -> str:
        return str(self.session_id)


class Recheck(models.Model):
    """What today's rules make of an issued report. It is worked out again whenever they change."""

    report = models.OneToOneField(Report, models.CASCADE, primary_key=True, related_name="recheck")
    rules = models.CharField(max_length=64)
    # Why the report would not pass today. The list is empty if it would.
    reasons = models.JSONField()
    # The deviations that it would print today, and did not.
    deviations = models.JSONField()
    at = models.DateTimeField(auto_now=True)

    def __str__(self) -> str:
        return str(self.report_id)


def reports_for(user: User) -> models.QuerySet[Report]:
    """Return the reports that the user may read. A customer reads only their own, once issued."""
    revisions = models.Prefetch("session__reports", Report.objects.select_related("pdf").defer("snapshot"))
    reports = (
        Report.objects.select_related("pdf", "customer", "withdrawal", "session")
        .defer("snapshot")
        .prefetch_related(revisions)
    )
    if user.works_on_sessions:
        return reports
    if not user.customer_id:
        return reports.none()
    return reports.filter(
        customer=user.customer_id, session__eut__customer=user.customer_id, pdf__isnull=False
    )

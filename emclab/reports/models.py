from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from emclab.accounts.models import Customer, Immutable, User
from emclab.equipment.models import Instrument
from emclab.measurements.models import Session


class Report(Immutable):
    """Made by approval. The PDF is drawn from `snapshot` and from nothing else."""

    session = models.ForeignKey(Session, models.PROTECT, related_name="reports")
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="reports")
    year = models.PositiveSmallIntegerField()
    serial = models.PositiveIntegerField()
    revision = models.PositiveSmallIntegerField(default=1)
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
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("report-pdf", args=[self.pk])

    @property
    def number(self) -> str:
        return f"EMC-{self.year}-{self.serial:04d}"

    @property
    def belongs_to(self) -> str:
        return f"session:{self.session_id}"


class SignedPdf(Immutable):
    """Its existence is what makes a report issued, and there is at most one."""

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


def reports_for(user: User) -> models.QuerySet[Report]:
    reports = Report.objects.select_related("pdf", "customer").defer("snapshot")
    if user.works_on_sessions:
        return reports
    return (
        reports.filter(customer=user.customer_id, pdf__isnull=False) if user.customer_id else reports.none()
    )

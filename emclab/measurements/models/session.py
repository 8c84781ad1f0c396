"""A test session, its tests, and what was typed or uploaded for them."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from emclab.accounts.models import Editable, Immutable, User
from emclab.kinds.declaration import Kind
from emclab.kinds.registry import KINDS
from emclab.measurements.models.eut import POSITIVE, Eut, Port, Sample
from emclab.standards.ydt983.equipment import EquipmentFacts, Mode

MODES = {Mode.NORMAL.value: _("Normal supply"), Mode.BATTERY.value: _("Without mains")}


class State(models.TextChoices):
    DRAFT = "draft", _("Draft")
    IN_REVIEW = "in_review", _("In review")
    APPROVED = "approved", _("Approved")
    ISSUED = "issued", _("Issued")


class Session(Editable):
    eut = models.ForeignKey(Eut, models.PROTECT, related_name="sessions", verbose_name=_("EUT"))
    samples = models.ManyToManyField(Sample, related_name="sessions", verbose_name=_("samples"))
    series_production = models.BooleanField(
        _("batch assessment"),
        default=False,
        help_text=_("Judge the samples together as series production (5.3), not each alone."),
    )
    reference = models.CharField(_("order reference"), max_length=100, blank=True)
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.DRAFT, db_index=True)
    # Rises with every change to anything that the report would rest on.
    data_version = models.PositiveIntegerField(default=0)
    opened_at = models.DateTimeField(_("opened"), default=timezone.now)
    contributors = models.ManyToManyField(User, related_name="+", editable=False)

    unaudited = ("version", "data_version")

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("session")

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("session", args=[self.pk])

    @property
    def number(self) -> str:
        return f"S{self.pk:05d}"

    @property
    def belongs_to(self) -> str:
        return f"session:{self.pk}"

    @property
    def is_draft(self) -> bool:
        return self.state == State.DRAFT

    @property
    def is_in_review(self) -> bool:
        return self.state == State.IN_REVIEW

    def facts(self) -> EquipmentFacts:
        return EquipmentFacts(
            emission_class=self.eut.emission_class,
            input_current_a=self.eut.input_current_a,
            ports=tuple(port.facts() for port in self.eut.ports.all()),
            is_ups=self.eut.is_ups,
            samples=tuple(sample.serial_number for sample in self.samples.all()),
            series_production=self.series_production,
        )

    def live_tests(self) -> models.QuerySet["Test"]:
        return self.tests.filter(removed=False).select_related("port").prefetch_related("entries__sample")

    def has_data_from(self, user: User) -> bool:
        return self.contributors.contains(user) or self.eut.contributors.contains(user)


class Test(Editable):
    __test__ = False  # for pytest, which collects classes by this name

    session = models.ForeignKey(Session, models.PROTECT, related_name="tests")
    kind = models.CharField(_("kind of test"), max_length=40)
    # None is the enclosure. A port can be deleted only when no live test names it.
    port = models.ForeignKey(Port, models.SET_NULL, null=True, blank=True, related_name="tests")
    mode = models.CharField(_("mode"), max_length=10, choices=MODES, default=Mode.NORMAL.value)
    tested_on = models.DateField(_("test date"))
    input_voltage_v = models.DecimalField(
        _("input voltage (V)"),
        max_digits=9,
        decimal_places=3,
        validators=POSITIVE,
        help_text=_("The standard asks for the nominal voltage."),
    )
    load = models.CharField(
        _("load"), max_length=200, help_text=_("Resistive, unless the product's manual says otherwise.")
    )
    setup = models.TextField(
        _("set-up and cable arrangement"),
        max_length=4000,
        help_text=_("Enough for another lab to repeat it."),
    )
    settings = models.JSONField(default=dict, blank=True)
    # Its readings and evaluations stay in the records.
    removed = models.BooleanField(_("removed"), default=False)

    class Meta:
        ordering = ["pk"]
        verbose_name = _("test")

    def __str__(self) -> str:
        parts = [self.declaration.title, self.port or _("Enclosure")]
        if self.session.eut.is_ups:
            parts.append(MODES[self.mode])
        return " · ".join(map(str, parts))

    def get_absolute_url(self) -> str:
        return reverse("test", args=[self.pk])

    def clean(self) -> None:
        if self.tested_on and self.tested_on > timezone.localdate():
            raise ValidationError({"tested_on": _("The test date is in the future.")})

    @property
    def declaration(self) -> Kind[Any]:
        return KINDS[self.kind]

    @property
    def belongs_to(self) -> str:
        return f"session:{self.session_id}"


class Entry(Editable):
    """One item of a list in a test's document: a reading, a scan. Numbers are kept as decimal text."""

    test = models.ForeignKey(Test, models.PROTECT, related_name="entries")
    table = models.CharField(max_length=40)
    # A reference, so that correcting a serial number keeps the sample's readings with it.
    sample = models.ForeignKey(Sample, models.SET_NULL, null=True, blank=True, related_name="entries")
    values = models.JSONField(blank=True)

    class Meta:
        ordering = ["pk"]
        verbose_name = _("entry")

    def __str__(self) -> str:
        return f"{self.table} {self.pk}"

    @property
    def belongs_to(self) -> str:
        return self.test.belongs_to

    @property
    def row(self) -> dict[str, Any]:
        row: dict[str, Any] = self.values
        return row | {"sample": self.sample.serial_number} if self.sample else row


class Upload(Immutable):
    """A file, byte for byte, and how it was read when it arrived."""

    session = models.ForeignKey(Session, models.PROTECT, related_name="uploads")
    name = models.CharField(_("file"), max_length=255)
    sha256 = models.CharField(max_length=64)
    size_bytes = models.PositiveBigIntegerField()
    arrays_sha256 = models.CharField(max_length=64)
    contents = models.JSONField()
    uploaded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    uploaded_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["pk"]
        verbose_name = _("upload")

    def __str__(self) -> str:
        return self.name

    @property
    def belongs_to(self) -> str:
        return f"session:{self.session_id}"

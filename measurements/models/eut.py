"""The equipment under test (EUT), with its ports and samples."""

from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from emclab.accounts.models import Customer, Editable, User
from emclab.standards.ydt983.eut import PortFacts, PortType
from emclab.standards.ydt983.plan_facts import split_lines, words_of

POSITIVE = [MinValueValidator(Decimal("0.001"))]
PORT_TYPES = {
    PortType.AC_POWER.value: _("AC power"),
    PortType.DC_POWER.value: _("DC power"),
    PortType.INDOOR_TELECOM.value: _("Indoor telecom (signal or control)"),
    PortType.OUTDOOR_TELECOM.value: _("Outdoor telecom (signal or control)"),
}
SECONDARY_OUTPUTS = {"dc": _("DC"), "ac": _("AC")}


class Eut(Editable):
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="euts", verbose_name=_("customer"))
    maker = models.CharField(_("maker"), max_length=200)
    model = models.CharField(_("model"), max_length=200)
    description = models.CharField(_("description"), max_length=500, blank=True)
    input_voltage_v = models.DecimalField(
        _("rated input voltage (V)"),
        max_digits=9,
        decimal_places=3,
        validators=POSITIVE,
        null=True,
        blank=True,
    )
    input_current_a = models.DecimalField(
        _("rated input current (A per phase)"),
        max_digits=9,
        decimal_places=3,
        validators=POSITIVE,
        null=True,
        blank=True,
    )
    input_power_w = models.DecimalField(
        _("rated active input power (W)"),
        max_digits=11,
        decimal_places=3,
        validators=POSITIVE,
        null=True,
        blank=True,
    )
    phases = models.PositiveSmallIntegerField(
        _("phases"), choices={1: _("Single-phase or DC"), 3: _("Three-phase")}, default=1
    )
    output_rating = models.CharField(_("rated output"), max_length=200, blank=True)
    emission_class = models.CharField(
        _("emission class"),
        max_length=1,
        choices={"A": "A", "B": "B"},
        blank=True,
        help_text=_("Testing under YD/T 983 needs the class and the three input ratings."),
    )
    is_ups = models.BooleanField(
        _("UPS"), default=False, help_text=_("A UPS is tested with and without mains (5.4.2).")
    )
    secondary_output = models.CharField(
        _("secondary output"),
        max_length=2,
        choices=SECONDARY_OUTPUTS,
        blank=True,
        help_text=_("An uninterruptible DC or AC supply must also meet the special criteria of 7.2.4."),
    )
    balanced = models.BooleanField(_("balanced three-phase load"), default=False)
    portable = models.BooleanField(_("portable"), default=False)
    special_wave_shape = models.BooleanField(
        _("input current has the special wave shape"),
        default=False,
        help_text=_("Figure 13. These three set the harmonic class (6.1.1)."),
    )
    contributors = models.ManyToManyField(User, related_name="+", editable=False)

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("EUT")

    def __str__(self) -> str:
        return f"{self.maker} {self.model}"

    def get_absolute_url(self) -> str:
        return reverse("eut", args=[self.pk])

    def clean(self) -> None:
        if self.balanced and self.phases != 3:
            raise ValidationError({"balanced": _("Only three-phase equipment can be balanced.")})
        if self.is_ups and not self.secondary_output:
            raise ValidationError(
                {"secondary_output": _("A UPS has a secondary output (7.2). Choose which.")}
            )

    @property
    def belongs_to(self) -> str:
        return f"eut:{self.pk}"


class Port(Editable):
    eut = models.ForeignKey(Eut, models.PROTECT, related_name="ports")
    name = models.CharField(_("name"), max_length=100)
    type = models.CharField(_("type"), max_length=20, choices=PORT_TYPES)
    is_output = models.BooleanField(_("power output"), default=False)
    lines = models.CharField(
        _("lines"),
        max_length=100,
        blank=True,
        help_text=_(
            "Separated by commas. Empty means L, N; or L1, L2, L3, N with three phases; or +, - for DC."
        ),
    )
    cable_length_m = models.DecimalField(
        _("longest cable (m)"),
        max_digits=8,
        decimal_places=3,
        null=True,
        blank=True,
        validators=POSITIVE,
        help_text=_("As the product's manual allows. Empty means any length."),
    )
    external_network = models.BooleanField(_("reaches an external network"), default=True)
    internal = models.BooleanField(_("only joins units of this EUT"), default=False)
    interface = models.CharField(
        _("interface"),
        max_length=100,
        blank=True,
        help_text=_("Such as RS-485. Of control ports with the same interface, one is tested (7.1.2)."),
    )

    class Meta:
        ordering = ["pk"]
        verbose_name = _("port")
        constraints = [
            models.UniqueConstraint(
                fields=["eut", "name"],
                name="port_names_differ",
                violation_error_message=_("This EUT already has a port of that name."),
            )
        ]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        lines = split_lines(self.lines)
        distinct_lines = {line.casefold() for line in lines}
        if len(distinct_lines) < len(lines):
            raise ValidationError({"lines": _("A line is named twice.")})
        if self.internal and self.external_network:
            raise ValidationError({"internal": _("An internal connection cannot reach an external network.")})
        if self.is_output and self.type not in (PortType.AC_POWER, PortType.DC_POWER):
            raise ValidationError({"is_output": _("Only a power port can be a power output.")})

    @property
    def belongs_to(self) -> str:
        return f"eut:{self.eut_id}"

    @property
    def line_names(self) -> tuple[str, ...]:
        """The lines that were named for the port, or else the usual lines of its type."""
        named_lines = tuple(dict.fromkeys(split_lines(self.lines)))
        if named_lines:
            return named_lines
        if self.type == PortType.DC_POWER:
            return ("+", "-")
        if self.type != PortType.AC_POWER:
            return ()
        if self.eut.phases == 3:
            return ("L1", "L2", "L3", "N")
        return ("L", "N")

    @property
    def joined_lines(self) -> list[str]:
        """The port's line names such as "L/N", which version 0.1.0 took for one line."""
        return [word for word in words_of(self.lines) if word not in self.line_names]

    def facts(self) -> PortFacts:
        return PortFacts(
            id=self.pk,
            name=self.name,
            type=PortType(self.type),
            is_output=self.is_output,
            lines=self.line_names,
            cable_length_m=self.cable_length_m,
            external_network=self.external_network,
            internal=self.internal,
            interface=self.interface,
        )


class Sample(Editable):
    eut = models.ForeignKey(Eut, models.PROTECT, related_name="samples")
    serial_number = models.CharField(_("serial number"), max_length=100)
    condition = models.CharField(_("condition on receipt"), max_length=200, blank=True)
    received_on = models.DateField(_("received on"), null=True, blank=True)

    class Meta:
        ordering = ["pk"]
        verbose_name = _("sample")
        constraints = [
            models.UniqueConstraint(
                fields=["eut", "serial_number"],
                name="serial_numbers_differ",
                violation_error_message=_("This EUT already has a sample with that serial number."),
            )
        ]

    def __str__(self) -> str:
        return self.serial_number

    def clean(self) -> None:
        if self.received_on and self.received_on > timezone.localdate():
            raise ValidationError({"received_on": _("This date is in the future.")})

    @property
    def belongs_to(self) -> str:
        return f"eut:{self.eut_id}"

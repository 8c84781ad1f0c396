"""A test session."""

import unicodedata
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from emclab.accounts.models import LANGUAGES, AuditEntry, Editable, User
from emclab.equipment.models import decibels
from emclab.kinds.declaration import YDT983
from emclab.kinds.registry import KINDS
from emclab.limits.models import published
from emclab.standards.decision import DecisionRule
from emclab.standards.ydt983.eut import EutFacts
from measurements.models.eut import Eut, Sample

REPORT_LANGUAGES = {**LANGUAGES, "both": _("Chinese and English")}
DECISION_RULES = {
    DecisionRule.SIMPLE.value: _("Simple acceptance"),
    DecisionRule.CISPR.value: _("CISPR 16-4-2"),
    DecisionRule.GUARD_BAND.value: _("Guard band"),
}


class State(models.TextChoices):
    DRAFT = "draft", _("Draft")
    IN_REVIEW = "in_review", _("In review")
    APPROVED = "approved", _("Approved")
    ISSUED = "issued", _("Issued")


# Until it is approved, a session follows the equipment register and the rules that are installed.
OPEN_STATES = (State.DRAFT, State.IN_REVIEW)


def searchable(text: str) -> str:
    """Return the text as searches compare it: without case, and with full-width characters made plain."""
    return unicodedata.normalize("NFKC", text).casefold()


def whole_standard() -> list[str]:
    """Return the names of all the kinds of test in YD/T 983."""
    return [kind.name for kind in KINDS.values() if kind.standard is YDT983]


def _is_list_of_kinds(scope: object) -> bool:
    if not isinstance(scope, list):
        return False
    return all(isinstance(name, str) and name in KINDS for name in scope)


class Session(Editable):
    eut = models.ForeignKey(Eut, models.PROTECT, related_name="sessions", verbose_name=_("EUT"))
    samples = models.ManyToManyField(Sample, related_name="sessions", verbose_name=_("samples"))
    series_production = models.BooleanField(
        _("batch assessment"),
        default=False,
        help_text=_("Judge the samples together as series production (5.3), not each alone."),
    )
    # The kinds of test that were ordered.
    scope = models.JSONField(_("scope"), default=whole_standard)
    # Keys of published limit sets, to judge the emissions against as well.
    limit_sets = models.JSONField(_("further limit sets"), default=list, blank=True)
    decision_rule = models.CharField(
        _("decision rule"),
        max_length=20,
        choices=DECISION_RULES,
        default=DecisionRule.SIMPLE.value,
        help_text=_("For emission levels. Other results are compared with their limits as measured."),
    )
    guard_band_db = decibels(_("guard band (dB)"), _("Empty means each set-up's U_lab."))
    language = models.CharField(
        _("language of the report"), max_length=10, choices=REPORT_LANGUAGES, default="en"
    )
    place = models.CharField(
        _("place of testing"), max_length=300, blank=True, help_text=_("Empty means the lab.")
    )
    customer_data = models.CharField(
        _("further data from the customer"),
        max_length=500,
        blank=True,
        help_text=_("The report names the EUT's description and ratings as theirs, and this too."),
    )
    reference = models.CharField(_("order reference"), max_length=100, blank=True)
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.DRAFT, db_index=True)
    # Rises with every change to anything that the report would rely on.
    data_version = models.PositiveIntegerField(default=0)
    opened_at = models.DateTimeField(_("opened"), default=timezone.now)
    contributors = models.ManyToManyField(User, related_name="+", editable=False)

    # What the approver decided: the `deviations` with their answers. Empty if version 0.1.0 approved it.
    approval = models.JSONField(default=dict, blank=True)
    # One column to scan, where a search would otherwise scan three tables.
    search_text = models.TextField(blank=True)

    unaudited = ("version", "data_version", "search_text")

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("session")

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("session", args=[self.pk])

    def clean(self) -> None:
        if not _is_list_of_kinds(self.scope):
            raise ValidationError(
                {"scope": _("Must be one of {expected}.").format(expected=", ".join(KINDS))}
            )
        if self.guard_band_db is not None and self.decision_rule != DecisionRule.GUARD_BAND:
            raise ValidationError({"guard_band_db": _("This needs the decision rule “Guard band”.")})
        if not self.scope:
            raise ValidationError({"scope": _("This field is required.")})
        limit_sets = published(self.limit_sets).values()
        all_published = len(limit_sets) >= len(self.limit_sets)
        all_in_scope = all(limit_set["kind"] in self.scope for limit_set in limit_sets)
        if not (all_published and all_in_scope):
            raise ValidationError(
                {"limit_sets": _("Choose published sets, for kinds of test that are in the scope.")}
            )
        # The plan lists the kinds in the registry's order, whatever order they were given in.
        self.scope = [name for name in KINDS if name in self.scope]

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
    def is_open(self) -> bool:
        return self.state in OPEN_STATES

    @property
    def is_in_review(self) -> bool:
        return self.state == State.IN_REVIEW

    @property
    def is_emc(self) -> bool:
        """Whether any of YD/T 983 is ordered, which needs the EUT's ratings and ports."""
        return not set(self.scope).isdisjoint(whole_standard())

    def facts(self) -> EutFacts:
        """Return what the rules need to know of the EUT, as it is tested in this session."""
        return EutFacts(
            emission_class=self.eut.emission_class,
            input_current_a=self.eut.input_current_a or Decimal(0),
            ports=tuple(port.facts() for port in self.eut.ports.all()),
            is_ups=self.eut.is_ups,
            samples=tuple(sample.serial_number for sample in self.samples.all()),
            series_production=self.series_production,
            input_power_w=self.eut.input_power_w or Decimal(0),
            phases=self.eut.phases,
            balanced=self.eut.balanced,
            portable=self.eut.portable,
            special_wave_shape=self.eut.special_wave_shape,
            secondary_output=self.eut.secondary_output,
            input_voltage_v=self.eut.input_voltage_v or Decimal(0),
            left_out=frozenset(
                (omission.kind, omission.port_id, omission.mode) for omission in self.omissions.all()
            ),
        )

    def index_for_search(self) -> None:
        words = [self.number, self.reference, self.eut, *self.samples.all()]
        self.search_text = searchable("\n".join(str(word) for word in words))
        self.save(update_fields=["search_text"])

    def history(self) -> models.QuerySet[AuditEntry]:
        """Return the audit entries of the session and of its EUT."""
        return AuditEntry.objects.filter(belongs_to__in=[self.belongs_to, self.eut.belongs_to])

    def has_data_from(self, user: User) -> bool:
        return self.contributors.contains(user) or self.eut.contributors.contains(user)

    # Released names.

    def live_tests(self) -> models.QuerySet[Any]:
        return self.tests.live()

    def trace_uploads(self) -> models.QuerySet[Any]:
        return self.uploads.traces()

    def capture_uploads(self) -> models.QuerySet[Any]:
        return self.uploads.captures()

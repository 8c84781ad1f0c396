"""A session's tests, and the rows that were entered for them."""

import math
import re
from collections.abc import Sequence
from typing import Any, ClassVar, Self

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from emclab.accounts.models import Editable
from emclab.accounts.models.audit import OneByOne
from emclab.equipment.models import Setup
from emclab.kinds.declaration import Kind, Table
from emclab.kinds.registry import KINDS
from emclab.standards.ydt983.eut import Mode, PortType, is_off_nominal
from measurements.models.eut import POSITIVE, Port, Sample
from measurements.models.session import Session
from measurements.models.upload import ReadAs as ReadAs  # A released name.
from measurements.models.upload import Upload

WHEN_POWERED = ("input_voltage_v", "load")
MODES = {Mode.NORMAL.value: _("Normal supply"), Mode.BATTERY.value: _("Without mains")}


# Version 0.1.0 made every retest name a modification, so a mere repeat says "None" there.
_NO_MODIFICATION = re.compile(
    r"(none|nil|n/?a|no (changes?|modifications?)|not modified|unchanged"
    r"|无|没有|[无未](任何)?(修改|改动|整改|更改))"
    r"\s*($|[.:;。：；(（–—]|-\s|[,，]\s*(repeat|retest|重))|[-–—/]*$",
    re.IGNORECASE,
)


def names_a_modification(text: str) -> bool:
    """Return whether the text describes a change to the unit, and is not just a way to say "none"."""
    return not _NO_MODIFICATION.match(text.strip())


class Tests(OneByOne["Test"]):
    def live(self) -> Self:
        """Return the tests that are not removed, with their rows loaded."""
        return self.filter(removed=False).select_related("port", "sample").prefetch_related("entries__sample")


TestManager = models.Manager.from_queryset(Tests)


class Test(Editable):
    __test__ = False  # for pytest, which collects classes by this name

    session = models.ForeignKey(Session, models.PROTECT, related_name="tests")
    kind = models.CharField(_("kind of test"), max_length=40)
    # None is the enclosure. A port can be deleted only when no live test names it.
    port = models.ForeignKey(Port, models.SET_NULL, null=True, blank=True, related_name="tests")
    mode = models.CharField(_("mode"), max_length=10, choices=MODES, default=Mode.NORMAL.value)
    # Set for the kinds of test that are made on one sample.
    sample = models.ForeignKey(
        Sample, models.SET_NULL, null=True, blank=True, related_name="tests", verbose_name=_("sample")
    )
    retest_of = models.ForeignKey("self", models.PROTECT, null=True, blank=True, related_name="retests")
    modification = models.TextField(
        _("modification"),
        max_length=2000,
        blank=True,
        help_text=_("What was changed in the unit. Leave it empty if the test is only repeated."),
    )
    tested_on = models.DateField(_("test date"))
    input_voltage_v = models.DecimalField(
        _("input voltage (V)"),
        max_digits=9,
        decimal_places=3,
        validators=POSITIVE,
        null=True,
        blank=True,
        help_text=_("The standard asks for the nominal voltage."),
    )
    load = models.CharField(
        _("load"),
        max_length=200,
        blank=True,
        help_text=_("Resistive, unless the product's manual says otherwise."),
    )
    setup = models.TextField(
        _("set-up and cable arrangement"),
        max_length=4000,
        help_text=_("Enough for another lab to repeat it."),
    )
    equipment_setup = models.ForeignKey(
        Setup, models.PROTECT, null=True, blank=True, related_name="tests", verbose_name=_("equipment set-up")
    )
    # The set-up record: that set-up and its calibrations as they stood on the test date. It follows the
    # register until the session is approved.
    equipment = models.JSONField(default=dict, blank=True)
    settings = models.JSONField(default=dict, blank=True)
    # Names the evaluation that was approved, whatever later versions of the rules would make of it.
    approved_input_hash = models.CharField(max_length=64, blank=True)
    # A removed test leaves the plan. Its data stays in the records, and in the report.
    removed = models.BooleanField(_("removed"), default=False)
    # The `reason`, and the `port_name` and `sample` of that day, since both may be deleted afterwards.
    removal = models.JSONField(default=dict, blank=True)
    # Its document when it was removed, so that no later change to the EUT alters its result.
    removed_document = models.JSONField(default=dict, blank=True)

    objects: "ClassVar[TestManager[Test]]" = TestManager()
    unaudited = ("version", "removed_document")

    class Meta:
        ordering = ["pk"]
        verbose_name = _("test")

    def __str__(self) -> str:
        parts = [self.declaration.title, self.port or self.removal.get("port_name") or _("Enclosure")]
        if self.session.eut.is_ups:
            parts.append(MODES[self.mode])
        if self.retest_of_id:
            parts.append(_("Retest"))
        return " · ".join(str(part) for part in parts)

    def get_absolute_url(self) -> str:
        return reverse("test", args=[self.pk])

    def clean(self) -> None:
        if self.declaration.powered:
            empty_fields = [name for name in WHEN_POWERED if not getattr(self, name)]
            if empty_fields:
                raise ValidationError(dict.fromkeys(empty_fields, _("This field is required.")))
        if self.tested_on:
            self._check_test_date()
        if self.modification.strip() and not self.retest_of:
            raise ValidationError({"modification": _("Only a retest describes a modification.")})

    def _check_test_date(self) -> None:
        if self.tested_on > timezone.localdate():
            raise ValidationError({"tested_on": _("The test date is in the future.")})
        if self.retest_of and self.tested_on < self.retest_of.tested_on:
            raise ValidationError({"tested_on": _("A retest cannot be earlier than the original.")})
        if self.pk and self.retests.filter(removed=False, tested_on__lt=self.tested_on).exists():
            raise ValidationError({"tested_on": _("A retest cannot be earlier than the original.")})
        if not self.removed and self._is_before_every_receipt():
            raise ValidationError({"tested_on": _("This is before the sample was received.")})

    def _is_before_every_receipt(self) -> bool:
        samples = [self.sample] if self.sample else self.session.samples.all()
        return all(sample.received_on and sample.received_on > self.tested_on for sample in samples)

    @property
    def follows_a_modification(self) -> bool:
        return names_a_modification(self.modification)

    @property
    def is_off_nominal(self) -> bool:
        """Whether the test was made at an input voltage other than the EUT's rated one.

        YD/T 983, 5.4.2 and 7.1.2 ask for the nominal voltage. It is false where no rating applies.
        """
        eut = self.session.eut
        rated_v = eut.input_voltage_v
        if rated_v is None or not is_off_nominal(self.input_voltage_v, rated_v, self.mode):
            return False
        if self.port and self.port.type == PortType.DC_POWER and not self.port.is_output:
            # Beside an AC input, a DC input has a voltage of its own, which is not among the ratings.
            return not eut.ports.filter(type=PortType.AC_POWER, is_output=False).exists()
        if eut.phases == 3:
            # The rating of three phases is between lines, and analysers show the voltage to neutral.
            to_neutral_v = float(rated_v) / math.sqrt(3)
            return is_off_nominal(self.input_voltage_v, to_neutral_v, self.mode)
        return True

    @property
    def declaration(self) -> Kind[Any]:
        return KINDS[self.kind]

    @property
    def belongs_to(self) -> str:
        return f"session:{self.session_id}"


def not_retested(tests: Sequence[Test]) -> list[Test]:
    """Return the tests that have no retest among them. A retest takes its original's place in the verdict."""
    retested_ids = {test.retest_of_id for test in tests}
    return [test for test in tests if test.pk not in retested_ids]


class UnjudgedDocument(models.Model):
    """A test as it stood just before a change. It is kept until a worker has judged it."""

    test = models.ForeignKey(Test, models.PROTECT, related_name="unjudged_documents")
    document = models.JSONField()
    input_hash = models.CharField(max_length=64)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return str(self.test_id)


class Omission(Editable):
    """A required test that is left out. Unless its kind is waivable, that narrows the report's scope."""

    session = models.ForeignKey(Session, models.PROTECT, related_name="omissions")
    kind = models.CharField(_("kind of test"), max_length=40)
    port = models.ForeignKey(Port, models.PROTECT, null=True, blank=True, related_name="omissions")
    mode = models.CharField(_("mode"), max_length=10, choices=MODES, default=Mode.NORMAL.value)
    waiver = models.BooleanField(
        _("waived: no coupling network fits this port"),
        default=False,
        help_text=_("The standard allows that (Table 9, note 4), so the report's scope stays whole."),
    )
    reason = models.TextField(_("reason"), max_length=1000)

    class Meta:
        ordering = ["pk"]
        verbose_name = _("omitted test")

    def __str__(self) -> str:
        return self.reason

    @property
    def belongs_to(self) -> str:
        return f"session:{self.session_id}"


def row_of(values: dict[str, Any], sample: Sample | None) -> dict[str, Any]:
    """Return a stored row as its document has it, with the serial number of its sample."""
    if sample is None:
        return values
    return values | {"sample": sample.serial_number}


class Entry(Editable):
    """One item of a list in a test's document: a reading, a scan. Numbers are kept as decimal text."""

    test = models.ForeignKey(Test, models.PROTECT, related_name="entries")
    table = models.CharField(max_length=40)
    # A reference, so that correcting a serial number keeps the sample's readings with it.
    sample = models.ForeignKey(Sample, models.SET_NULL, null=True, blank=True, related_name="entries")
    values = models.JSONField(blank=True)
    # The table that it was imported from.
    source = models.ForeignKey(Upload, models.PROTECT, null=True, blank=True, related_name="+")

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
        return row_of(self.values, self.sample)

    @property
    def declaration(self) -> Table:
        return self.test.declaration.table(self.table)

    @property
    def upload_ids(self) -> list[int]:
        """The ids of the files that this row names, and of the table that it was imported from."""
        upload_ids = [self.values.get(name) for name in self.declaration.file_fields]
        upload_ids.append(self.source_id)
        return [int(upload_id) for upload_id in upload_ids if upload_id]

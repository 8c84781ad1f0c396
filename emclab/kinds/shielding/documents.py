"""The document of a shielding assessment: the device, its data sheet, its curves and what is asked of it."""

import math
from collections.abc import Mapping
from typing import Annotated, Literal, Self

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from pydantic import AfterValidator, Field, model_validator

from emclab.kinds.schema import InvalidDocument, Label, Name, Number, Part, Whole
from emclab.kinds.shielding import barriers, cables
from emclab.kinds.shielding.placeholders import gives_nothing, is_blank
from emclab.kinds.shielding.terms import DEVICE_NAMES, ITEMS, MEASURED, STATES, UNITS
from emclab.kinds.shielding.theory import FrequencyMhz, Model
from emclab.standards.ydt2191.curves import Demand
from emclab.standards.ydt2191.data_sheets import DEVICES, FIELDS, Family, required_items

# The devices that each formula describes. The standard has none for the rest.
THEORIES = {
    "sheet": ("room", "cabinet", "metal_tape"),
    "window": ("window",),
    "honeycomb": ("vent",),
    "waveguide": ("waveguide",),
    "tube": ("solid_shield",),
    "braid": ("braided_shield",),
    "tape": ("tape_shield",),
    "connector": ("connector",),
}


def _one_of(names: Mapping[str, object]) -> AfterValidator:
    def check_name(name: str) -> str:
        if name not in names:
            raise ValueError(gettext("Must be one of {expected}.").format(expected=", ".join(names)))
        return name

    return AfterValidator(check_name)


Measured = Annotated[str, _one_of(MEASURED), Label(_("Quantity"), choices=MEASURED)]
Unit = Annotated[str, _one_of(UNITS)]
_UNIT = Label(_("Unit"), choices={unit: unit for unit in UNITS})


class ItemRow(Part):
    item: Annotated[str, _one_of(ITEMS), Label(_("Item"), choices=ITEMS)]
    state: Annotated[Literal["given", "absent", "waived"], Label(_("In the data sheet"), choices=STATES)] = (
        "given"
    )
    text: Annotated[
        str,
        Field(max_length=1000),
        Label(_("What it says, or where"), _("Or the reason why it does not apply.")),
    ] = ""

    @property
    def is_placeholder(self) -> bool:
        """Whether the text only stands where an entry, or a reason, should be."""
        if self.state == "waived":
            return is_blank(self.text)
        return self.state == "given" and gives_nothing(self.text)

    @model_validator(mode="after")
    def _has_evidence(self) -> Self:
        if self.state != "absent" and not self.text.strip():
            raise InvalidDocument({"text": gettext("This field is required.")})
        return self


class CurveRow(Part):
    quantity: Measured
    file: Annotated[Name, Label(_("File"))]
    trace: Annotated[
        Annotated[Whole, Field(ge=1, le=1000)] | None,
        Label(_("Trace"), _("Needed when the file has several.")),
    ] = None
    unit: Annotated[Unit | None, _UNIT] = None
    frequency_unit: Annotated[
        Literal["Hz", "kHz", "MHz", "GHz"] | None,
        Label(_("Frequency unit"), _("Needed when the file does not say.")),
    ] = None
    label: Annotated[Name | None, Label(_("Name on the plot"))] = None


class RequirementRow(Part):
    quantity: Measured
    from_mhz: Annotated[FrequencyMhz, Label(_("From (MHz)"))]
    to_mhz: Annotated[FrequencyMhz, Label(_("To (MHz)"), _("The same again for one frequency."))]
    level: Annotated[
        Number,
        Field(ge=-300, le=1_000_000),
        Label(_("Required value"), _("The least attenuation, or the greatest impedance or admittance.")),
    ]
    unit: Annotated[Unit, _UNIT]

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        if self.from_mhz > self.to_mhz:
            raise InvalidDocument({"to_mhz": gettext("A band must end above its start.")})
        # An impedance or admittance in dB may be negative. An attenuation or a magnitude may not.
        may_be_negative = self.unit.startswith("dB") and self.unit != "dB"
        if float(self.level) <= 0 and not may_be_negative:
            raise InvalidDocument({"level": gettext("Must be more than {gt}.").format(gt=0)})
        if self.level > 300 and self.unit.startswith("dB"):
            raise InvalidDocument({"level": gettext("Must be at most {le}.").format(le=300)})
        return self

    @property
    def demand(self) -> Demand:
        level = float(self.level)
        level_db = level if self.unit.startswith("dB") else 20 * math.log10(level)
        return Demand(
            start_hz=float(self.from_mhz * 10**6),
            stop_hz=float(self.to_mhz * 10**6),
            db=level_db + UNITS[self.unit].size_db,
            is_least=self.quantity in FIELDS,
        )


class ShieldingDocument(Part):
    kind: Literal["shielding"] = "shielding"
    device: Annotated[
        str,
        _one_of(DEVICES),
        Label(
            _("Type of device"),
            _("To plot theory too, fill in the one section below that fits it. All are optional."),
            DEVICE_NAMES,
        ),
    ]
    data_sheet: Annotated[Name, Label(_("Data sheet"), _("Its title, number and revision."))]
    sheet: Annotated[barriers.Sheet | None, Label(_("Theory: flat sheet"))] = None
    window: Annotated[barriers.Window | None, Label(_("Theory: window"))] = None
    honeycomb: Annotated[barriers.Honeycomb | None, Label(_("Theory: honeycomb"))] = None
    waveguide: Annotated[barriers.Waveguide | None, Label(_("Theory: waveguide"))] = None
    tube: Annotated[cables.Tube | None, Label(_("Theory: solid shield"))] = None
    braid: Annotated[cables.Braid | None, Label(_("Theory: braid"))] = None
    tape: Annotated[cables.Tape | None, Label(_("Theory: wound tape"))] = None
    connector: Annotated[cables.Connector | None, Label(_("Theory: connector"))] = None
    items: Annotated[list[ItemRow], Field(max_length=len(ITEMS))] = []
    curves: Annotated[list[CurveRow], Field(max_length=60)] = []
    requirements: Annotated[list[RequirementRow], Field(max_length=100)] = []

    @property
    def theory(self) -> Model | None:
        """The section of theory that is filled in, if any."""
        for name in THEORIES:
            model: Model | None = getattr(self, name)
            if model is not None:
                return model
        return None

    def unit_problem(self, quantity: str, unit: str) -> str:
        """Return why this device's quantity cannot be in that unit, or "" if it can."""
        bases = self._unit_bases(quantity)
        if unit in UNITS and UNITS[unit].base in bases:
            return ""
        cause = gettext("{quantity} of this device is measured in {needed}, not in {unit}.")
        return cause.format(quantity=MEASURED[quantity], needed=", ".join(bases), unit=unit)

    def _unit_bases(self, quantity: str) -> list[str]:
        if quantity in FIELDS:
            return ["dB"]
        if quantity == "admittance":
            return ["S/m"]
        if self.device == "connector":
            return ["Ω"]
        if DEVICES[self.device].family is Family.CABLE:
            return ["Ω/m"]
        return ["Ω/m", "Ω"]

    @model_validator(mode="after")
    def _fits_the_device(self) -> Self:
        problems = self._theory_problems()
        problems.update(self._item_problems())
        for index, requirement in enumerate(self.requirements):
            if problem := self.unit_problem(requirement.quantity, requirement.unit):
                problems[f"requirements.{index}.unit"] = problem
        if problems:
            raise InvalidDocument(problems)
        return self

    def _theory_problems(self) -> dict[str, str]:
        problems = {}
        for name, devices in THEORIES.items():
            model = getattr(self, name)
            if model is not None and self.device not in devices:
                first_field, *_other_fields = type(model).model_fields
                problems[f"{name}.{first_field}"] = gettext(
                    "This theory does not describe this type of device. Leave its section empty."
                )
        return problems

    def _item_problems(self) -> dict[str, str]:
        binding_clauses = {
            required.item: required.clause
            for required in required_items(self.device)
            if not required.waivable
        }
        problems = {}
        seen_items = set()
        for index, row in enumerate(self.items):
            if row.item in seen_items:
                problems[f"items.{index}.item"] = gettext("Name each one only once.")
            seen_items.add(row.item)
            if row.state == "waived" and row.item in binding_clauses:
                cause = gettext(
                    "Clause {clause} requires “{item}” of this type of device, so it cannot be set aside."
                )
                problems[f"items.{index}.state"] = cause.format(
                    clause=binding_clauses[row.item], item=ITEMS[row.item]
                )
        return problems

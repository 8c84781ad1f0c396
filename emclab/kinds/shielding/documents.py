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
    def known(name: str) -> str:
        if name not in names:
            raise ValueError(gettext("Must be one of {expected}.").format(expected=", ".join(names)))
        return name

    return AfterValidator(known)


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
        """Its text stands where an entry, or a reason, should be."""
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
        if float(self.level) <= 0 and (self.unit == "dB" or not self.unit.startswith("dB")):
            raise InvalidDocument({"level": gettext("Must be more than {gt}.").format(gt=0)})
        if self.level > 300 and self.unit.startswith("dB"):
            raise InvalidDocument({"level": gettext("Must be at most {le}.").format(le=300)})
        return self

    @property
    def demand(self) -> Demand:
        level = float(self.level)
        db = (level if self.unit.startswith("dB") else 20 * math.log10(level)) + UNITS[self.unit][1]
        return Demand(float(self.from_mhz * 10**6), float(self.to_mhz * 10**6), db, self.quantity in FIELDS)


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
        return next((getattr(self, name) for name in THEORIES if getattr(self, name)), None)

    def unit_problem(self, quantity: str, unit: str) -> str:
        """Empty if the quantity can be in that unit for this device."""
        bases = ["dB"] if quantity in FIELDS else ["S/m"] if quantity == "admittance" else ["Ω/m", "Ω"]
        if quantity == "impedance" and DEVICES[self.device].family is Family.CABLE:
            bases = ["Ω" if self.device == "connector" else "Ω/m"]
        if unit in UNITS and UNITS[unit][0] in bases:
            return ""
        cause = gettext("{quantity} of this device is measured in {needed}, not in {unit}.")
        return cause.format(quantity=MEASURED[quantity], needed=", ".join(bases), unit=unit)

    @model_validator(mode="after")
    def _fits_the_device(self) -> Self:
        problems, seen = {}, set()
        for name, devices in THEORIES.items():
            if (model := getattr(self, name)) and self.device not in devices:
                problems[f"{name}.{next(iter(type(model).model_fields))}"] = gettext(
                    "This theory does not describe this type of device. Leave its section empty."
                )
        binding = {one.item: one.clause for one in required_items(self.device) if not one.waivable}
        for index, row in enumerate(self.items):
            if row.item in seen:
                problems[f"items.{index}.item"] = gettext("Name each one only once.")
            seen.add(row.item)
            if row.state == "waived" and row.item in binding:
                cause = gettext(
                    "Clause {clause} requires “{item}” of this type of device, so it cannot be set aside."
                )
                problems[f"items.{index}.state"] = cause.format(
                    clause=binding[row.item], item=ITEMS[row.item]
                )
        for index, wanted in enumerate(self.requirements):
            if problem := self.unit_problem(wanted.quantity, wanted.unit):
                problems[f"requirements.{index}.unit"] = problem
        if problems:
            raise InvalidDocument(problems)
        return self

"""What harmonics and flicker share: both are tests of the mains input (6.1, 6.2)."""

import math
import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from enum import StrEnum
from typing import Annotated, Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from pydantic import Field

from emclab.formats.numbers import excerpt, parse_decimal
from emclab.formats.text_encodings import plain_text
from emclab.kinds.declaration import Slot
from emclab.kinds.schema import Json, Label, Number, Text, plain
from emclab.renamed import with_released_parameters
from emclab.standards.comparisons import at_most
from emclab.standards.ydt983.eut import MOST_PHASE_CURRENT_A, EutFacts, Mode, PortFacts, PortType
from emclab.standards.ydt983.harmonics import THREE_PHASES

# A digitiser with its probes is registered as another instrument.
INSTRUMENTS = (("power_analyser", "other"),)

InputCurrentA = Annotated[
    Number, Field(gt=0, le=1_000_000), Label(_("Input current (A)"), _("Rated, on each phase."))
]
InputVoltageV = Annotated[
    Annotated[Number, Field(gt=0, le=1_000_000)] | None,
    Label(_("Rated input voltage (V)"), _("From line to line for three phases.")),
]


class Exemption(StrEnum):
    OVER_16_A = "exempt_over_16_a"
    NO_MAINS = "exempt_no_mains"
    DC_INPUT = "exempt_dc_input"


EXEMPTIONS: Mapping[str, Text] = {
    Exemption.OVER_16_A: _(
        "The input current is {input_current_a} A per phase. The limits apply up to 16 A."
    ),
    Exemption.NO_MAINS: _("On its battery, the equipment draws no current from the mains."),
    Exemption.DC_INPUT: _("This is a DC input. The limits apply to an AC input."),
}


def facts(eut: EutFacts) -> Json:
    fields = {
        "input_current_a": plain(eut.input_current_a),
        "phase_names": ["L"] if eut.phases == 1 else list(THREE_PHASES),
    }
    if eut.input_voltage_v:
        fields["input_voltage_v"] = plain(eut.input_voltage_v)
    return fields


def phase_voltage_v(input_voltage_v: Decimal | None, phase_names: Sequence[str]) -> float | None:
    """The rated voltage from line to neutral. That of three phases is stated from line to line."""
    if input_voltage_v is None:
        return None
    return float(input_voltage_v) / math.sqrt(3) if len(phase_names) > 1 else float(input_voltage_v)


def plan_slots(clause: str, eut: EutFacts) -> list[Slot]:
    """A place in the plan for each power input in each mode. Only AC mains up to 16 A needs the test."""
    slots = []
    for port in eut.ports:
        if port.is_power and not port.is_output and not port.internal:
            slots += [_slot(clause, eut, port, mode) for mode in eut.modes]
    return slots


def _slot(clause: str, eut: EutFacts, port: PortFacts, mode: Mode) -> Slot:
    if port.type is not PortType.AC_POWER:
        return Slot(port, mode, clause, Exemption.DC_INPUT.value)
    if mode is Mode.BATTERY:
        return Slot(port, mode, clause, Exemption.NO_MAINS.value)
    if not at_most(float(eut.input_current_a), MOST_PHASE_CURRENT_A):
        values = {"input_current_a": plain(eut.input_current_a)}
        return Slot(port, mode, clause, Exemption.OVER_16_A.value, values)
    return Slot(port, mode, clause)


def ratio_margin_db(value: float | None, limit: float | None) -> float | None:
    """How far a value is under its limit, as 20·lg(limit/value) dB, so that it ranks beside emissions."""
    if not value or not limit:
        return None
    return 20 * math.log10(limit / value)


def parse_numbers(text: str, *, decimal_comma: bool = True) -> list[Decimal]:
    """Reads "0.5 0.6", "0.5, 0.6", "0.5,0.6" and "0,5; 0,6". A comma that could be either is refused."""
    text = plain_text(text).replace("。", ".")
    numbers = []
    for word in filter(None, re.split(r"[\s;、]+|,(?=\s|$)", text)):
        parts = word.split(",")
        if len(parts) == 1 or all("." in part for part in parts):
            numbers += [parse_decimal(part) for part in parts]
        elif decimal_comma and len(parts) == 2 and all(parts) and "." not in text:
            numbers.append(parse_decimal(word))
        else:
            advice = gettext(
                "In “{text}”, a comma may be a decimal mark or part two values. "
                "Write decimal points, and put spaces between the values."
            )
            raise ValueError(advice.format(text=excerpt(word)))
    return numbers


def show_number(number: Any) -> str:
    return format(Decimal(str(number)), "f").removesuffix(".0")


def show_numbers(numbers: Sequence[Any]) -> str:
    return "; ".join(map(show_number, numbers))


def as_float(number: Decimal | None) -> float | None:
    return None if number is None else float(number)


# Released names.
slots = with_released_parameters(plan_slots, equipment="eut")

"""What harmonics and flicker share: both are tests of the mains input (6.1, 6.2)."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from enum import StrEnum
from typing import Annotated, Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from pydantic import Field

from emclab.formats.decoding import plain_text
from emclab.formats.numbers import excerpt, parse_decimal
from emclab.kinds.declaration import Slot
from emclab.kinds.schema import Label, Number, Text, plain
from emclab.standards.comparing import at_most
from emclab.standards.ydt983.equipment import MOST_PHASE_CURRENT_A, EquipmentFacts, Mode, PortFacts, PortType

InputCurrentA = Annotated[
    Number, Field(gt=0, le=1_000_000), Label(_("Input current (A)"), _("Rated, on each phase."))
]


class Exemption(StrEnum):
    OVER_16_A = "exempt_over_16_a"
    NO_MAINS = "exempt_no_mains"
    DC_INPUT = "exempt_dc_input"


EXEMPTIONS: Mapping[str, Text] = {
    Exemption.OVER_16_A: _("The input current is {input_current_a} A a phase. The limits apply up to 16 A."),
    Exemption.NO_MAINS: _("On its battery, the equipment draws no current from the mains."),
    Exemption.DC_INPUT: _("This is a DC input. The limits apply to an AC input."),
}


def slots(clause: str, equipment: EquipmentFacts) -> list[Slot]:
    inputs = [port for port in equipment.ports if port.is_power and not port.is_output and not port.internal]
    return [_slot(clause, equipment, port, mode) for port in inputs for mode in equipment.modes]


def _slot(clause: str, equipment: EquipmentFacts, port: PortFacts, mode: Mode) -> Slot:
    if port.type is not PortType.AC_POWER:
        return Slot(port, mode, clause, Exemption.DC_INPUT.value)
    if mode is Mode.BATTERY:
        return Slot(port, mode, clause, Exemption.NO_MAINS.value)
    if not at_most(float(equipment.input_current_a), MOST_PHASE_CURRENT_A):
        values = {"input_current_a": plain(equipment.input_current_a)}
        return Slot(port, mode, clause, Exemption.OVER_16_A.value, values)
    return Slot(port, mode, clause)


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

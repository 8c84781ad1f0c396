"""The standard, and the names that it gives to things."""

from collections.abc import Mapping

from django.utils.translation import gettext_lazy as _

from emclab.kinds.declaration import Standard
from emclab.kinds.schema import Text

YDT2059 = Standard(
    "YD/T 2059-2009", _("Expected surges on telecommunications and signalling networks due to lightning")
)

POINT_NAMES: Mapping[str, Text] = {
    "M": _("M: exchange equipment, internal cabling"),
    "L": _("L: exchange equipment, external cabling"),
    "E": _("E: entrance of the exchange"),
    "P": _("P: paper- to plastic-insulated buried cable"),
    "C": _("C: buried to aerial cable"),
    "D": _("D: shielded to unshielded aerial cable"),
    "S": _("S: entrance of the customer's building"),
    "A": _("A: customer's equipment, external cabling"),
    "I": _("I: customer's equipment, internal cabling"),
}

LAYINGS: Mapping[str, Text] = {
    "paper": _("Buried, paper-insulated"),
    "plastic": _("Buried, plastic-insulated"),
    "aerial": _("Aerial"),
}

CAUSE_NAMES: Mapping[str, Text] = {
    "s1_conducted": _("S1, conducted"),
    "s1_induced": _("S1, induced"),
    "s2": "S2",
    "s3": "S3",
    "s4": "S4",
}


def figure(value: float, digits: int = 3) -> str:
    """Return the value rounded to significant digits, with no exponent for the sizes that occur."""
    rounded_value = float(f"{value:.{digits}g}")
    return f"{rounded_value:.12g}"

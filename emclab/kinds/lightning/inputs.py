"""The ranges and labels of the inputs that the study, the calculators and the quantities share."""

from decimal import Decimal
from typing import Annotated, Any, Literal

from django.utils.translation import gettext_lazy as _
from pydantic import Field

from emclab.kinds.schema import Label, Number, Whole


def between(least: str, most: int) -> Any:
    """Return the constraint that a field lies from `least` to `most`. `least` is text, to keep it exact."""
    return Field(ge=Decimal(least), le=most)


Metres = Annotated[Number, between("0.001", 100_000)]
MetresOrZero = Annotated[Number, between("0", 100_000)]
Kilometres = Annotated[Number, between("0.001", 1000)]
Kilovolts = Annotated[Number, between("0.001", 10_000)]
Kiloamperes = Annotated[Number, between("0.001", 1000)]
Microseconds = Annotated[Number, between("0.001", 1_000_000)]
Ohms = Annotated[Number, between("0.000001", 100_000)]
OhmsOrZero = Annotated[Number, between("0", 100_000)]
SquareMillimetres = Annotated[Number, between("0.001", 1000)]
Factor = Annotated[Number, between("0.000001", 1)]
Count = Annotated[Whole, Field(ge=1, le=100_000)]

Level = Annotated[
    Literal["I", "II", "III"],
    Label(
        _("Protection level"),
        _("The lightning protection level (LPL), with the surge protection level (SPL) that goes with it."),
        {"I": "I (SPL 0.01)", "II": "II (SPL 0.02)", "III": "III, IV (SPL 0.05)"},
    ),
]
Spl = Annotated[
    Number,
    Field(ge=Decimal("0.000001"), lt=1),
    Label(_("Surge protection level (SPL)"), _("0.01, 0.02 and 0.05 are levels I, II and III.")),
]
FlashDensity = Annotated[Number, between("0.001", 200), Label(_("Ground flash density (per km² a year)"))]
Reference = Annotated[
    Kilovolts, Label(_("Reference voltage (kV)"), _("The SPL is a share of the surges above this voltage."))
]
LoopHeight = Annotated[Metres, Label(_("Loop height h (m)"))]
LoopLength = Annotated[Metres, Label(_("Loop length e (m)"), _("Measured away from the lightning current."))]
WireRadius = Annotated[Number, between("0.001", 1000), Label(_("Wire radius r (mm)"))]
CableFactor = Annotated[Factor, Label(_("Cable shield factor Ks"), _("1 for unshielded wiring."))]
Mesh = Annotated[
    Metres | None, Label(_("Mesh width of the grid shield (m)"), _("At most 5 m. Empty if there is no grid."))
]
DownConductors = Annotated[
    Count | None, Label(_("Down conductors"), _("Evenly spaced. Empty for a building with a grid shield."))
]
LoopDistance = Annotated[
    Metres, Label(_("Distance to the down conductor or wall (m)"), _("With a grid shield, to the wall."))
]
RoofDistance = Annotated[Metres | None, Label(_("Distance to the roof (m)"), _("Only with a grid shield."))]
StrokeCurrent = Annotated[Kiloamperes, Label(_("Peak stroke current (kA)"))]
FrontTime = Annotated[Microseconds, Label(_("Front time T1 (µs)"))]
StrikeDistance = Annotated[Metres, Label(_("Distance to the strike (m)"))]
BUILDING_LENGTH = Label(_("Building length (m)"))
BUILDING_HEIGHT = Label(_("Building height (m)"))
LINE_HEIGHT = _("Line height (m)")

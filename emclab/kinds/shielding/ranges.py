"""Says in words why a formula gives no number."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from django.utils.translation import gettext_lazy as _

from emclab.formats.trace import HZ_PER_UNIT
from emclab.kinds.schema import InvalidDocument, Text
from emclab.standards.ydt2191.physics import Cause, OutOfRange

CAUSES: Mapping[str, Text] = {
    Cause.FAR_FIELD: _(
        "From {frequency} on, the source is more than λ/2π away, and the near-field formulas give "
        "no value. Use the plane wave."
    ),
    Cause.SMALL_MISMATCH: _(
        "The printed formula for R gives no value where the wave impedance is under {bound} times "
        "the metal's. Use the exact R."
    ),
    Cause.LARGE_WINDOW: _(
        "From {frequency} on, the window is more than a tenth of a wavelength across, and the "
        "formula gives no value."
    ),
    Cause.PERFECT_WINDOW: _(
        "The formula gives no value for a window with no impedance. Enter its surface resistance."
    ),
    Cause.ABOVE_CUTOFF: _(
        "At and above the cut-off frequency of {frequency} there is no attenuation, and the formula "
        "gives no value."
    ),
    Cause.SHALLOW_HONEYCOMB: _(
        "The formula needs 27 T/W to exceed 20 log N. This honeycomb is too shallow for its number of cells."
    ),
    Cause.THICK_WALL: _(
        "The formula is for thin walls: the thickness may be at most {bound} times the radius."
    ),
    Cause.OVERFILLED: _(
        "The fill is {bound}, which is over 1: these strands do not fit on this radius at this angle."
    ),
    Cause.TAPE_PITCH: _(
        "The tape's width less its overlap must be more than 0, and at most the shield's circumference."
    ),
}


def hertz(hz: float, digits: int = 7) -> str:
    """Return a frequency as text, in the largest unit that it reaches."""
    for unit in ("GHz", "MHz", "kHz"):
        if hz >= HZ_PER_UNIT[unit]:
            return f"{hz / HZ_PER_UNIT[unit]:.{digits}g} {unit}"
    return f"{hz:.{digits}g} Hz"


def cause_values(bound: float) -> dict[str, str]:
    """Return the values for a sentence of CAUSES, which quotes its bound as a number or as a frequency."""
    return {"bound": f"{bound:.5g}", "frequency": hertz(bound, 4)}


def explain(cause: Cause, bound: float) -> str:
    return str(CAUSES[cause]).format(**cause_values(bound))


@contextmanager
def refusing() -> Iterator[None]:
    """Turn a formula's refusal into the document's."""
    try:
        yield
    except OutOfRange as error:
        raise InvalidDocument({"": explain(error.cause, error.bound)}) from None

"""Says why a formula gives no value."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from django.utils.translation import gettext_lazy as _

from emclab.kinds.schema import InvalidDocument, Text
from emclab.standards.ydt2059.ranges import Limit, OutOfRange

CAUSES: Mapping[Limit, Text] = {
    Limit.POSITIVE: _("The formula needs values above zero."),
    Limit.FRACTION: _("A factor or a probability must be above 0, and at most 1."),
    Limit.THIN_WIRE: _("Equation (A.2) is for thin wire: each side of the loop must be at least 5 radii."),
    Limit.MESH: _("The formulas for a grid shield hold up to a mesh width of 5 m."),
    Limit.LOOP_LENGTH: _("Equation (7) scales Table 2 only for a loop length of 10 m."),
    Limit.SLOW_SHIELD: _("Equation (11) holds only while Ls/R is at least 10 times the front time."),
    Limit.SMALL_LOOP: _("The finite-speed model needs the strike to be at least 10 loop lengths away."),
    Limit.SPEED: _("The return stroke must be slower than light."),
    Limit.DIRECT_STRIKE: _("A strike within 3 line heights hits the line, and Annex B does not apply."),
    Limit.SHARED_POLES: _("Equations (12) and (14) are for 1 service, or 2 on shared poles."),
    Limit.BOTH_RESISTANCES: _("A shielded cable needs the resistance of both its shield and a conductor."),
    Limit.NO_SHIELDING: _("The shield's resistance exceeds the surge impedance, so it has no shield factor."),
    Limit.SHORT_TAIL: _(
        "No double exponential has so short a tail: T2/T1 must exceed 3.464 for a voltage, "
        "or 3.805 for a current."
    ),
    Limit.LONG_TAIL: _("A wave with so long a tail is a double exponential."),
    Limit.NO_WAVE: _("Neither curve can be fitted to this ratio of T2 to T1."),
}


@contextmanager
def refusing(paths: Mapping[Limit, str]) -> Iterator[None]:
    """Turn a formula's refusal into the document's, at the field that `paths` gives for it."""
    try:
        yield
    except OutOfRange as error:
        raise InvalidDocument({paths.get(error.limit, ""): str(CAUSES[error.limit])}) from None

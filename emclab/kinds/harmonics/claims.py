"""The customer's claims that give the EUT a class with looser limits (YD/T 983, 6.1.1)."""

from collections.abc import Mapping
from enum import StrEnum

from django.utils.translation import gettext_lazy as _

from emclab.kinds import mains
from emclab.kinds.schema import Text, plain
from emclab.standards.findings import Note, NoteType
from emclab.standards.ydt983.eut import EutFacts
from emclab.standards.ydt983.harmonics import harmonic_class_of, in_class_d_range, is_balanced

CLAUSE = "6.1.1"


class Claim(StrEnum):
    PORTABLE = "claim_portable"
    BALANCED = "claim_balanced"
    NO_SPECIAL_SHAPE = "claim_no_special_shape"
    POWER = "claim_power"


WORDING: Mapping[str, Text] = {
    Claim.PORTABLE: _(
        "The equipment is declared as portable. That makes it class B, whose harmonic limits are 1.5 times "
        "those of class A."
    ),
    Claim.BALANCED: _(
        "The equipment is declared as a balanced three-phase load. That makes it class A whatever its wave "
        "shape, and at {power_w} W keeps it from the harmonic limits of class D."
    ),
    Claim.NO_SPECIAL_SHAPE: _(
        "The input current is declared not to have the special wave shape. At {power_w} W, that makes the "
        "equipment class A, and keeps it from the harmonic limits of class D."
    ),
    Claim.POWER: _(
        "The rated input power is declared as {power_w} W. Class D is for more than 75 W and at most 600 W, "
        "so the equipment has the harmonic limits of class A despite its special wave shape, unless the "
        "measured power lies in that range."
    ),
}


def claims(eut: EutFacts) -> list[Note]:
    """Return a note of the claim that decides the EUT's class, unless no harmonics are tested."""
    if not _has_harmonics_test(eut):
        return []
    claim = _deciding_claim(eut)
    if claim is None:
        return []
    return [Note(NoteType.RECORD, CLAUSE, claim, {"power_w": plain(eut.input_power_w)})]


def _has_harmonics_test(eut: EutFacts) -> bool:
    """Return whether the plan requires a harmonics test that is not left out."""
    for slot in mains.plan_slots("6.1", eut):
        port_id = slot.port.id if slot.port else None
        if not slot.exemption and ("harmonics", port_id, slot.mode) not in eut.left_out:
            return True
    return False


def _deciding_claim(eut: EutFacts) -> Claim | None:
    harmonic_class = harmonic_class_of(eut)
    if harmonic_class == "B":
        return Claim.PORTABLE
    if harmonic_class == "D":
        return None
    if in_class_d_range(float(eut.input_power_w)):
        return Claim.BALANCED if is_balanced(eut) else Claim.NO_SPECIAL_SHAPE
    if eut.special_wave_shape and not is_balanced(eut):
        return Claim.POWER
    return None

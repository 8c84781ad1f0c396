"""Holds the declared class against the power and the wave shape that captures show (6.1.1)."""

from collections.abc import Sequence
from dataclasses import replace

from emclab.kinds.capture_findings import figure
from emclab.kinds.harmonics.captures import Analysed, Code
from emclab.kinds.harmonics.documents import HarmonicsDocument
from emclab.standards.findings import Finding, Note, NoteType, Verdict
from emclab.standards.ydt983.harmonics import Conditions, in_class_d_range

_CLAUSE = "6.1.1"
# It gives class D's highest limits, so whatever fails them fails at any power.
_MOST_CLASS_D_W = 600.0


def classed(
    document: HarmonicsDocument, declared: Conditions, sound: Sequence[Analysed], phases: Sequence[str]
) -> tuple[Conditions, list[Finding], list[Note]]:
    """The class and power to judge by, and what stands in the way of a pass."""
    is_d, typed_w = declared.harmonic_class == "D", declared.active_power_w
    may_be_d = is_d or (declared.harmonic_class == "A" and not document.balanced)
    if not (document.captures and may_be_d):
        return declared, [], []
    powers = [[one.power_w for one in sound if one.row.phase == phase] for phase in phases]
    special = any(one.special_shape for one in sound)
    if all(powers):
        least_w, most_w = sum(map(min, powers)), sum(map(max, powers))
    elif typed_w is not None:
        least_w = most_w = typed_w
    else:
        needed = is_d or special or document.class_depends_on_power
        unknown = [Finding(Verdict.INCOMPLETE, _CLAUSE, Code.POWER_UNKNOWN)] if needed else []
        return replace(declared, active_power_w=_MOST_CLASS_D_W if is_d else None), unknown, []

    def contradiction(code: Code, power_w: float) -> list[Finding]:
        return [Finding(Verdict.INCONCLUSIVE, _CLAUSE, code, {"power_w": figure(power_w, 6)})]

    fitting = [power for power in (least_w, most_w) if in_class_d_range(power)]
    if not is_d:
        return declared, contradiction(Code.IS_D, fitting[0]) if special and fitting else [], []
    findings = [] if special or not sound else contradiction(Code.SHAPE_NOT_D, least_w)
    if outside := [power for power in (least_w, most_w) if power not in fitting]:
        findings += contradiction(Code.POWER_NOT_D, outside[0])
    if typed_w is None and (not fitting or not special):
        # By what was measured, the equipment is class A. Class D's limits could fail it wrongly.
        return replace(declared, harmonic_class="A"), findings, []
    notes = []
    if typed_w is not None and all(powers) and fitting:
        both = {"typed_w": typed_w, "power_w": figure(fitting[0], 6)}
        notes.append(Note(NoteType.RECORD, _CLAUSE, Code.LOWER_POWER, both))
    power_w = min([figure(power, 6) for power in fitting] + [typed_w or _MOST_CLASS_D_W])
    # Rounding must not carry the power out of the class.
    return (
        replace(declared, active_power_w=power_w if in_class_d_range(power_w) else fitting[0]),
        findings,
        notes,
    )

"""Holds the declared class against the measured power, and the wave shape that captures show (6.1.1)."""

from collections.abc import Sequence
from dataclasses import replace

from emclab.kinds.capture_findings import figure
from emclab.kinds.harmonics.captures import Analysed, Code
from emclab.kinds.harmonics.claims import Claim
from emclab.kinds.harmonics.documents import HarmonicsDocument
from emclab.standards.findings import Deviation, Finding, Note, NoteType, Verdict
from emclab.standards.ydt983.harmonics import Conditions, in_class_d_range

_CLAUSE = "6.1.1"
# It gives class D's highest limits, so whatever fails them fails at any power.
_MOST_CLASS_D_W = 600.0


def classed(
    document: HarmonicsDocument, declared: Conditions, sound: Sequence[Analysed], phases: Sequence[str]
) -> tuple[Conditions, list[Finding], list[Note]]:
    """The class and power to judge by, and what stands in the way of a pass."""
    power_w = _power_in_class_d_range(declared, sound, phases)
    notes: list[Note] = []
    if declared.harmonic_class == "A" and power_w is not None and document.input_power_w is not None:
        rated_w = float(document.input_power_w)
        values = {"rated_w": rated_w, "power_w": figure(power_w, 6)}
        if document.class_follows_measurement:
            # A capture that shows another shape leaves the equipment in class A at any power.
            if not sound or any(capture.special_shape for capture in sound):
                declared = replace(declared, harmonic_class="D")
                if declared.active_power_w is not None and not in_class_d_range(declared.active_power_w):
                    declared = replace(declared, active_power_w=None)
                notes.append(Deviation(_CLAUSE, Code.MEASURED_CLASS_D, values))
        elif not in_class_d_range(rated_w) and (document.balanced or not sound):
            # At the rated power this claim decided nothing, so the session does not list it.
            claim = Claim.BALANCED if document.balanced else Claim.NO_SPECIAL_SHAPE
            notes.append(Note(NoteType.RECORD, _CLAUSE, claim, values))
    conditions, findings, remarks = _held_against_captures(document, declared, sound, phases)
    return conditions, findings, notes + remarks


def _captured_powers_w(sound: Sequence[Analysed], phases: Sequence[str]) -> tuple[float, float] | None:
    """The least and the most power of all phases together. None unless each phase has a capture."""
    powers = [[capture.power_w for capture in sound if capture.row.phase == phase] for phase in phases]
    return (sum(map(min, powers)), sum(map(max, powers))) if powers and all(powers) else None


def _power_in_class_d_range(
    declared: Conditions, sound: Sequence[Analysed], phases: Sequence[str]
) -> float | None:
    measured = [declared.active_power_w, *(_captured_powers_w(sound, phases) or ())]
    return min((power for power in measured if power is not None and in_class_d_range(power)), default=None)


def _held_against_captures(
    document: HarmonicsDocument, declared: Conditions, sound: Sequence[Analysed], phases: Sequence[str]
) -> tuple[Conditions, list[Finding], list[Note]]:
    is_d, typed_w = declared.harmonic_class == "D", declared.active_power_w
    may_be_d = is_d or (declared.harmonic_class == "A" and not document.balanced)
    if not (document.captures and may_be_d):
        return declared, [], []
    captured = _captured_powers_w(sound, phases)
    special = any(capture.special_shape for capture in sound)
    if captured:
        least_w, most_w = captured
    elif typed_w is not None:
        least_w = most_w = typed_w
    else:
        needed = is_d or special or document.power_decides_class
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
    if typed_w is not None and captured and fitting:
        both = {"typed_w": typed_w, "power_w": figure(fitting[0], 6)}
        notes.append(Note(NoteType.RECORD, _CLAUSE, Code.LOWER_POWER, both))
    power_w = min([figure(power, 6) for power in fitting] + [typed_w or _MOST_CLASS_D_W])
    # Rounding must not carry the power out of the class.
    return (
        replace(declared, active_power_w=power_w if in_class_d_range(power_w) else fitting[0]),
        findings,
        notes,
    )

"""Holds the declared class against the measured power, and the wave shape that captures show.

Class D is for an EUT with the special wave shape that draws over 75 W and at most 600 W (YD/T 983, 6.1.1).
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from emclab.kinds.capture_findings import figure
from emclab.kinds.harmonics.captures import AnalysedCapture, Code
from emclab.kinds.harmonics.claims import Claim
from emclab.kinds.harmonics.documents import HarmonicsDocument
from emclab.standards.findings import Deviation, Finding, Note, NoteType, Verdict
from emclab.standards.ydt983.harmonics import Conditions, in_class_d_range

_CLAUSE = "6.1.1"
# It gives class D's highest limits, so whatever fails them fails at any power.
_MOST_CLASS_D_W = 600.0


class ClassCheck(NamedTuple):
    # These hold the class and the power to judge by.
    conditions: Conditions
    # Each stands in the way of a pass.
    findings: list[Finding]
    notes: list[Note]


def check_class(
    document: HarmonicsDocument, declared_conditions: Conditions, sound_captures: Sequence[AnalysedCapture]
) -> ClassCheck:
    """Return the class and power to judge by, and what contradicts the declared class."""
    conditions, power_notes = _apply_measured_power(document, declared_conditions, sound_captures)
    conditions, findings, capture_notes = _check_against_captures(document, conditions, sound_captures)
    return ClassCheck(conditions, findings, power_notes + capture_notes)


def _apply_measured_power(
    document: HarmonicsDocument, conditions: Conditions, sound_captures: Sequence[AnalysedCapture]
) -> tuple[Conditions, list[Note]]:
    """Move a class A EUT that was measured in class D's range to class D, or note what keeps it out."""
    power_w = _least_power_in_class_d_range_w(document, conditions, sound_captures)
    if conditions.harmonic_class != "A" or power_w is None or document.input_power_w is None:
        return conditions, []
    rated_w = float(document.input_power_w)
    values = {"rated_w": rated_w, "power_w": figure(power_w, 6)}

    if document.class_follows_measurement:
        # A capture that shows another shape leaves the EUT in class A at any power.
        if sound_captures and not _shows_special_shape(sound_captures):
            return conditions, []
        conditions = replace(conditions, harmonic_class="D")
        if conditions.active_power_w is not None and not in_class_d_range(conditions.active_power_w):
            conditions = replace(conditions, active_power_w=None)
        return conditions, [Deviation(_CLAUSE, Code.MEASURED_CLASS_D, values)]

    if not in_class_d_range(rated_w) and (document.balanced or not sound_captures):
        # At the rated power this claim decided nothing, so the session does not list it.
        claim = Claim.BALANCED if document.balanced else Claim.NO_SPECIAL_SHAPE
        return conditions, [Note(NoteType.RECORD, _CLAUSE, claim, values)]
    return conditions, []


def _least_power_in_class_d_range_w(
    document: HarmonicsDocument, conditions: Conditions, sound_captures: Sequence[AnalysedCapture]
) -> float | None:
    """Return the least of the typed and the captured powers that lie in class D's range, if any does."""
    powers_w = _captured_powers_w(sound_captures, document.expected_phases)
    if conditions.active_power_w is not None:
        powers_w.append(conditions.active_power_w)
    return min(_within_class_d_range(powers_w), default=None)


def _captured_powers_w(sound_captures: Sequence[AnalysedCapture], phases: Sequence[str]) -> list[float]:
    """Return the least and the most power of all phases together, or nothing unless each has a capture."""
    if not phases:
        return []
    least_by_phase_w = []
    most_by_phase_w = []
    for phase in phases:
        powers_w = [capture.power_w for capture in sound_captures if capture.row.phase == phase]
        if not powers_w:
            return []
        least_by_phase_w.append(min(powers_w))
        most_by_phase_w.append(max(powers_w))
    return [sum(least_by_phase_w), sum(most_by_phase_w)]


def _check_against_captures(
    document: HarmonicsDocument, conditions: Conditions, sound_captures: Sequence[AnalysedCapture]
) -> ClassCheck:
    is_class_d = conditions.harmonic_class == "D"
    may_be_class_d = is_class_d or (conditions.harmonic_class == "A" and not document.balanced)
    if not document.captures or not may_be_class_d:
        return ClassCheck(conditions, [], [])

    has_special_shape = _shows_special_shape(sound_captures)
    captured_powers_w = _captured_powers_w(sound_captures, document.expected_phases)
    if captured_powers_w:
        powers_w = captured_powers_w
    elif conditions.active_power_w is not None:
        powers_w = [conditions.active_power_w]
    else:
        findings = []
        if is_class_d or has_special_shape or document.class_depends_on_power:
            findings.append(Finding(Verdict.INCOMPLETE, _CLAUSE, Code.POWER_UNKNOWN))
        if is_class_d:
            conditions = replace(conditions, active_power_w=_MOST_CLASS_D_W)
        return ClassCheck(conditions, findings, [])

    if is_class_d:
        return _check_class_d(conditions, sound_captures, powers_w, are_captured=bool(captured_powers_w))
    class_d_powers_w = _within_class_d_range(powers_w)
    if has_special_shape and class_d_powers_w:
        return ClassCheck(conditions, [_contradiction(Code.IS_D, class_d_powers_w[0])], [])
    return ClassCheck(conditions, [], [])


def _check_class_d(
    conditions: Conditions,
    sound_captures: Sequence[AnalysedCapture],
    powers_w: Sequence[float],
    *,
    are_captured: bool,
) -> ClassCheck:
    """Hold class D against the wave shape and the measured powers, and take the lowest power for its limits.

    `powers_w` ascend. They are the captures' if `are_captured`, and otherwise just the typed power.
    """
    typed_w = conditions.active_power_w
    has_special_shape = _shows_special_shape(sound_captures)
    class_d_powers_w = _within_class_d_range(powers_w)
    other_powers_w = [power_w for power_w in powers_w if not in_class_d_range(power_w)]

    findings = []
    if sound_captures and not has_special_shape:
        findings.append(_contradiction(Code.SHAPE_NOT_D, powers_w[0]))
    if other_powers_w:
        findings.append(_contradiction(Code.POWER_NOT_D, other_powers_w[0]))
    if typed_w is None and not (class_d_powers_w and has_special_shape):
        # By what was measured, the EUT is class A. Class D's limits could fail it wrongly.
        return ClassCheck(replace(conditions, harmonic_class="A"), findings, [])

    notes = []
    if typed_w is not None and are_captured and class_d_powers_w:
        values = {"typed_w": typed_w, "power_w": figure(class_d_powers_w[0], 6)}
        notes.append(Note(NoteType.RECORD, _CLAUSE, Code.LOWER_POWER, values))
    candidates_w = [figure(power_w, 6) for power_w in class_d_powers_w]
    candidates_w.append(typed_w or _MOST_CLASS_D_W)
    limit_power_w = min(candidates_w)
    # Rounding must not carry the power out of the class.
    if not in_class_d_range(limit_power_w):
        limit_power_w = class_d_powers_w[0]
    return ClassCheck(replace(conditions, active_power_w=limit_power_w), findings, notes)


def _within_class_d_range(powers_w: Sequence[float]) -> list[float]:
    return [power_w for power_w in powers_w if in_class_d_range(power_w)]


def _shows_special_shape(captures: Sequence[AnalysedCapture]) -> bool:
    return any(capture.special_shape for capture in captures)


def _contradiction(code: Code, power_w: float) -> Finding:
    return Finding(Verdict.INCONCLUSIVE, _CLAUSE, code, {"power_w": figure(power_w, 6)})

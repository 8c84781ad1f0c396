"""The wave shapes of a combination wave generator (7.4.5.2, Figures 38 and 39)."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

from emclab.standards.comparisons import within
from emclab.standards.findings import Finding, Note, NoteType, Verdict
from emclab.standards.impulses import CURRENT, VOLTAGE, Definition, Flaw, Impulse

CLAUSE = "7.4.5.2"
# With less doubt than this, a time is judged as it is read.
_NEGLIGIBLE = 0.01


@dataclass(frozen=True)
class Shape:
    definition: Definition
    # The least and the most, in microseconds.
    front_us: tuple[float, float]
    half_value_us: tuple[float, float]


SHAPES = {
    "voltage": Shape(VOLTAGE, (0.84, 1.56), (40.0, 60.0)),  # 1.2 ± 30 %, 50 ± 20 %
    "current": Shape(CURRENT, (6.4, 9.6), (16.0, 24.0)),  # 8 ± 20 %, 20 ± 20 %
}


class Reason(StrEnum):
    WITHIN = "within"
    OUTSIDE = "outside"
    TOO_CLOSE = "too_close"
    MISSING = "missing"


class Remark(StrEnum):
    MISPRINT = "misprint"
    SMOOTHED = "smoothed"
    PEAKS_NOT_JUDGED = "peaks_not_judged"


def assess(captures: Mapping[str, Impulse | Flaw]) -> tuple[list[Finding], list[Note]]:
    """`captures` is by the names in SHAPES. A flawed one gives a finding with the flaw as its code."""
    findings, notes = [], []
    for wave, shape in SHAPES.items():
        capture, named = captures.get(wave), {"wave": wave}
        if capture is None:
            findings.append(Finding(Verdict.INCOMPLETE, CLAUSE, Reason.MISSING, named))
        elif isinstance(capture, Flaw):
            findings.append(Finding(Verdict.INCONCLUSIVE, CLAUSE, capture, named))
        else:
            findings += [
                _judged(wave, "front", capture.front_s, capture.front_doubt_s, shape.front_us),
                _judged(
                    wave, "half_value", capture.half_value_s, capture.half_value_doubt_s, shape.half_value_us
                ),
            ]
            if capture.smoothed:
                notes.append(Note(NoteType.INTERPRETATION, CLAUSE, Remark.SMOOTHED, named))
    if isinstance(captures.get("voltage"), Impulse):
        notes.append(Note(NoteType.INTERPRETATION, CLAUSE, Remark.MISPRINT))
    if any(isinstance(capture, Impulse) for capture in captures.values()):
        notes.append(Note(NoteType.RECORD, CLAUSE, Remark.PEAKS_NOT_JUDGED))
    return findings, notes


def _judged(wave: str, quantity: str, value_s: float, doubt_s: float, bounds: tuple[float, float]) -> Finding:
    value_us, doubt_us = value_s * 1e6, doubt_s * 1e6
    met = within(value_us, *bounds)
    # Enough digits that a time just outside is not printed as the bound itself.
    texts = (f"{value_us:.{digits}g}" for digits in range(3, 18))
    text = next(text for text in texts if within(float(text), *bounds) == met)
    named = {"wave": wave, "quantity": quantity, "value_text": f"{float(text):.12g}"}
    values = named | {"value_us": value_us, "low_us": bounds[0], "high_us": bounds[1]}
    if doubt_us > _NEGLIGIBLE * value_us and any(abs(value_us - bound) < doubt_us for bound in bounds):
        doubt = {"doubt_us": float(f"{doubt_us:.2g}")}
        return Finding(Verdict.INCONCLUSIVE, CLAUSE, Reason.TOO_CLOSE, values | doubt)
    return Finding(
        Verdict.PASS if met else Verdict.FAIL, CLAUSE, Reason.WITHIN if met else Reason.OUTSIDE, values
    )

"""The wave shapes of a combination wave generator (7.4.5.2, Figures 38 and 39)."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

from emclab.standards.comparisons import within
from emclab.standards.findings import Finding, Note, NoteType, Verdict
from emclab.standards.impulses import CURRENT, VOLTAGE, Definition, Flaw, Impulse

CLAUSE = "7.4.5.2"
# With less doubt than this, a time is judged as it is read.
_NEGLIGIBLE_DOUBT_SHARE = 0.01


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
    """Judge the front time and the time to half value of each wave, and return findings and notes.

    YD/T 983, 7.4.5.2. `captures` has the keys of SHAPES. A flawed capture gives a finding with the flaw as
    its code.
    """
    findings, notes = [], []
    for wave, shape in SHAPES.items():
        capture = captures.get(wave)
        values = {"wave": wave}
        if capture is None:
            findings.append(Finding(Verdict.INCOMPLETE, CLAUSE, Reason.MISSING, values))
        elif isinstance(capture, Flaw):
            findings.append(Finding(Verdict.INCONCLUSIVE, CLAUSE, capture, values))
        else:
            findings += [
                _judge_time(wave, "front", capture.front_s, capture.front_doubt_s, shape.front_us),
                _judge_time(
                    wave, "half_value", capture.half_value_s, capture.half_value_doubt_s, shape.half_value_us
                ),
            ]
            if capture.smoothed:
                notes.append(Note(NoteType.INTERPRETATION, CLAUSE, Remark.SMOOTHED, values))
    if isinstance(captures.get("voltage"), Impulse):
        notes.append(Note(NoteType.INTERPRETATION, CLAUSE, Remark.MISPRINT))
    if any(isinstance(capture, Impulse) for capture in captures.values()):
        notes.append(Note(NoteType.RECORD, CLAUSE, Remark.PEAKS_NOT_JUDGED))
    return findings, notes


def _judge_time(
    wave: str, quantity: str, value_s: float, doubt_s: float, bounds_us: tuple[float, float]
) -> Finding:
    value_us, doubt_us = value_s * 1e6, doubt_s * 1e6
    low_us, high_us = bounds_us
    values = {
        "wave": wave,
        "quantity": quantity,
        "value_text": _format_time(value_us, bounds_us),
        "value_us": value_us,
        "low_us": low_us,
        "high_us": high_us,
    }
    is_near_a_bound = abs(value_us - low_us) < doubt_us or abs(value_us - high_us) < doubt_us
    if is_near_a_bound and doubt_us > _NEGLIGIBLE_DOUBT_SHARE * value_us:
        values["doubt_us"] = float(f"{doubt_us:.2g}")
        return Finding(Verdict.INCONCLUSIVE, CLAUSE, Reason.TOO_CLOSE, values)
    if within(value_us, low_us, high_us):
        return Finding(Verdict.PASS, CLAUSE, Reason.WITHIN, values)
    return Finding(Verdict.FAIL, CLAUSE, Reason.OUTSIDE, values)


def _format_time(value_us: float, bounds_us: tuple[float, float]) -> str:
    """Return a time as text, with enough digits that one just outside is not printed as the bound itself."""
    for digits in range(3, 18):
        rounded_us = float(f"{value_us:.{digits}g}")
        if within(rounded_us, *bounds_us) == within(value_us, *bounds_us):
            break
    return f"{rounded_us:.12g}"

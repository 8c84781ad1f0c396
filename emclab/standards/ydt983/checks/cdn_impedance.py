"""The common-mode impedance of a coupling and decoupling network (7.4.4.1, Table 11)."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from emclab.standards.comparisons import at_most, within
from emclab.standards.findings import Finding, Note, NoteType, Verdict
from emclab.standards.ydt983.checks.sweeps import gap_values, gaps, worst_failures

CLAUSE = "7.4.4.1"
BAND_MHZ = (0.15, 80.0)
TRANSITION_MHZ = 26.0
LOWER_BAND_OHM = (130.0, 170.0)
UPPER_BAND_OHM = (105.0, 210.0)

# The standard sets no step. These admit a 1-2-5 series, and an analyser's linear sweep of 201 points.
_STEP_RATIO = 2.5
_ALWAYS_CLOSE_MHZ = 0.5
_NEVER_CLOSE_MHZ = 30.0
_LAST_POINT_RATIO = 1.1


class Reason(StrEnum):
    WITHIN = "within"
    OUTSIDE = "outside"
    GAP = "gap"
    NO_SWEEP = "no_sweep"


class Remark(StrEnum):
    OUT_OF_BAND = "out_of_band"
    TRANSITION = "transition"


@dataclass(frozen=True)
class Sweep:
    # Such as the state of the auxiliary port. It may be empty.
    condition: str
    frequency_mhz: Sequence[float]
    impedance_ohm: Sequence[float]

    @property
    def in_band(self) -> list[tuple[float, float]]:
        pairs = zip(self.frequency_mhz, self.impedance_ohm, strict=True)
        return sorted(pair for pair in pairs if within(pair[0], *BAND_MHZ))


def tolerance_ohm(frequency_mhz: float) -> tuple[float, float]:
    return LOWER_BAND_OHM if at_most(frequency_mhz, TRANSITION_MHZ) else UPPER_BAND_OHM


def assess(sweeps: Sequence[Sweep]) -> tuple[list[Finding], list[Note]]:
    findings = [finding for sweep in sweeps for finding in _findings(sweep)]
    notes = []
    if any(
        mhz == TRANSITION_MHZ and within(ohm, *UPPER_BAND_OHM) and not within(ohm, *LOWER_BAND_OHM)
        for sweep in sweeps
        for mhz, ohm in sweep.in_band
    ):
        notes.append(Note(NoteType.INTERPRETATION, CLAUSE, Remark.TRANSITION))
    if count := sum(len(sweep.frequency_mhz) - len(sweep.in_band) for sweep in sweeps):
        notes.append(Note(NoteType.RECORD, CLAUSE, Remark.OUT_OF_BAND, {"count": count}))
    return findings or [Finding(Verdict.INCOMPLETE, CLAUSE, Reason.NO_SWEEP)], notes


def _close(low: float, high: float) -> bool:
    step = high - low
    if low < BAND_MHZ[1] < high:
        # The point beyond the band is not judged, so the last one inside must speak for its end.
        return at_most(BAND_MHZ[1], low * _LAST_POINT_RATIO)
    return at_most(step, _ALWAYS_CLOSE_MHZ) or (
        at_most(high, low * _STEP_RATIO) and at_most(step, _NEVER_CLOSE_MHZ)
    )


def _covering_mhz(sweep: Sweep) -> list[float]:
    """The frequencies that count towards covering the band.

    A network's impedance falls off at the low end. So a point below the band, which is not judged, vouches
    for the band's start only if it is within the tolerance too, or if a judged point is close to the start.
    """
    start_mhz = BAND_MHZ[0]
    below = [
        pair for pair in zip(sweep.frequency_mhz, sweep.impedance_ohm, strict=True) if pair[0] < start_mhz
    ]
    judged_mhz = [mhz for mhz, _ohm in sweep.in_band]
    if not below or not judged_mhz:
        return list(sweep.frequency_mhz)
    if within(max(below)[1], *LOWER_BAND_OHM) or at_most(judged_mhz[0], start_mhz * _LAST_POINT_RATIO):
        return list(sweep.frequency_mhz)
    return [mhz for mhz in sweep.frequency_mhz if mhz >= judged_mhz[0]]


def _margin_ohm(point: tuple[float, float]) -> float:
    low, high = tolerance_ohm(point[0])
    return min(point[1] - low, high - point[1])


def _judged(sweep: Sweep, mhz: float, ohm: float) -> Finding:
    low, high = tolerance_ohm(mhz)
    point = {"condition": sweep.condition, "frequency_mhz": mhz, "impedance_ohm": ohm}
    values = point | {"low_ohm": low, "high_ohm": high}
    if within(ohm, low, high):
        return Finding(Verdict.PASS, CLAUSE, Reason.WITHIN, values)
    return Finding(Verdict.FAIL, CLAUSE, Reason.OUTSIDE, values)


def _findings(sweep: Sweep) -> list[Finding]:
    judged = [_judged(sweep, *point) for point in sorted(sweep.in_band, key=_margin_ohm)]
    named = {"condition": sweep.condition}
    findings = worst_failures([one for one in judged if one.verdict is Verdict.FAIL], named)
    if found := gaps(_covering_mhz(sweep), BAND_MHZ, _close):
        findings.append(Finding(Verdict.INCOMPLETE, CLAUSE, Reason.GAP, named | gap_values(found)))
    # The closest call on each side of the transition.
    return findings or list({one.values["low_ohm"]: one for one in reversed(judged)}.values())

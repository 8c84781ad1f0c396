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
        """The points in the band, in ascending order, each as its frequency in MHz and its impedance in Ω."""
        points = zip(self.frequency_mhz, self.impedance_ohm, strict=True)
        return sorted((mhz, ohm) for mhz, ohm in points if within(mhz, *BAND_MHZ))


def tolerance_ohm(frequency_mhz: float) -> tuple[float, float]:
    """Return the least and the most impedance allowed at a frequency, in Ω.

    YD/T 983, 7.4.4.1, Table 11, from 0.15 to 80 MHz. At 26 MHz itself, the narrower tolerance holds.
    """
    return LOWER_BAND_OHM if at_most(frequency_mhz, TRANSITION_MHZ) else UPPER_BAND_OHM


def assess(sweeps: Sequence[Sweep]) -> tuple[list[Finding], list[Note]]:
    """Judge a network's impedance, and return the findings and the notes (YD/T 983, 7.4.4.1)."""
    findings = []
    for sweep in sweeps:
        findings += _judge_sweep(sweep)
    if not findings:
        findings.append(Finding(Verdict.INCOMPLETE, CLAUSE, Reason.NO_SWEEP))
    notes = []
    if any(_transition_decides(sweep) for sweep in sweeps):
        notes.append(Note(NoteType.INTERPRETATION, CLAUSE, Remark.TRANSITION))
    if count := sum(len(sweep.frequency_mhz) - len(sweep.in_band) for sweep in sweeps):
        notes.append(Note(NoteType.RECORD, CLAUSE, Remark.OUT_OF_BAND, {"count": count}))
    return findings, notes


def _transition_decides(sweep: Sweep) -> bool:
    """Whether a point at 26 MHz fails only because the lower band's tolerance holds there."""
    for mhz, ohm in sweep.in_band:
        if mhz == TRANSITION_MHZ and within(ohm, *UPPER_BAND_OHM) and not within(ohm, *LOWER_BAND_OHM):
            return True
    return False


def _is_close_enough(low_mhz: float, high_mhz: float) -> bool:
    stop_mhz = BAND_MHZ[1]
    if low_mhz < stop_mhz < high_mhz:
        # The point beyond the band is not judged, so the last one inside must speak for its end.
        return at_most(stop_mhz, low_mhz * _LAST_POINT_RATIO)
    step_mhz = high_mhz - low_mhz
    if at_most(step_mhz, _ALWAYS_CLOSE_MHZ):
        return True
    return at_most(high_mhz, low_mhz * _STEP_RATIO) and at_most(step_mhz, _NEVER_CLOSE_MHZ)


def _covering_mhz(sweep: Sweep) -> list[float]:
    """The frequencies that count towards covering the band.

    A network's impedance falls off at the low end. So a point below the band, which is not judged, vouches
    for the band's start only if it is within the tolerance too, or if a judged point is close to the start.
    """
    start_mhz = BAND_MHZ[0]
    points = zip(sweep.frequency_mhz, sweep.impedance_ohm, strict=True)
    points_below = [(mhz, ohm) for mhz, ohm in points if mhz < start_mhz]
    judged_mhz = [mhz for mhz, _ohm in sweep.in_band]
    if not points_below or not judged_mhz:
        return list(sweep.frequency_mhz)
    _last_below_mhz, last_below_ohm = max(points_below)
    if within(last_below_ohm, *LOWER_BAND_OHM) or at_most(judged_mhz[0], start_mhz * _LAST_POINT_RATIO):
        return list(sweep.frequency_mhz)
    return [mhz for mhz in sweep.frequency_mhz if mhz >= judged_mhz[0]]


def _margin_ohm(point: tuple[float, float]) -> float:
    mhz, ohm = point
    low_ohm, high_ohm = tolerance_ohm(mhz)
    return min(ohm - low_ohm, high_ohm - ohm)


def _judge_point(sweep: Sweep, mhz: float, ohm: float) -> Finding:
    low_ohm, high_ohm = tolerance_ohm(mhz)
    point = {"condition": sweep.condition, "frequency_mhz": mhz, "impedance_ohm": ohm}
    values = point | {"low_ohm": low_ohm, "high_ohm": high_ohm}
    if within(ohm, low_ohm, high_ohm):
        return Finding(Verdict.PASS, CLAUSE, Reason.WITHIN, values)
    return Finding(Verdict.FAIL, CLAUSE, Reason.OUTSIDE, values)


def _judge_sweep(sweep: Sweep) -> list[Finding]:
    worst_first = [_judge_point(sweep, mhz, ohm) for mhz, ohm in sorted(sweep.in_band, key=_margin_ohm)]
    sweep_values = {"condition": sweep.condition}
    failures = [finding for finding in worst_first if finding.verdict is Verdict.FAIL]
    findings = worst_failures(failures, sweep_values)
    if gaps_mhz := gaps(_covering_mhz(sweep), BAND_MHZ, _is_close_enough):
        findings.append(Finding(Verdict.INCOMPLETE, CLAUSE, Reason.GAP, sweep_values | gap_values(gaps_mhz)))
    if findings:
        return findings
    # A pass shows the closest call on each side of the transition. Each worse point overwrites the last.
    closest_by_tolerance = {}
    for finding in reversed(worst_first):
        closest_by_tolerance[finding.values["low_ohm"]] = finding
    return list(closest_by_tolerance.values())

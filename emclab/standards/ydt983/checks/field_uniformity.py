"""The field is uniform when 12 of its 16 points lie within 6 dB. The lowest sets the power (7.4.2.3)."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from enum import StrEnum
from statistics import median

from emclab.standards.comparisons import at_most, within
from emclab.standards.findings import Deviation, Finding, Note, NoteType, Verdict
from emclab.standards.rounding import round_db
from emclab.standards.ydt983.checks.sweeps import POLARISATIONS, gap_values, gaps, worst_failures

CLAUSE = "7.4.2.3"
BAND_MHZ = (80.0, 1000.0)
GRID_POINTS = 16
KEPT_POINTS = 12
SPAN_DB = 6.0
STEP_RATIO = 1.1
CALIBRATION_V_PER_M = (3.0, 10.0)
MOST_PASSES = 60  # listed for one polarisation; steps of 10 % give 28


class Reason(StrEnum):
    UNIFORM = "uniform"
    ALL_UNIFORM = "all_uniform"
    NOT_UNIFORM = "not_uniform"
    GAP = "gap"
    NO_POLARISATION = "no_polarisation"


class Remark(StrEnum):
    FIELD_OUT_OF_RANGE = "field_out_of_range"
    READING = "reading"


@dataclass(frozen=True)
class Grid:
    """The 16 fields at one frequency and one forward power."""

    polarisation: str
    frequency_mhz: float
    forward_power_w: float
    fields_v_per_m: Sequence[float]


@dataclass(frozen=True)
class Uniformity:
    polarisation: str
    frequency_mhz: float
    forward_power_w: float
    # Of the 12 points that lie closest together.
    spread_db: float
    # None where the field is not uniform.
    reference_v_per_m: float | None
    required_power_w: float | None


def uniformity(grid: Grid, target_v_per_m: float) -> Uniformity:
    """Return the spread of a grid's field in dB, and the forward power in W that gives the target field.

    YD/T 983, 7.4.2.3. The field is uniform if some 12 of the 16 points lie within 6 dB. The lowest of those
    is the reference, and the power goes with the square of the field.
    """
    fields = sorted(grid.fields_v_per_m)
    spreads_db = []
    reference_v_per_m = None
    for lowest, highest in zip(fields, fields[KEPT_POINTS - 1 :], strict=False):
        spread_db = round_db(20 * math.log10(highest / lowest))
        spreads_db.append(spread_db)
        # The lowest set asks for the most power, so that no kept point gets less than the wanted field.
        if reference_v_per_m is None and spread_db <= SPAN_DB:
            reference_v_per_m = lowest
    required_power_w = None
    if reference_v_per_m is not None:
        required_power_w = grid.forward_power_w * (target_v_per_m / reference_v_per_m) ** 2
    return Uniformity(
        polarisation=grid.polarisation,
        frequency_mhz=grid.frequency_mhz,
        forward_power_w=grid.forward_power_w,
        spread_db=min(spreads_db),
        reference_v_per_m=reference_v_per_m,
        required_power_w=required_power_w,
    )


def assess(
    target_v_per_m: float, grids: Sequence[Grid]
) -> tuple[list[Finding], list[Note], list[Uniformity]]:
    """Judge a field's uniformity, and return the findings, the notes and each grid's result.

    YD/T 983, 7.4.2.3, in both polarisations from 80 to 1000 MHz.
    """
    grids = sorted(grids, key=lambda grid: (grid.polarisation, grid.frequency_mhz))
    results = [uniformity(grid, target_v_per_m) for grid in grids]
    findings = []
    for polarisation in POLARISATIONS:
        own_results = [result for result in results if result.polarisation == polarisation]
        findings += _judge_polarisation(polarisation, own_results, target_v_per_m)
    notes = []
    if grids:
        notes.append(Note(NoteType.INTERPRETATION, CLAUSE, Remark.READING))
    unusual_mhz = [
        grid.frequency_mhz for grid in grids if not within(median(grid.fields_v_per_m), *CALIBRATION_V_PER_M)
    ]
    if unusual_mhz:
        values = {"count": len(unusual_mhz), "from_mhz": min(unusual_mhz), "to_mhz": max(unusual_mhz)}
        notes.append(Deviation(CLAUSE, Remark.FIELD_OUT_OF_RANGE, values))
    return findings, notes, results


def _judge_polarisation(
    polarisation: str, results: Sequence[Uniformity], target_v_per_m: float
) -> list[Finding]:
    sweep_values = {"polarisation": polarisation}
    if not results:
        return [Finding(Verdict.INCOMPLETE, CLAUSE, Reason.NO_POLARISATION, sweep_values)]
    failures = []
    for result in sorted(results, key=lambda result: -result.spread_db):
        if result.required_power_w is None:
            failures.append(Finding(Verdict.FAIL, CLAUSE, Reason.NOT_UNIFORM, asdict(result)))
    findings = worst_failures(failures, sweep_values)
    frequencies_mhz = [result.frequency_mhz for result in results]
    if gaps_mhz := gaps(frequencies_mhz, BAND_MHZ, _is_close_enough):
        findings.append(Finding(Verdict.INCOMPLETE, CLAUSE, Reason.GAP, sweep_values | gap_values(gaps_mhz)))
    return findings + _pass_findings(results, target_v_per_m)


def _is_close_enough(low_mhz: float, high_mhz: float) -> bool:
    return at_most(high_mhz, low_mhz * STEP_RATIO)


def _pass_findings(results: Sequence[Uniformity], target_v_per_m: float) -> list[Finding]:
    """Return a finding for each uniform grid. Of too many, the one that needs most power stands for all."""
    uniform_results = [result for result in results if result.required_power_w is not None]
    reason = Reason.UNIFORM
    shared_values = {"target_v_per_m": target_v_per_m}
    if len(uniform_results) > MOST_PASSES:
        reason = Reason.ALL_UNIFORM
        shared_values["count"] = len(uniform_results)
        uniform_results = [max(uniform_results, key=lambda result: result.required_power_w or 0)]
    findings = []
    for result in uniform_results:
        values = asdict(result) | shared_values
        values["power_text"] = printed_power(result.required_power_w or 0)
        findings.append(Finding(Verdict.PASS, CLAUSE, reason, values))
    return findings


def printed_power(power_w: float) -> str:
    """Return a power as text, to four significant digits."""
    rounded_w = float(f"{power_w:.4g}")
    return f"{rounded_w:.10g}"

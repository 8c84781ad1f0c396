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
    fields = sorted(grid.fields_v_per_m)
    spans = [
        (round_db(20 * math.log10(high / low)), low)
        for low, high in zip(fields, fields[KEPT_POINTS - 1 :], strict=False)
    ]
    # The lowest set asks for the most power, so that no kept point gets less than the wanted field.
    reference = next((low for span, low in spans if span <= SPAN_DB), None)
    power = None if reference is None else grid.forward_power_w * (target_v_per_m / reference) ** 2
    return Uniformity(
        grid.polarisation, grid.frequency_mhz, grid.forward_power_w, min(spans)[0], reference, power
    )


def assess(
    target_v_per_m: float, grids: Sequence[Grid]
) -> tuple[list[Finding], list[Note], list[Uniformity]]:
    grids = sorted(grids, key=lambda grid: (grid.polarisation, grid.frequency_mhz))
    results = [uniformity(grid, target_v_per_m) for grid in grids]
    findings = [
        finding
        for polarisation in POLARISATIONS
        for finding in _findings(
            polarisation, [one for one in results if one.polarisation == polarisation], target_v_per_m
        )
    ]
    notes = [Note(NoteType.INTERPRETATION, CLAUSE, Remark.READING)] if grids else []
    medians = [(grid.frequency_mhz, median(grid.fields_v_per_m)) for grid in grids]
    if odd := [mhz for mhz, field in medians if not within(field, *CALIBRATION_V_PER_M)]:
        values = {"count": len(odd), "from_mhz": min(odd), "to_mhz": max(odd)}
        notes.append(Deviation(CLAUSE, Remark.FIELD_OUT_OF_RANGE, values))
    return findings, notes, results


def _findings(polarisation: str, results: Sequence[Uniformity], target_v_per_m: float) -> list[Finding]:
    sweep = {"polarisation": polarisation}
    if not results:
        return [Finding(Verdict.INCOMPLETE, CLAUSE, Reason.NO_POLARISATION, sweep)]
    failed = sorted((one for one in results if one.required_power_w is None), key=lambda one: -one.spread_db)
    findings = worst_failures(
        [Finding(Verdict.FAIL, CLAUSE, Reason.NOT_UNIFORM, asdict(one)) for one in failed], sweep
    )
    frequencies = [one.frequency_mhz for one in results]
    if found := gaps(frequencies, BAND_MHZ, lambda low, high: at_most(high, low * STEP_RATIO)):
        findings.append(Finding(Verdict.INCOMPLETE, CLAUSE, Reason.GAP, sweep | gap_values(found)))

    passed = [one for one in results if one.required_power_w is not None]
    code, extra = Reason.UNIFORM, {"target_v_per_m": target_v_per_m}
    if len(passed) > MOST_PASSES:
        code, extra = Reason.ALL_UNIFORM, extra | {"count": len(passed)}
        passed = [max(passed, key=lambda one: one.required_power_w or 0)]
    for one in passed:
        printed = {"power_text": printed_power(one.required_power_w or 0)}
        findings.append(Finding(Verdict.PASS, CLAUSE, code, asdict(one) | extra | printed))
    return findings


def printed_power(power_w: float) -> str:
    return f"{float(f'{power_w:.4g}'):.10g}"

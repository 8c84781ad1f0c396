"""Voltage fluctuation and flicker (6.2, 6.5)."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from emclab.standards.comparisons import at_least, at_most, printed_pair
from emclab.standards.findings import Deviation, Finding, Note, NoteType, Verdict
from emclab.standards.ydt983.eut import MOST_PHASE_CURRENT_A

# Table 8. dc and dmax are in per cent; dt is the milliseconds for which d(t) may be above its threshold.
LIMITS = {"pst": 1.0, "plt": 0.65, "dc": 3.0, "dmax": 4.0, "dt": 200.0}
DT_THRESHOLD_PERCENT = 3.0
MANUAL_FACTOR = 1.33
PST_IN_PLT = 12


class Reason(StrEnum):
    OUT_OF_SCOPE = "out_of_scope"
    WITHIN = "within_limit"
    OVER = "over_limit"
    DT_WITHIN = "dt_within_limit"
    DT_OVER = "dt_over_limit"
    MISSING = "missing"
    DT_MISSING = "dt_missing"
    TOO_FEW_PST = "too_few_pst"
    PLT_CONTRADICTED = "plt_contradicted"
    NOT_JUDGED = "not_judged"


class Remark(StrEnum):
    MANUAL = "manual_switching"
    SINGLE_CYCLE = "single_cycle"
    WORST_RUN = "worst_run"
    WORSE_PLT = "worse_plt"
    DMAX_UNDER_DC = "dmax_under_dc"
    DMAX_UNDER_THRESHOLD = "dmax_under_threshold"
    NO_CHANGE = "no_voltage_change"
    EMERGENCY = "emergency_switching"
    UNJUDGED_OVER = "unjudged_over_limit"


@dataclass(frozen=True)
class Measured:
    """What a flicker test measured, and how the EUT was switched."""

    input_current_a: float
    # Consecutive, one for each 10 min.
    pst: Sequence[float] | NDArray[np.float64] = ()
    plt: float | None = None
    dc_percent: float | None = None
    dmax_percent: float | None = None
    dt_ms: float | None = None
    manual_switching: bool = False
    single_cycle: bool = False
    # The values leave out the changes that emergency switching caused.
    emergency_switching: bool = False

    @property
    def dt_threshold_percent(self) -> float:
        return round(DT_THRESHOLD_PERCENT * (MANUAL_FACTOR if self.manual_switching else 1), 9)


def worst_plt(pst: Sequence[float] | NDArray[np.float64]) -> tuple[float, int]:
    """Return the highest Plt of any 12 consecutive Pst values, and the index at which they start.

    Plt is the cube root of the mean cube of the 12, and has no unit. They span the two hours of YD/T 983,
    6.5.2. With fewer than 12 values, the absent ones count as 0.
    """
    absent_count = max(PST_IN_PLT - len(pst), 0)
    cubes = np.pad(np.asarray(pst, dtype=float) ** 3, (0, absent_count))
    means = sliding_window_view(cubes, PST_IN_PLT).mean(axis=1)
    return float(np.cbrt(means.max())), int(means.argmax())


def assess(measured: Measured) -> tuple[list[Finding], list[Note]]:
    """Judge Pst, Plt, dc, dmax and d(t), and return the findings and the notes.

    YD/T 983, 6.2, Table 8, and 6.5.2, for an input current of at most 16 A per phase.
    """
    given = [*measured.pst, measured.plt, measured.dc_percent, measured.dmax_percent, measured.dt_ms]
    if not all(value is None or 0 <= value < np.inf for value in given):
        raise ValueError("A value must be finite and not negative.")
    if not at_most(measured.input_current_a, MOST_PHASE_CURRENT_A):
        values = {"input_current_a": measured.input_current_a}
        return [Finding(Verdict.NOT_APPLICABLE, "6.2", Reason.OUT_OF_SCOPE, values)], []
    if measured.manual_switching:
        findings, notes = _report_without_judging(measured)
    else:
        plt_finding, notes = _judge_plt(measured)
        findings = [_judge_quantity("pst", max(measured.pst, default=None)), plt_finding]
    factor = MANUAL_FACTOR if measured.manual_switching else 1
    findings += [
        _judge_quantity("dc", measured.dc_percent, factor),
        _judge_quantity("dmax", measured.dmax_percent, factor),
        _judge_quantity("dt", measured.dt_ms, threshold_percent=measured.dt_threshold_percent),
    ]
    notes += _dmax_deviations(measured)
    if measured.emergency_switching:
        notes.append(Note(NoteType.RECORD, "6.5.2", Remark.EMERGENCY))
    return findings, notes


def _dmax_deviations(measured: Measured) -> list[Note]:
    """Return a deviation for each way in which dmax is too small for dc, d(t) or the switching."""
    dmax = measured.dmax_percent
    if dmax is None:
        return []
    notes: list[Note] = []
    if measured.dc_percent is not None and not at_least(dmax, measured.dc_percent):
        notes.append(Deviation("6.2", Remark.DMAX_UNDER_DC))
    if measured.dt_ms and not at_least(dmax, measured.dt_threshold_percent):
        values = {"threshold_percent": measured.dt_threshold_percent}
        notes.append(Deviation("6.2", Remark.DMAX_UNDER_THRESHOLD, values))
    if measured.manual_switching and dmax == 0:
        notes.append(Deviation("6.5.2", Remark.NO_CHANGE))
    return notes


def highest_values(measured: Measured) -> dict[str, float | None]:
    """The highest value of each quantity, whether or not it is judged."""
    plts = []
    if measured.plt is not None:
        plts.append(measured.plt)
    if len(measured.pst) >= PST_IN_PLT:
        plts.append(worst_plt(measured.pst)[0])
    return {
        "pst": max(map(float, measured.pst), default=None),
        "plt": max(plts, default=None),
        "dc": measured.dc_percent,
        "dmax": measured.dmax_percent,
        "dt": measured.dt_ms,
    }


def _report_without_judging(measured: Measured) -> tuple[list[Finding], list[Note]]:
    """Show what was measured of Pst and Plt, which are not judged under manual switching (6.5.2)."""
    findings = []
    notes = [Note(NoteType.INTERPRETATION, "6.5.2", Remark.MANUAL)]
    highest = highest_values(measured)
    for quantity in ("pst", "plt"):
        value, limit = highest[quantity], LIMITS[quantity]
        values: dict[str, Any] = {"quantity": quantity}
        if value is not None:
            values["value_text"] = printed_pair(value, limit)[0]
            if not at_most(value, limit):
                notes.append(Deviation("6.5.2", Remark.UNJUDGED_OVER, values | {"limit_value": limit}))
        findings.append(Finding(Verdict.NOT_APPLICABLE, "6.5.2", Reason.NOT_JUDGED, values))
    return findings, notes


def _judge_quantity(quantity: str, value: float | None, factor: float = 1, **extra_values: Any) -> Finding:
    """Judge one quantity against `factor` times its limit in Table 8 (6.2)."""
    limit = round(LIMITS[quantity] * factor, 9)
    values = {"quantity": quantity, "limit_value": limit, **extra_values}
    is_dt = quantity == "dt"
    if value is None:
        return Finding(Verdict.INCOMPLETE, "6.2", Reason.DT_MISSING if is_dt else Reason.MISSING, values)
    values |= {"value": float(value), "value_text": printed_pair(value, limit)[0]}
    if at_most(value, limit):
        return Finding(Verdict.PASS, "6.2", Reason.DT_WITHIN if is_dt else Reason.WITHIN, values)
    return Finding(Verdict.FAIL, "6.2", Reason.DT_OVER if is_dt else Reason.OVER, values)


def _judge_plt(measured: Measured) -> tuple[Finding, list[Note]]:
    """Judge the worse of the Plt that was entered and the Plt that the Pst values give (6.5.2)."""
    count = len(measured.pst)
    entered_plt = measured.plt
    computed_plt, start = worst_plt(measured.pst)
    is_computable = count >= PST_IN_PLT or (measured.single_cycle and count > 0)
    if not is_computable:
        return _judge_entered_plt(entered_plt, computed_plt, count), []

    notes = []
    if count < PST_IN_PLT:
        notes.append(Note(NoteType.INTERPRETATION, "6.5.2", Remark.SINGLE_CYCLE, {"count": count}))
    elif count > PST_IN_PLT:
        worst_run = {"first": start + 1, "last": start + PST_IN_PLT, "count": count}
        notes.append(Note(NoteType.RECORD, "6.5.2", Remark.WORST_RUN, worst_run))
    if entered_plt is not None:
        values = {"entered": entered_plt, "computed_text": printed_pair(computed_plt, LIMITS["plt"])[0]}
        notes.append(Note(NoteType.RECORD, "6.5.2", Remark.WORSE_PLT, values))
    return _judge_quantity("plt", max(computed_plt, entered_plt or 0)), notes


def _judge_entered_plt(entered_plt: float | None, least_plt: float, pst_count: int) -> Finding:
    """Judge Plt where there are too few Pst values to compute it.

    `least_plt` takes zeros for the absent values, so it is the least Plt of any two hours that hold the rest.
    """
    limit = LIMITS["plt"]
    values = {"quantity": "plt", "limit_value": limit, "count": pst_count}
    if entered_plt is None:
        return Finding(Verdict.INCOMPLETE, "6.5.2", Reason.TOO_FEW_PST, values)
    if at_most(entered_plt, limit) and not at_most(least_plt, limit):
        values["value"] = entered_plt
        values["value_text"] = printed_pair(entered_plt, limit)[0]
        values["least_text"] = printed_pair(least_plt, limit)[0]
        return Finding(Verdict.INCONCLUSIVE, "6.5.2", Reason.PLT_CONTRADICTED, values)
    return _judge_quantity("plt", entered_plt)

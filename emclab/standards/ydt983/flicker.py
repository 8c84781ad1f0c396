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
    """The highest Plt of 12 consecutive values, and where they start (from 0). Absent ones count as 0."""
    cubes = np.pad(np.asarray(pst, dtype=float) ** 3, (0, max(PST_IN_PLT - len(pst), 0)))
    means = sliding_window_view(cubes, PST_IN_PLT).mean(axis=1)
    return float(np.cbrt(means.max())), int(means.argmax())


def assess(measured: Measured) -> tuple[list[Finding], list[Note]]:
    given = [*measured.pst, measured.plt, measured.dc_percent, measured.dmax_percent, measured.dt_ms]
    if not all(value is None or 0 <= value < np.inf for value in given):
        raise ValueError("A value must be finite and not negative.")
    if not at_most(measured.input_current_a, MOST_PHASE_CURRENT_A):
        values = {"input_current_a": measured.input_current_a}
        return [Finding(Verdict.NOT_APPLICABLE, "6.2", Reason.OUT_OF_SCOPE, values)], []
    if measured.manual_switching:
        findings, notes = _not_judged(measured)
    else:
        plt, notes = _plt(measured)
        findings = [_judged("pst", max(measured.pst, default=None)), plt]
    factor = MANUAL_FACTOR if measured.manual_switching else 1
    findings += [
        _judged("dc", measured.dc_percent, factor),
        _judged("dmax", measured.dmax_percent, factor),
        _judged("dt", measured.dt_ms, threshold_percent=measured.dt_threshold_percent),
    ]
    notes += _dmax_deviations(measured)
    if measured.emergency_switching:
        notes.append(Note(NoteType.RECORD, "6.5.2", Remark.EMERGENCY))
    return findings, notes


def _dmax_deviations(measured: Measured) -> list[Note]:
    """Where dmax is smaller than the other values, or the switching, allow."""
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
    plts = [] if measured.plt is None else [measured.plt]
    if len(measured.pst) >= PST_IN_PLT:
        plts.append(worst_plt(measured.pst)[0])
    return {
        "pst": max(map(float, measured.pst), default=None),
        "plt": max(plts, default=None),
        "dc": measured.dc_percent,
        "dmax": measured.dmax_percent,
        "dt": measured.dt_ms,
    }


def _not_judged(measured: Measured) -> tuple[list[Finding], list[Note]]:
    """Pst and Plt under manual switching. What was measured of them is still shown."""
    findings, notes = [], [Note(NoteType.INTERPRETATION, "6.5.2", Remark.MANUAL)]
    highest = highest_values(measured)
    for quantity in ("pst", "plt"):
        values: dict[str, Any] = {"quantity": quantity}
        if (value := highest[quantity]) is not None:
            values["value_text"] = printed_pair(value, LIMITS[quantity])[0]
            if not at_most(value, LIMITS[quantity]):
                notes.append(
                    Deviation("6.5.2", Remark.UNJUDGED_OVER, values | {"limit_value": LIMITS[quantity]})
                )
        findings.append(Finding(Verdict.NOT_APPLICABLE, "6.5.2", Reason.NOT_JUDGED, values))
    return findings, notes


def _judged(quantity: str, value: float | None, factor: float = 1, **more: Any) -> Finding:
    limit = round(LIMITS[quantity] * factor, 9)
    values = {"quantity": quantity, "limit_value": limit, **more}
    timed = quantity == "dt"
    if value is None:
        return Finding(Verdict.INCOMPLETE, "6.2", Reason.DT_MISSING if timed else Reason.MISSING, values)
    values |= {"value": float(value), "value_text": printed_pair(value, limit)[0]}
    if at_most(value, limit):
        return Finding(Verdict.PASS, "6.2", Reason.DT_WITHIN if timed else Reason.WITHIN, values)
    return Finding(Verdict.FAIL, "6.2", Reason.DT_OVER if timed else Reason.OVER, values)


def _plt(measured: Measured) -> tuple[Finding, list[Note]]:
    count, entered, limit = len(measured.pst), measured.plt, LIMITS["plt"]
    computed, start = worst_plt(measured.pst)
    values = {"quantity": "plt", "limit_value": limit, "count": count}
    if count < PST_IN_PLT and not (measured.single_cycle and count):
        if entered is None:
            return Finding(Verdict.INCOMPLETE, "6.5.2", Reason.TOO_FEW_PST, values), []
        # With zeros for the rest, `computed` is the least Plt of any two hours that hold these values.
        if at_most(entered, limit) and not at_most(computed, limit):
            values |= {"value": entered, "value_text": printed_pair(entered, limit)[0]}
            values["least_text"] = printed_pair(computed, limit)[0]
            return Finding(Verdict.INCONCLUSIVE, "6.5.2", Reason.PLT_CONTRADICTED, values), []
        return _judged("plt", entered), []

    notes = []
    if count < PST_IN_PLT:
        notes.append(Note(NoteType.INTERPRETATION, "6.5.2", Remark.SINGLE_CYCLE, {"count": count}))
    elif count > PST_IN_PLT:
        run = {"first": start + 1, "last": start + PST_IN_PLT, "count": count}
        notes.append(Note(NoteType.RECORD, "6.5.2", Remark.WORST_RUN, run))
    if entered is not None:
        both = {"entered": entered, "computed_text": printed_pair(computed, limit)[0]}
        notes.append(Note(NoteType.RECORD, "6.5.2", Remark.WORSE_PLT, both))
    return _judged("plt", max(computed, entered or 0)), notes

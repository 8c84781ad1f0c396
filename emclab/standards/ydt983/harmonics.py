"""Harmonic current (6.1, 6.3). Currents are r.m.s. amperes; times are seconds from the first value."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emclab.renamed import with_released_parameters
from emclab.standards.comparisons import NOISE, at_least, at_most, printed_pair
from emclab.standards.findings import Deviation, Finding, Note, NoteType, Verdict
from emclab.standards.ydt983.eut import MOST_PHASE_CURRENT_A, EutFacts
from emclab.standards.ydt983.harmonic_load import LEAST_SHARE, held_level, reaches_rating

# One steady value, or values over time that each hold for one interval.
Current = float | Sequence[float] | NDArray[np.float64]
Spectrum = Mapping[int, Current]

ORDERS = range(2, 41)
THREE_PHASES = ("L1", "L2", "L3")
ALWAYS_MEASURED_UP_TO = 19
# What is measured for this long after switching on or off is ignored (6.3.2 a).
SWITCHING_S = 10.0
# Some orders may reach ALLOWED_FACTOR times their limit for ALLOWED_S in any WINDOW_S (6.3.2 c).
ALLOWED_FACTOR = 1.5
ALLOWED_S = 15.0
WINDOW_S = 150.0
ORDERS_WITH_ALLOWANCE = frozenset({*range(2, 11, 2), *range(3, 20, 2)})

# The orders that Tables 6 and 7 list one by one. The higher ones follow a formula.
_CLASS_A_AMPERES = {2: 1.08, 3: 2.30, 4: 0.43, 5: 1.14, 6: 0.30, 7: 0.77, 9: 0.40, 11: 0.33, 13: 0.21}
_CLASS_D_MA_PER_W = {3: 3.4, 5: 1.9, 7: 1.0, 9: 0.5, 11: 0.35}
_TIMES_CLASS_A = {"A": 1, "B": 1.5}
# A six-pulse rectifier draws only orders 6k ± 1, so its envelope shows over six orders.
_ENVELOPE_ORDERS = 6


class Reason(StrEnum):
    OUT_OF_SCOPE = "out_of_scope"
    NO_PHASES = "no_phases"
    TWO_PHASES = "two_phases"
    PHASE_MISSING = "phase_missing"
    ORDER_MISSING = "order_missing"
    HIGH_ORDERS_MISSING = "high_orders_missing"
    DOES_NOT_FALL = "does_not_fall"
    NOTHING_COUNTS = "nothing_counts"
    WITHIN = "within_limit"
    IGNORED = "ignored"
    OVER = "over_limit"
    ALLOWED = "transient_allowed"
    TOO_HIGH = "transient_too_high"
    TOO_LONG = "transient_too_long"
    SHORT_RECORD = "record_too_short"
    LIGHT_LOAD = "light_load"
    LIGHT_LOAD_AND_POWER = "light_load_and_power"


class Remark(StrEnum):
    MISPRINT = "table_7_misprint"
    FALLS = "falls_above_19"
    SWITCHING = "switching_ignored"
    PARTLY_SWITCHING = "partly_switching"
    WHOLE_WINDOW = "whole_window"
    NO_FUNDAMENTAL = "no_fundamental"
    DRAWN_THRESHOLD = "threshold_of_drawn_current"
    # Only in results that version 0.1.0 stored.
    LOW_FUNDAMENTAL = "low_fundamental"


@dataclass(frozen=True)
class Conditions:
    harmonic_class: str
    input_current_a: float
    active_power_w: float | None = None
    falls_above_19: bool = False
    interval_s: float | None = None
    switching_at_s: Sequence[float] = ()
    # The phases that the EUT has, where that is known.
    phase_names: Sequence[str] = ()
    # The rated input power, and the power of all phases that these currents were measured at.
    rated_power_w: float | None = None
    load_power_w: float | None = None

    @property
    def is_at_rated_power(self) -> bool:
        return reaches_rating(self.load_power_w, self.rated_power_w)

    @property
    def threshold_a(self) -> float:
        """The current, in A, below which a harmonic is ignored (YD/T 983, 6.3.2)."""
        return max(0.006 * self.input_current_a, 0.005)


def in_class_d_range(power_w: float) -> bool:
    """Whether a power is over 75 W and at most 600 W, as class D needs (YD/T 983, 6.1.1)."""
    return not at_most(power_w, 75) and at_most(power_w, 600)


def is_classed_by_power(eut: EutFacts) -> bool:
    """Whether the EUT is of class D or of class A according to its power (6.1.1)."""
    return eut.special_wave_shape and not eut.portable and not is_balanced(eut)


def harmonic_class_of(eut: EutFacts) -> str:
    """Return the EUT's class for harmonic limits: "A", "B" or "D" (YD/T 983, 6.1.1)."""
    if is_classed_by_power(eut) and in_class_d_range(float(eut.input_power_w)):
        return "D"
    if eut.portable and not is_balanced(eut):
        return "B"
    return "A"


def is_balanced(eut: EutFacts) -> bool:
    return eut.balanced and eut.phases == len(THREE_PHASES)


def limit_a(order: int, harmonic_class: str, power_w: float | None = None) -> float | None:
    """Return the limit of one harmonic, in r.m.s. amperes, or None for an order that has no limit.

    YD/T 983, 6.1.2, Tables 6 and 7, for orders 2 to 40. Class D limits only odd orders, and needs an active
    power over 75 W and at most 600 W.
    """
    if order not in ORDERS:
        return None
    if harmonic_class != "D":
        return _class_a_limit_a(order) * _TIMES_CLASS_A[harmonic_class]
    if power_w is None or not in_class_d_range(power_w):
        raise ValueError("Class D needs a power over 75 W and at most 600 W.")
    if order % 2 == 0:
        return None
    # Table 7 misprints 3.85/n as 0.85/n.
    ma_per_w = _CLASS_D_MA_PER_W.get(order, 3.85 / order)
    return min(ma_per_w * power_w / 1000, _class_a_limit_a(order))


def _class_a_limit_a(order: int) -> float:
    if order in _CLASS_A_AMPERES:
        return _CLASS_A_AMPERES[order]
    if order % 2 == 0:
        return 0.23 * 8 / order
    return 0.15 * 15 / order


def switching_spans(switching_at_s: Sequence[float]) -> list[tuple[float, float]]:
    """Return the stretches that are ignored after switching, in s, joined where they meet (6.3.2 a)."""
    spans: list[tuple[float, float]] = []
    for at_s in sorted(switching_at_s):
        start_s = at_s
        if spans and at_most(at_s, spans[-1][1]):
            start_s, _stop_s = spans.pop()
        spans.append((start_s, at_s + SWITCHING_S))
    return spans


def during_switching(count: int, conditions: Conditions, *, partly: bool = False) -> NDArray[np.bool_]:
    """Return which of `count` values lie wholly in the 10 s after switching (6.3.2 a).

    With `partly`, it is enough that a part of a value's interval does.
    """
    if not conditions.interval_s:
        raise ValueError("Values over time need an interval.")
    edges_s = np.arange(count + 1) * conditions.interval_s
    inside = np.zeros(count, dtype=bool)
    for start_s, stop_s in switching_spans(conditions.switching_at_s):
        noise_s = stop_s * NOISE
        if partly:
            inside |= (edges_s[1:] > start_s + noise_s) & (edges_s[:-1] < stop_s - noise_s)
        else:
            inside |= (edges_s[:-1] >= start_s - noise_s) & (edges_s[1:] <= stop_s + noise_s)
    return inside


def most_in_a_window_s(over: NDArray[np.bool_], interval_s: float) -> float:
    """Return the most time, in s, for which values are over the limit in any 150 s (YD/T 983, 6.3.2 c).

    Some worst window starts where a value does. It may end inside one, which then counts in part.
    """
    edges = np.arange(len(over) + 1)
    count_at_start = np.concatenate(([0], np.cumsum(over)))
    count_at_end = np.interp(edges + WINDOW_S / interval_s, edges, count_at_start)
    return float((count_at_end - count_at_start).max() * interval_s)


def drawn_a(spectrum: Spectrum, conditions: Conditions) -> tuple[float, float] | None:
    """Return the fundamental and the r.m.s. of all orders that a phase keeps up, in A.

    The result is None without order 1, or if all of its values lie in the time after switching.
    """
    if 1 not in spectrum:
        return None
    squares = np.asarray(sum(np.square(current) for current in spectrum.values()), dtype=float)
    fundamental = np.broadcast_to(np.asarray(spectrum[1], dtype=float), squares.shape)
    if not squares.ndim:
        return float(fundamental), float(np.sqrt(squares))
    counted = ~during_switching(squares.size, conditions)
    if not counted.any():
        return None
    interval_s = conditions.interval_s or 0
    return held_level(fundamental[counted], interval_s), held_level(np.sqrt(squares[counted]), interval_s)


def assess(phases: Mapping[str, Spectrum], conditions: Conditions) -> tuple[list[Finding], list[Note]]:
    """Judge each phase's harmonics, and return the findings and the notes.

    YD/T 983, 6.1.2 and 6.3.2, for an input current of at most 16 A per phase.
    """
    if not at_most(conditions.input_current_a, MOST_PHASE_CURRENT_A):
        values = {"input_current_a": conditions.input_current_a}
        return [Finding(Verdict.NOT_APPLICABLE, "6.1", Reason.OUT_OF_SCOPE, values)], []
    measured = {name: phases[name] for name in sorted(phases) if phases[name]}
    missing = sorted({*conditions.phase_names, *phases} - set(measured))
    findings = [_incomplete(Reason.PHASE_MISSING, phase=name) for name in missing]
    if not conditions.phase_names:
        if not phases:
            findings.append(_incomplete(Reason.NO_PHASES))
        elif len(phases) == 2:
            findings.append(_incomplete(Reason.TWO_PHASES))
    notes: list[Note] = []
    for name, spectrum in measured.items():
        for item in _assess_phase(name, spectrum, conditions):
            if isinstance(item, Finding):
                findings.append(item)
            elif item not in notes:
                notes.append(item)
    return findings, notes


def _incomplete(code: Reason, **values: Any) -> Finding:
    return Finding(Verdict.INCOMPLETE, "6.3.2", code, values)


def _assess_phase(phase: str, spectrum: Spectrum, as_rated: Conditions) -> Iterator[Finding | Note]:
    currents = {order: np.asarray(current, dtype=float) for order, current in spectrum.items()}
    if not all(np.isfinite(current).all() and (current >= 0).all() for current in currents.values()):
        raise ValueError("A current must be finite and not negative.")
    drawn = drawn_a(currents, as_rated)
    rms_a = drawn[1] if drawn else 0.0
    is_under_rated_current = drawn is not None and not reaches_rating(rms_a, as_rated.input_current_a)
    conditions = as_rated
    if is_under_rated_current and as_rated.is_at_rated_power:
        # A wide-range input is rated at its lowest voltage. That rating must not widen what is ignored.
        conditions = replace(as_rated, input_current_a=rms_a)

    highest_a: dict[int, float] = {}
    absent_orders = []
    for order in ORDERS:
        limit = limit_a(order, conditions.harmonic_class, conditions.active_power_w)
        if limit is None:
            continue
        place = {"phase": phase, "order": order, "limit_a": limit}
        if order in currents:
            finding = _assess_order(currents[order], limit, place, conditions)
            highest_a[order] = finding.values.get("current_a", 0.0)
            yield finding
            yield from _interpretations(finding, currents[order], conditions)
            if finding.verdict is Verdict.FAIL and not at_least(highest_a[order], as_rated.threshold_a):
                yield Note(NoteType.INTERPRETATION, "6.3.2", Remark.DRAWN_THRESHOLD)
        elif order <= ALWAYS_MEASURED_UP_TO:
            yield _incomplete(Reason.ORDER_MISSING, **place)
        else:
            absent_orders.append(order)
    if absent_orders:
        yield _assess_absent_high_orders(phase, absent_orders, highest_a, conditions)

    if conditions.switching_at_s and any(_is_over_time(current) for current in currents.values()):
        times = {"switching_at_s": sorted(set(conditions.switching_at_s))}
        yield Note(NoteType.RECORD, "6.3.2 a", Remark.SWITCHING, times)
    if drawn is None:
        yield Deviation("6.3.2", Remark.NO_FUNDAMENTAL, {"phase": phase})
    # With low orders still to be measured, the r.m.s. value is not known yet.
    has_low_odd_orders = all(order in currents for order in range(3, ALWAYS_MEASURED_UP_TO + 1, 2))
    if is_under_rated_current and has_low_odd_orders and not as_rated.is_at_rated_power:
        yield _light_load_finding(phase, rms_a, as_rated)


def _is_over_time(current: NDArray[np.float64]) -> bool:
    """Whether a current is a series of values, and not one steady value."""
    return current.ndim > 0


def _light_load_finding(phase: str, rms_a: float, conditions: Conditions) -> Finding:
    values: dict[str, Any] = {"phase": phase, "rms_a": rms_a, "input_current_a": conditions.input_current_a}
    values["needed_text"], values["rms_text"] = printed_pair(LEAST_SHARE * conditions.input_current_a, rms_a)
    if conditions.load_power_w is None or not conditions.rated_power_w:
        return Finding(Verdict.INCONCLUSIVE, "6.3.2", Reason.LIGHT_LOAD, values)
    needed_w = LEAST_SHARE * conditions.rated_power_w
    values["needed_power_text"], values["power_text"] = printed_pair(needed_w, conditions.load_power_w)
    return Finding(Verdict.INCONCLUSIVE, "6.3.2", Reason.LIGHT_LOAD_AND_POWER, values)


def _assess_absent_high_orders(
    phase: str, absent_orders: list[int], highest_a: Mapping[int, float], conditions: Conditions
) -> Finding | Note:
    """Accept that orders above 19 are absent only if the spectrum falls steadily there (6.3.2)."""
    values = {"phase": phase, "order": absent_orders[0], "orders": absent_orders}
    if not conditions.falls_above_19:
        return _incomplete(Reason.HIGH_ORDERS_MISSING, **values)
    for order, current_a in highest_a.items():
        # Orders 20 and 21 begin the envelope above 19, so only later ones can show that it rises.
        if order <= ALWAYS_MEASURED_UP_TO + 2 or not at_least(current_a, conditions.threshold_a):
            continue
        lower_orders_a = [lower_a for lower_order, lower_a in highest_a.items() if lower_order < order]
        if lower_orders_a and not at_most(current_a, max(lower_orders_a[-_ENVELOPE_ORDERS:])):
            return _incomplete(Reason.DOES_NOT_FALL, **values, rising_order=order)
    return Note(NoteType.RECORD, "6.3.2", Remark.FALLS, {"phase": phase, "orders": absent_orders})


def _assess_order(
    current: NDArray[np.float64], limit: float, place: Mapping[str, Any], conditions: Conditions
) -> Finding:
    """Judge one order's current against its limit, both in A (6.1.2, 6.3.2)."""
    counted = ~during_switching(current.size, conditions) if _is_over_time(current) else np.array([True])
    if not counted.any():
        return _incomplete(Reason.NOTHING_COUNTS, **place)
    highest_a = float(np.atleast_1d(current)[counted].max())
    values = {**place, "current_a": highest_a, "percent_of_limit": 100 * highest_a / limit}
    values["current_text"], values["limit_text"] = printed_pair(highest_a, limit)
    if _is_over_time(current) and conditions.interval_s:
        values["record_s"] = current.size * conditions.interval_s
    if not at_least(highest_a, conditions.threshold_a):
        values["threshold_text"], values["current_text"] = printed_pair(conditions.threshold_a, highest_a)
        return Finding(Verdict.PASS, "6.3.2", Reason.IGNORED, values)
    if at_most(highest_a, limit):
        return Finding(Verdict.PASS, "6.1.2", Reason.WITHIN, values)
    if not (_is_over_time(current) and conditions.interval_s and place["order"] in ORDERS_WITH_ALLOWANCE):
        return Finding(Verdict.FAIL, "6.1.2", Reason.OVER, values)
    if not at_most(highest_a, ALLOWED_FACTOR * limit):
        values["current_text"], values["ceiling_text"] = printed_pair(highest_a, ALLOWED_FACTOR * limit)
        return Finding(Verdict.FAIL, "6.3.2 c", Reason.TOO_HIGH, values)

    over = counted & (current > limit * (1 + NOISE)) & (current * (1 + NOISE) >= conditions.threshold_a)
    over_s = most_in_a_window_s(over, conditions.interval_s)
    values |= {"over_s": over_s, "over_text": printed_pair(over_s, ALLOWED_S)[0]}
    if not at_most(over_s, ALLOWED_S):
        return Finding(Verdict.FAIL, "6.3.2 c", Reason.TOO_LONG, values)
    if not at_least(values["record_s"], WINDOW_S):
        return Finding(Verdict.INCOMPLETE, "6.3.2 c", Reason.SHORT_RECORD, values)
    return Finding(Verdict.PASS, "6.3.2 c", Reason.ALLOWED, values)


def _interpretations(
    finding: Finding, current: NDArray[np.float64], conditions: Conditions
) -> Iterator[Note]:
    """Yield a note for each of our readings of the standard on which a finding relies."""
    if conditions.harmonic_class == "D" and finding.values["order"] not in _CLASS_D_MA_PER_W:
        yield Note(NoteType.INTERPRETATION, "6.1.2", Remark.MISPRINT)
    if finding.code == Reason.SHORT_RECORD:
        yield Note(NoteType.INTERPRETATION, "6.3.2 c", Remark.WHOLE_WINDOW)
    if finding.verdict is Verdict.FAIL and _is_over_time(current):
        is_ignored = during_switching(current.size, conditions)
        is_partly_in_switching = during_switching(current.size, conditions, partly=True) & ~is_ignored
        if (current[is_partly_in_switching] > finding.values["limit_a"]).any():
            yield Note(NoteType.INTERPRETATION, "6.3.2 a", Remark.PARTLY_SWITCHING)


# Released names.
class_of = with_released_parameters(harmonic_class_of, equipment="eut")
class_depends_on_power = with_released_parameters(is_classed_by_power, equipment="eut")

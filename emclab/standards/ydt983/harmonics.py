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
SWITCHING_S, WINDOW_S, ALLOWED_S, ALLOWED_FACTOR = 10.0, 150.0, 15.0, 1.5
ORDERS_WITH_ALLOWANCE = frozenset({*range(2, 11, 2), *range(3, 20, 2)})

_CLASS_A = {2: 1.08, 3: 2.30, 4: 0.43, 5: 1.14, 6: 0.30, 7: 0.77, 9: 0.40, 11: 0.33, 13: 0.21}
_CLASS_D_MA_PER_W = {3: 3.4, 5: 1.9, 7: 1.0, 9: 0.5, 11: 0.35}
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
    # The phases that the equipment has, where that is known.
    phase_names: Sequence[str] = ()
    # The rated input power, and the power of all phases that these currents were measured at.
    rated_power_w: float | None = None
    load_power_w: float | None = None

    @property
    def is_at_rated_power(self) -> bool:
        return reaches_rating(self.load_power_w, self.rated_power_w)

    @property
    def threshold_a(self) -> float:
        """A current below it is ignored (6.3.2)."""
        return max(0.006 * self.input_current_a, 0.005)


def in_class_d_range(power_w: float) -> bool:
    return not at_most(power_w, 75) and at_most(power_w, 600)


def power_decides_class(eut: EutFacts) -> bool:
    return eut.special_wave_shape and not eut.portable and not is_balanced(eut)


def harmonic_class_of(eut: EutFacts) -> str:
    """6.1.1."""
    if power_decides_class(eut) and in_class_d_range(float(eut.input_power_w)):
        return "D"
    return "B" if eut.portable and not is_balanced(eut) else "A"


def is_balanced(eut: EutFacts) -> bool:
    return eut.balanced and eut.phases == len(THREE_PHASES)


def limit_a(order: int, harmonic_class: str, power_w: float | None = None) -> float | None:
    """Tables 6 and 7. None for an order that has no limit."""
    if order not in ORDERS:
        return None
    class_a = _CLASS_A.get(order, (0.15 * 15 if order % 2 else 0.23 * 8) / order)
    if harmonic_class != "D":
        return class_a * {"A": 1, "B": 1.5}[harmonic_class]
    if power_w is None or not in_class_d_range(power_w):
        raise ValueError("Class D needs a power over 75 W and at most 600 W.")
    # Table 7 misprints 3.85/n as 0.85/n.
    return min(_CLASS_D_MA_PER_W.get(order, 3.85 / order) * power_w / 1000, class_a) if order % 2 else None


def switching_spans(switching_at_s: Sequence[float]) -> list[tuple[float, float]]:
    """The stretches that are ignored (6.3.2 a), joined where they meet."""
    spans: list[tuple[float, float]] = []
    for at in sorted(switching_at_s):
        start = spans.pop()[0] if spans and at_most(at, spans[-1][1]) else at
        spans.append((start, at + SWITCHING_S))
    return spans


def during_switching(count: int, conditions: Conditions, *, partly: bool = False) -> NDArray[np.bool_]:
    """Which values lie wholly, or else at least partly, in the 10 s after switching."""
    if not conditions.interval_s:
        raise ValueError("Values over time need an interval.")
    edges = np.arange(count + 1) * conditions.interval_s
    inside = np.zeros(count, dtype=bool)
    for start, stop in switching_spans(conditions.switching_at_s):
        noise = stop * NOISE
        if partly:
            inside |= (edges[1:] > start + noise) & (edges[:-1] < stop - noise)
        else:
            inside |= (edges[:-1] >= start - noise) & (edges[1:] <= stop + noise)
    return inside


def most_in_a_window_s(over: NDArray[np.bool_], interval_s: float) -> float:
    """Some worst window starts where a value does. It may end inside one, which then counts in part."""
    edges = np.arange(len(over) + 1)
    so_far = np.concatenate(([0], np.cumsum(over)))
    return float((np.interp(edges + WINDOW_S / interval_s, edges, so_far) - so_far).max() * interval_s)


def drawn_a(spectrum: Spectrum, conditions: Conditions) -> tuple[float, float] | None:
    """The fundamental and the r.m.s. of all orders that a phase keeps up. None without order 1 to count."""
    if 1 not in spectrum:
        return None
    squares = np.asarray(sum(np.square(current) for current in spectrum.values()), dtype=float)
    fundamental = np.broadcast_to(np.asarray(spectrum[1], dtype=float), squares.shape)
    if not squares.ndim:
        return float(fundamental), float(np.sqrt(squares))
    counted, interval_s = ~during_switching(squares.size, conditions), conditions.interval_s or 0
    if not counted.any():
        return None
    return held_level(fundamental[counted], interval_s), held_level(np.sqrt(squares[counted]), interval_s)


def assess(phases: Mapping[str, Spectrum], conditions: Conditions) -> tuple[list[Finding], list[Note]]:
    if not at_most(conditions.input_current_a, MOST_PHASE_CURRENT_A):
        values = {"input_current_a": conditions.input_current_a}
        return [Finding(Verdict.NOT_APPLICABLE, "6.1", Reason.OUT_OF_SCOPE, values)], []
    measured = {name: phases[name] for name in sorted(phases) if phases[name]}
    missing = sorted({*conditions.phase_names, *phases} - set(measured))
    findings = [_incomplete(Reason.PHASE_MISSING, phase=name) for name in missing]
    if not conditions.phase_names and len(phases) in (0, 2):
        findings.append(_incomplete(Reason.TWO_PHASES if phases else Reason.NO_PHASES))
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


def _assess_phase(phase: str, spectrum: Spectrum, conditions: Conditions) -> Iterator[Finding | Note]:
    arrays = {order: np.asarray(current, dtype=float) for order, current in spectrum.items()}
    if not all(np.isfinite(values).all() and (values >= 0).all() for values in arrays.values()):
        raise ValueError("A current must be finite and not negative.")
    drawn = drawn_a(arrays, conditions)
    is_light = drawn is not None and not reaches_rating(drawn[1], conditions.input_current_a)
    rated = conditions
    if drawn and is_light and conditions.is_at_rated_power:
        # A wide-range input is rated at its lowest voltage. That rating must not widen what is ignored.
        conditions = replace(conditions, input_current_a=drawn[1])
    highest: dict[int, float] = {}
    absent = []
    for order in ORDERS:
        limit = limit_a(order, conditions.harmonic_class, conditions.active_power_w)
        if limit is None:
            continue
        place = {"phase": phase, "order": order, "limit_a": limit}
        if order in arrays:
            finding = _assess_order(arrays[order], limit, place, conditions)
            highest[order] = finding.values.get("current_a", 0.0)
            yield finding
            yield from _interpretations(finding, arrays[order], conditions)
            if finding.verdict is Verdict.FAIL and not at_least(highest[order], rated.threshold_a):
                yield Note(NoteType.INTERPRETATION, "6.3.2", Remark.DRAWN_THRESHOLD)
        elif order <= ALWAYS_MEASURED_UP_TO:
            yield _incomplete(Reason.ORDER_MISSING, **place)
        else:
            absent.append(order)
    if absent:
        yield _without_high_orders(phase, absent, highest, conditions)
    if conditions.switching_at_s and any(values.ndim for values in arrays.values()):
        times = {"switching_at_s": sorted(set(conditions.switching_at_s))}
        yield Note(NoteType.RECORD, "6.3.2 a", Remark.SWITCHING, times)
    if drawn is None:
        yield Deviation("6.3.2", Remark.NO_FUNDAMENTAL, {"phase": phase})
    # With low orders still to be measured, the r.m.s. value is not known yet.
    is_whole = all(order in arrays for order in range(3, ALWAYS_MEASURED_UP_TO + 1, 2))
    if drawn and is_light and is_whole and not rated.is_at_rated_power:
        yield _light_load(phase, drawn[1], rated)


def _light_load(phase: str, rms_a: float, conditions: Conditions) -> Finding:
    values: dict[str, Any] = {"phase": phase, "rms_a": rms_a, "input_current_a": conditions.input_current_a}
    values["needed_text"], values["rms_text"] = printed_pair(LEAST_SHARE * conditions.input_current_a, rms_a)
    if conditions.load_power_w is None or not conditions.rated_power_w:
        return Finding(Verdict.INCONCLUSIVE, "6.3.2", Reason.LIGHT_LOAD, values)
    needed_w = LEAST_SHARE * conditions.rated_power_w
    values["needed_power_text"], values["power_text"] = printed_pair(needed_w, conditions.load_power_w)
    return Finding(Verdict.INCONCLUSIVE, "6.3.2", Reason.LIGHT_LOAD_AND_POWER, values)


def _without_high_orders(
    phase: str, absent: list[int], highest: Mapping[int, float], conditions: Conditions
) -> Finding | Note:
    values = {"phase": phase, "order": absent[0], "orders": absent}
    if not conditions.falls_above_19:
        return _incomplete(Reason.HIGH_ORDERS_MISSING, **values)
    # Orders 20 and 21 begin the envelope above 19, so only later ones can show that it rises.
    for order in (order for order in highest if order > ALWAYS_MEASURED_UP_TO + 2):
        below = [current for lower, current in highest.items() if lower < order][-_ENVELOPE_ORDERS:]
        counts = at_least(highest[order], conditions.threshold_a)
        if below and counts and not at_most(highest[order], max(below)):
            return _incomplete(Reason.DOES_NOT_FALL, **values, rising_order=order)
    return Note(NoteType.RECORD, "6.3.2", Remark.FALLS, {"phase": phase, "orders": absent})


def _assess_order(
    current: NDArray[np.float64], limit: float, place: Mapping[str, Any], conditions: Conditions
) -> Finding:
    counted = ~during_switching(current.size, conditions) if current.ndim else np.array([True])
    if not counted.any():
        return _incomplete(Reason.NOTHING_COUNTS, **place)
    highest = float(np.atleast_1d(current)[counted].max())
    values = {**place, "current_a": highest, "percent_of_limit": 100 * highest / limit}
    values["current_text"], values["limit_text"] = printed_pair(highest, limit)
    if current.ndim and conditions.interval_s:
        values["record_s"] = current.size * conditions.interval_s
    if not at_least(highest, conditions.threshold_a):
        values["threshold_text"], values["current_text"] = printed_pair(conditions.threshold_a, highest)
        return Finding(Verdict.PASS, "6.3.2", Reason.IGNORED, values)
    if at_most(highest, limit):
        return Finding(Verdict.PASS, "6.1.2", Reason.WITHIN, values)
    if not (current.ndim and conditions.interval_s and place["order"] in ORDERS_WITH_ALLOWANCE):
        return Finding(Verdict.FAIL, "6.1.2", Reason.OVER, values)
    if not at_most(highest, ALLOWED_FACTOR * limit):
        values["current_text"], values["ceiling_text"] = printed_pair(highest, ALLOWED_FACTOR * limit)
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
    if conditions.harmonic_class == "D" and finding.values["order"] not in _CLASS_D_MA_PER_W:
        yield Note(NoteType.INTERPRETATION, "6.1.2", Remark.MISPRINT)
    if finding.code == Reason.SHORT_RECORD:
        yield Note(NoteType.INTERPRETATION, "6.3.2 c", Remark.WHOLE_WINDOW)
    if finding.verdict is Verdict.FAIL and current.ndim:
        touched = during_switching(current.size, conditions, partly=True)
        if (current[touched & ~during_switching(current.size, conditions)] > finding.values["limit_a"]).any():
            yield Note(NoteType.INTERPRETATION, "6.3.2 a", Remark.PARTLY_SWITCHING)


# Released names.
class_of = with_released_parameters(harmonic_class_of, equipment="eut")
class_depends_on_power = with_released_parameters(power_decides_class, equipment="eut")

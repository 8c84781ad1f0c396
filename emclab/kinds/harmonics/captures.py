"""Turns a capture of voltage and current into currents that the rules can judge, or the reasons why not."""

from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emclab.formats.messages import Message
from emclab.kinds import capture_findings as shared
from emclab.kinds.capture_findings import Doubt, figure
from emclab.kinds.captures import reader_messages, signals
from emclab.kinds.declaration import Files
from emclab.kinds.harmonics.documents import HarmonicsCapture
from emclab.kinds.schema import Json
from emclab.standards.comparisons import at_least
from emclab.standards.findings import Deviation, Note, NoteType
from emclab.standards.sampled import supply
from emclab.standards.sampled.harmonics import (
    HIGHEST_ORDER,
    SMOOTHING_S,
    SPECIAL_SHARE,
    Analysis,
    analyse,
    rate_needed_hz,
)
from emclab.standards.sampled.signals import Floats, Signal, Unmeasurable
from emclab.standards.ydt983.harmonic_load import held_level
from emclab.standards.ydt983.harmonics import SWITCHING_S, WINDOW_S, Conditions, during_switching

CLAUSE = "6.3"
# Above this multiple of the rated current, the probe factor is more likely wrong than the rating.
_MOST_TIMES_RATED = 5
# A short capture whose current varies by more than this share is no sample of a steady state.
_STEADY_SHARE = 0.1
# A channel with less than this share of its r.m.s. current in its orders does not carry the mains current.
_LEAST_SHARE_IN_ORDERS = 0.7


class Code(StrEnum):
    TOO_SHORT = "capture_too_short"
    TOO_SLOW = "capture_too_slow"
    WRONG_CURRENT = "capture_wrong_current"
    NO_MAINS_CURRENT = "capture_no_mains_current"
    REVERSED = "capture_reversed_probe"
    TAKEN_AS_STEADY = "capture_taken_as_steady"
    SHORT_AND_VARYING = "capture_short_and_varying"
    INDICATIVE_OVER = "capture_indicative_over"
    POWER_NOT_D = "capture_power_not_class_d"
    SHAPE_NOT_D = "capture_shape_not_class_d"
    IS_D = "capture_is_class_d"
    POWER_UNKNOWN = "capture_power_unknown"
    MEASURED_CLASS_D = "measured_class_d"
    LOWER_POWER = "capture_lower_power"


@dataclass(frozen=True)
class AnalysedCapture:
    """What one capture shows. With no doubts it is sound, and is judged. With any it is only indicative."""

    # Counted from 1.
    number: int
    row: HarmonicsCapture
    doubts: list[Doubt]
    # The rest is empty where nothing could be measured.
    summary: Json = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    # By order, one value for each interval.
    currents_a: dict[int, Floats] = field(default_factory=dict)
    interval_s: float = 0
    power_w: float = 0
    special_shape: bool = False
    # The power that it keeps up, which `power_w`, being the mean, understates where the load is switched off.
    load_power_w: float = 0
    messages: tuple[Message, ...] = ()

    @property
    def switching_at_s(self) -> list[float]:
        return _switching_at_s(self.row)

    @property
    def found(self) -> Json:
        """The summary, under the name that version 0.1.0 gave it."""
        return self.summary


def analyse_capture(index: int, row: HarmonicsCapture, rated_a: float, files: Files) -> AnalysedCapture:
    """Analyse the document's capture at this index. One that cannot be measured has that as its doubt."""
    number = index + 1
    with signals(index, row, files) as (voltage, current):
        try:
            capture = _analyse_signals(number, row, rated_a, voltage, current)
        except Unmeasurable as cause:
            capture = AnalysedCapture(number, row, [shared.unmeasured(cause)])
    return replace(capture, messages=reader_messages(index, row, files))


def _analyse_signals(
    number: int, row: HarmonicsCapture, rated_a: float, voltage: Signal, current: Signal
) -> AnalysedCapture:
    analysis = analyse(voltage, current)
    is_counted, counted_s = _counted_intervals(analysis, row, rated_a)
    spans = analysis.spans[is_counted]
    rms_v = _rms_over_time(analysis.voltage_v[is_counted])
    power_w = float(analysis.power_w[is_counted].mean())
    # For each interval, the r.m.s. of all orders together.
    in_orders_a = np.linalg.norm(analysis.currents_a[is_counted], axis=1)
    notes: list[Note] = []

    worst_supply = _worst_supply(analysis, is_counted, voltage, float(row.nominal_voltage_v), rms_v)
    doubts = list(shared.supply_doubts(worst_supply))
    doubts += shared.voltage_doubts(
        row.voltage_channel, voltage, analysis.mains, spans, analysis.voltage_extremes[is_counted]
    )
    flaw = shared.channel_flaw(current, analysis.mains, spans, analysis.current_extremes[is_counted])
    if flaw == shared.Code.LEVEL_TOP:
        notes.append(Deviation(CLAUSE, flaw, {"capture": number, "channel": row.current_channel}))
    elif flaw:
        doubts.append((flaw, {"channel": row.current_channel}))
    doubts += _recording_doubts(analysis, counted_s)
    if in_orders_a.max() > _MOST_TIMES_RATED * rated_a:
        values = {"drawn_a": figure(in_orders_a.max()), "input_current_a": rated_a}
        doubts.append((Code.WRONG_CURRENT, values))
    elif in_orders_a.mean() < _LEAST_SHARE_IN_ORDERS * analysis.current_a[is_counted].mean():
        doubts.append((Code.NO_MAINS_CURRENT, {"channel": row.current_channel}))

    summary = shared.found(number, row, voltage, analysis.mains, rms_v)
    summary["indicative"] = bool(doubts)
    summary["voltage_thd_percent"] = worst_supply.distortion_percent
    summary.update(_current_summary(analysis, is_counted, rms_v, abs(power_w)))

    if power_w < 0:
        notes.append(Deviation(CLAUSE, Code.REVERSED, {"capture": number, "power_w": figure(power_w)}))
    if not doubts and not at_least(summary["duration_s"], WINDOW_S):
        notes.append(_short_record_note(number, summary["duration_s"], in_orders_a))
    return AnalysedCapture(
        number,
        row,
        doubts,
        summary,
        notes,
        currents_a=dict(enumerate(analysis.currents_a.T, 1)),
        interval_s=analysis.interval_s,
        power_w=abs(power_w),
        special_shape=summary["special_wave_shape"],
        load_power_w=held_level(np.abs(analysis.power_w[is_counted]), analysis.interval_s),
    )


def _counted_intervals(
    analysis: Analysis, row: HarmonicsCapture, rated_a: float
) -> tuple[NDArray[np.bool_], float]:
    """Return which intervals lie outside the 10 s after switching (6.3.2 a), and their total time, in s.

    An inrush that the rules ignore may clip, and says nothing of the power or the shape. Where the capture
    holds nothing else, the time is 0 and all intervals are marked, so that it still gives indicative values.
    """
    # Only the times matter here, so any class will do.
    timing = Conditions("A", rated_a, interval_s=analysis.interval_s, switching_at_s=_switching_at_s(row))
    is_counted = ~during_switching(len(analysis.power_w), timing)
    counted_s = float(is_counted.sum() * analysis.interval_s)
    if not is_counted.any():
        is_counted = np.ones_like(is_counted)
    return is_counted, counted_s


def _recording_doubts(analysis: Analysis, counted_s: float) -> list[Doubt]:
    """Return the doubts of a capture that is too short, or is sampled too slowly for order 40."""
    doubts: list[Doubt] = []
    if not at_least(counted_s, SMOOTHING_S):
        doubts.append((Code.TOO_SHORT, {"counted_s": figure(counted_s), "ignored_s": SWITCHING_S}))
    _interval_count, highest_order = analysis.currents_a.shape
    if highest_order < HIGHEST_ORDER:
        needed_hz = int(np.ceil(rate_needed_hz(analysis.mains) / 100) * 100)
        doubts.append((Code.TOO_SLOW, {"highest_order": highest_order, "needed_hz": needed_hz}))
    return doubts


def _current_summary(analysis: Analysis, is_counted: NDArray[np.bool_], rms_v: float, power_w: float) -> Json:
    """Return the figures of the current over the time that counts, rounded for the record.

    The power factor is P / (U · I). The THD is the r.m.s. of the orders above 1, in % of order 1. The current
    has the special wave shape (6.1.1) if its median share of time inside the envelope is at least 95 %.
    """
    currents_a = analysis.currents_a[is_counted]
    rms_a = _rms_over_time(analysis.current_a[is_counted])
    rms_by_order_a = _rms_over_time(currents_a)
    fundamental_a = rms_by_order_a[0]
    harmonics_a = float(np.linalg.norm(rms_by_order_a[1:]))
    inside_share = float(np.median(analysis.inside_envelope[is_counted]))
    return {
        "current_a": figure(rms_a),
        "active_power_w": figure(power_w),
        "power_factor": figure(power_w / (rms_v * rms_a), 3) if rms_a else None,
        "thd_percent": figure(100 * harmonics_a / fundamental_a) if fundamental_a else None,
        "inside_envelope_percent": round(100 * inside_share, 1),
        "special_wave_shape": at_least(inside_share, SPECIAL_SHARE),
        "currents_a": [figure(highest_a) for highest_a in currents_a.max(axis=0)],
    }


def _worst_supply(
    analysis: Analysis, is_counted: NDArray[np.bool_], voltage: Signal, nominal_v: float, rms_v: float
) -> shared.Supply:
    """Return the supply at its worst in the time that counts: a mean would hide a spell out of bounds."""
    levels_v = analysis.voltage_v[is_counted]
    crest_factors = np.ptp(analysis.voltage_extremes[is_counted], axis=1) / (2 * levels_v)
    at_samples = supply.examined_samples(analysis.spans[is_counted], crest_factors)
    distortions_percent = supply.distortion_percent(voltage, analysis.mains, at_samples)
    worst_percent = round(float(distortions_percent.max()), 2) if distortions_percent.size else None
    farthest_v = shared.farthest(levels_v, nominal_v)
    return shared.Supply(analysis.mains, nominal_v, rms_v, farthest_v, worst_percent)


def _short_record_note(number: int, duration_s: float, rms_a: Floats) -> Note:
    """Return the note on a capture of under 150 s. It is a deviation unless the current is steady."""
    values = {"capture": number, "duration_s": duration_s}
    if np.ptp(rms_a) <= _STEADY_SHARE * rms_a.max():
        return Note(NoteType.RECORD, CLAUSE, Code.TAKEN_AS_STEADY, values)
    values["least_a"] = figure(rms_a.min())
    values["most_a"] = figure(rms_a.max())
    return Deviation(CLAUSE, Code.SHORT_AND_VARYING, values)


def _rms_over_time(values: Floats) -> Any:
    """Return the r.m.s. over the intervals: a number, or one for each order where there is a column each."""
    return np.sqrt(np.square(values).mean(axis=0))


def _switching_at_s(row: HarmonicsCapture) -> list[float]:
    return [float(time_s) for time_s in row.switching_at_s]


# Released names.
analysed = analyse_capture

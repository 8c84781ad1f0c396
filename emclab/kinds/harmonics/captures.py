"""From a capture of voltage and current to currents that the rules can judge, or to the reasons why not."""

from dataclasses import dataclass, field, replace
from enum import StrEnum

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
# Of the rated current. Above it, the probe factor is more likely wrong than the rating.
_MOST_CURRENT = 5
# A short capture whose current varies by more than this share is no sample of a steady state.
_STEADY_SHARE = 0.1
# Of the r.m.s. current. A channel with less in its orders does not carry the mains current.
_LEAST_IN_ORDERS = 0.7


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
class Analysed:
    number: int
    row: HarmonicsCapture
    doubts: list[Doubt]
    # The rest is empty where nothing could be measured.
    found: Json = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    currents_a: dict[int, Floats] = field(default_factory=dict)
    interval_s: float = 0
    power_w: float = 0
    special_shape: bool = False
    # The power that it keeps up, which `power_w`, being the mean, understates where the load is switched off.
    load_power_w: float = 0
    messages: tuple[Message, ...] = ()

    @property
    def switching_at_s(self) -> list[float]:
        return [float(at) for at in self.row.switching_at_s]


def analysed(index: int, row: HarmonicsCapture, rated_a: float, files: Files) -> Analysed:
    with signals(index, row, files) as (voltage, current):
        try:
            result = _summed_up(index + 1, row, rated_a, voltage, current)
        except Unmeasurable as cause:
            result = Analysed(index + 1, row, [shared.unmeasured(cause)])
    return replace(result, messages=reader_messages(index, row, files))


def _summed_up(
    number: int, row: HarmonicsCapture, rated_a: float, voltage: Signal, current: Signal
) -> Analysed:
    analysis = analyse(voltage, current)
    times = [float(at) for at in row.switching_at_s]
    timing = Conditions("A", rated_a, interval_s=analysis.interval_s, switching_at_s=times)
    # An inrush that the rules ignore may clip, and says nothing of the power or the shape.
    counted = ~during_switching(len(analysis.power_w), timing)
    counted_s = float(counted.sum() * analysis.interval_s)
    counted |= not counted.any()
    spans, currents = analysis.spans[counted], analysis.currents_a[counted]
    volts, amperes, orders = (
        np.sqrt(np.square(values).mean(axis=0))
        for values in (analysis.voltage_v[counted], analysis.current_a[counted], currents)
    )
    power_w = float(analysis.power_w[counted].mean())
    inside = float(np.median(analysis.inside_envelope[counted]))

    seen = _supply(analysis, counted, voltage, float(row.nominal_voltage_v), volts)
    doubts = list(shared.supply_doubts(seen))
    doubts += shared.voltage_doubts(
        row.voltage_channel, voltage, analysis.mains, spans, analysis.voltage_extremes[counted]
    )
    notes: list[Note] = []
    flaw = shared.channel_flaw(current, analysis.mains, spans, analysis.current_extremes[counted])
    if flaw == shared.Code.LEVEL_TOP:
        notes.append(Deviation(CLAUSE, flaw, {"capture": number, "channel": row.current_channel}))
    elif flaw:
        doubts.append((flaw, {"channel": row.current_channel}))
    if not at_least(counted_s, SMOOTHING_S):
        doubts.append((Code.TOO_SHORT, {"counted_s": figure(counted_s), "ignored_s": SWITCHING_S}))
    if len(orders) < HIGHEST_ORDER:
        needed_hz = int(np.ceil(rate_needed_hz(analysis.mains) / 100) * 100)
        doubts.append((Code.TOO_SLOW, {"highest_order": len(orders), "needed_hz": needed_hz}))
    in_orders = np.linalg.norm(currents, axis=1)
    if in_orders.max() > _MOST_CURRENT * rated_a:
        doubts.append((Code.WRONG_CURRENT, {"drawn_a": figure(in_orders.max()), "input_current_a": rated_a}))
    elif in_orders.mean() < _LEAST_IN_ORDERS * analysis.current_a[counted].mean():
        doubts.append((Code.NO_MAINS_CURRENT, {"channel": row.current_channel}))

    if power_w < 0:
        notes.append(Deviation(CLAUSE, Code.REVERSED, {"capture": number, "power_w": figure(power_w)}))
    found: Json = shared.found(number, row, voltage, analysis.mains, volts) | {
        "indicative": bool(doubts),
        "voltage_thd_percent": seen.distortion_percent,
        "current_a": figure(amperes),
        "active_power_w": figure(abs(power_w)),
        "power_factor": figure(abs(power_w) / (volts * amperes), 3) if amperes else None,
        "thd_percent": figure(100 * float(np.linalg.norm(orders[1:])) / orders[0]) if orders[0] else None,
        "inside_envelope_percent": round(100 * inside, 1),
        "special_wave_shape": at_least(inside, SPECIAL_SHARE),
        "currents_a": [figure(value) for value in currents.max(axis=0)],
    }
    if not doubts and not at_least(found["duration_s"], WINDOW_S):
        notes.append(_short_record(number, found["duration_s"], in_orders))
    return Analysed(
        number,
        row,
        doubts,
        found,
        notes,
        currents_a=dict(enumerate(analysis.currents_a.T, 1)),
        interval_s=analysis.interval_s,
        power_w=abs(power_w),
        special_shape=found["special_wave_shape"],
        load_power_w=held_level(np.abs(analysis.power_w[counted]), analysis.interval_s),
    )


def _supply(
    analysis: Analysis, counted: NDArray[np.bool_], voltage: Signal, nominal_v: float, rms_v: float
) -> shared.Supply:
    """The supply at its worst in the time that counts: a mean would hide a spell outside its bounds."""
    levels_v = analysis.voltage_v[counted]
    crest_factors = np.ptp(analysis.voltage_extremes[counted], axis=1) / (2 * levels_v)
    at_samples = supply.examined_samples(analysis.spans[counted], crest_factors)
    distortion = supply.distortion_percent(voltage, analysis.mains, at_samples)
    worst = round(float(distortion.max()), 2) if distortion.size else None
    return shared.Supply(analysis.mains, nominal_v, rms_v, shared.farthest(levels_v, nominal_v), worst)


def _short_record(number: int, duration_s: float, rms_a: Floats) -> Note:
    values = {"capture": number, "duration_s": duration_s}
    if np.ptp(rms_a) <= _STEADY_SHARE * rms_a.max():
        return Note(NoteType.RECORD, CLAUSE, Code.TAKEN_AS_STEADY, values)
    varied = {"least_a": figure(rms_a.min()), "most_a": figure(rms_a.max())}
    return Deviation(CLAUSE, Code.SHORT_AND_VARYING, values | varied)

"""From a capture of voltage and current to currents that the rules can judge, or to the reasons why not."""

from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from emclab.kinds import capture_findings as shared
from emclab.kinds.capture_findings import Doubt, figure
from emclab.kinds.captures import signals
from emclab.kinds.declaration import Files
from emclab.kinds.harmonics.documents import HarmonicsCapture
from emclab.kinds.schema import Json
from emclab.standards.comparing import at_least
from emclab.standards.findings import Note, NoteType
from emclab.standards.sampled.harmonics import (
    HIGHEST_ORDER,
    SMOOTHING_S,
    SPECIAL_SHARE,
    Analysis,
    analyse,
    rate_needed_hz,
)
from emclab.standards.sampled.ranging import range_flaw
from emclab.standards.sampled.signals import Floats, Signal, Unmeasurable
from emclab.standards.ydt983.harmonics import SWITCHING_S, WINDOW_S, Conditions, during_switching

CLAUSE = "6.3"
# Of the rated current. A probe factor that is ten times out falls outside; a wide-range input does not.
_LEAST_CURRENT, _MOST_CURRENT = 0.2, 5
# Of the r.m.s. current. A channel with less in its orders does not carry the mains current.
_LEAST_IN_ORDERS = 0.7


class Code(StrEnum):
    TOO_SHORT = "capture_too_short"
    TOO_SLOW = "capture_too_slow"
    WRONG_CURRENT = "capture_wrong_current"
    NO_MAINS_CURRENT = "capture_no_mains_current"
    REVERSED = "capture_reversed_probe"
    TAKEN_AS_STEADY = "capture_taken_as_steady"
    INDICATIVE_OVER = "capture_indicative_over"
    POWER_NOT_D = "capture_power_not_class_d"
    SHAPE_NOT_D = "capture_shape_not_class_d"
    IS_D = "capture_is_class_d"
    POWER_UNKNOWN = "capture_power_unknown"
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

    @property
    def switching_at_s(self) -> list[float]:
        return [float(at) for at in self.row.switching_at_s]


def analysed(index: int, row: HarmonicsCapture, rated_a: float, files: Files) -> Analysed:
    with signals(index, row, files) as (voltage, current):
        try:
            return _summed_up(index + 1, row, rated_a, analyse(voltage, current), voltage, current)
        except Unmeasurable as cause:
            return Analysed(index + 1, row, [shared.unmeasured(cause)])


def _summed_up(
    number: int, row: HarmonicsCapture, rated_a: float, analysis: Analysis, voltage: Signal, current: Signal
) -> Analysed:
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

    doubts = list(
        shared.voltage_doubts(row, volts, range_flaw(voltage, spans, analysis.voltage_extremes[counted]))
    )
    if flaw := range_flaw(current, spans, analysis.current_extremes[counted]):
        doubts.append((flaw, {"channel": row.current_channel}))
    if not at_least(counted_s, SMOOTHING_S):
        doubts.append((Code.TOO_SHORT, {"counted_s": figure(counted_s), "ignored_s": SWITCHING_S}))
    if len(orders) < HIGHEST_ORDER:
        needed_hz = int(np.ceil(rate_needed_hz(analysis.mains) / 100) * 100)
        doubts.append((Code.TOO_SLOW, {"highest_order": len(orders), "needed_hz": needed_hz}))
    in_orders = np.linalg.norm(currents, axis=1)
    if not _LEAST_CURRENT <= in_orders.max() / rated_a <= _MOST_CURRENT:
        doubts.append((Code.WRONG_CURRENT, {"drawn_a": figure(in_orders.max()), "input_current_a": rated_a}))
    elif in_orders.mean() < _LEAST_IN_ORDERS * analysis.current_a[counted].mean():
        doubts.append((Code.NO_MAINS_CURRENT, {"channel": row.current_channel}))

    notes = []
    if power_w < 0:
        notes.append(
            Note(NoteType.WARNING, CLAUSE, Code.REVERSED, {"capture": number, "power_w": figure(power_w)})
        )
    found: Json = shared.found(number, row, voltage, analysis.mains, volts) | {
        "indicative": bool(doubts),
        "current_a": figure(amperes),
        "active_power_w": figure(abs(power_w)),
        "power_factor": figure(abs(power_w) / (volts * amperes), 3) if amperes else None,
        "thd_percent": figure(100 * float(np.linalg.norm(orders[1:])) / orders[0]) if orders[0] else None,
        "inside_envelope_percent": round(100 * inside, 1),
        "special_wave_shape": at_least(inside, SPECIAL_SHARE),
        "currents_a": [figure(value) for value in currents.max(axis=0)],
    }
    if not doubts and not at_least(found["duration_s"], WINDOW_S):
        length = {"capture": number, "duration_s": found["duration_s"]}
        notes.append(Note(NoteType.WARNING, CLAUSE, Code.TAKEN_AS_STEADY, length))
    by_order = dict(enumerate(analysis.currents_a.T, 1))
    special = found["special_wave_shape"]
    return Analysed(number, row, doubts, found, notes, by_order, analysis.interval_s, abs(power_w), special)

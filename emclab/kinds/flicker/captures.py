"""From a capture of the voltage to values that the rules can judge, or to the reasons why not."""

from dataclasses import dataclass, field, replace
from enum import Enum, StrEnum, auto

import numpy as np

from emclab.formats.messages import Message
from emclab.kinds import capture_findings as shared
from emclab.kinds.capture_findings import Doubt, figure
from emclab.kinds.captures import reader_messages, signals
from emclab.kinds.declaration import Files
from emclab.kinds.flicker.documents import FlickerDocument
from emclab.kinds.schema import Json
from emclab.standards.comparisons import at_most
from emclab.standards.findings import Deviation, Note, NoteType
from emclab.standards.sampled import supply
from emclab.standards.sampled.changes import STEADY_BAND_PERCENT, Changes, changes
from emclab.standards.sampled.flickermeter import Reading, measure
from emclab.standards.sampled.signals import Signal, Unmeasurable
from emclab.standards.ydt983.flicker import (
    DT_THRESHOLD_PERCENT,
    LIMITS,
    MANUAL_FACTOR,
    PST_IN_PLT,
    Measured,
)

CLAUSE = "6.5"
# Figure 16: the magnitude of the whole reference impedance, and the resistance in a line.
_REFERENCE_OHM, _LINE_OHM = 0.47, 0.24
# The least change that shows a switching is half of what the rated current drops in a line, within these.
_LEAST_CHANGE_PERCENT = (0.02, 0.8)
# A change that the capture cuts off matters from this size. A smaller one may be the supply's own drift.
_OPEN_CHANGE_PERCENT = 1
# Half cycles scatter over about this many times their typical difference.
_NOISE_SPREAD = 10


class Code(StrEnum):
    TOO_SHORT = "capture_under_10_min"
    NO_IMPEDANCE = "capture_no_impedance"
    NOT_STEADY = "capture_not_steady"
    DC_UNKNOWN = "capture_dc_unknown"
    PHASE_MISSING = "capture_phase_missing"
    NO_CHANGE = "capture_no_change"
    ONLY_DRIFT = "capture_only_drift"
    SETTLING = "capture_settling"
    REST = "capture_rest"
    STAGES = "capture_separate_steps"
    DISTORTED = "capture_always_distorted"


class _Activity(Enum):
    NONE = auto()
    DRIFT = auto()
    SWITCHING = auto()


@dataclass(frozen=True)
class Metered:
    number: int
    phase: str
    doubts: list[Doubt]
    found: Json = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    # None where the samples cannot be trusted. A capture that is only too short has it: it can still fail.
    measured: Measured | None = None
    # The least Pst of the 10 min in which the capture ends.
    last_pst: float = 0
    messages: tuple[Message, ...] = ()


def metered(index: int, document: FlickerDocument, files: Files) -> Metered:
    row, number = document.captures[index], index + 1
    with signals(index, row, files) as (voltage,):
        try:
            result = _summed_up(number, document, voltage)
        except Unmeasurable as cause:
            result = Metered(number, row.phase, [shared.unmeasured(cause)])
    return replace(result, messages=reader_messages(index, row, files))


def _summed_up(number: int, document: FlickerDocument, voltage: Signal) -> Metered:
    row, manual = document.captures[number - 1], document.manual_switching
    rated_a, nominal_v = float(document.input_current_a), float(row.nominal_voltage_v)
    reading = measure(voltage)
    source = _supply(reading, voltage, nominal_v, rated_a)
    doubts = [
        (Code.DISTORTED if code == shared.Code.DISTORTED else code, values)
        for code, values in shared.supply_doubts(source)
    ]
    doubts += shared.voltage_doubts(
        row.voltage_channel, voltage, reading.mains, reading.spans, reading.extremes
    )
    if not row.reference_impedance:
        doubts.append((Code.NO_IMPEDANCE, {}))
    is_trusted = not doubts

    factor = MANUAL_FACTOR if manual else 1
    seen = changes(reading.half_cycles_v, reading.mains.mean_hz, nominal_v, DT_THRESHOLD_PERCENT * factor)
    activity = _activity(seen, 100 * rated_a * _LINE_OHM / nominal_v)
    if activity is _Activity.SWITCHING:
        # A small unit's step stays within the steady band, and so makes no second steady state.
        small_step_percent = min(seen.quick_percent, STEADY_BAND_PERCENT)
        seen = replace(seen, dmax_percent=max(seen.dmax_percent, small_step_percent))
    found = shared.found(number, row, voltage, reading.mains, source.rms_v)
    if not (manual or reading.pst):
        doubts.append((Code.TOO_SHORT, {"duration_s": found["duration_s"]}))
    if manual and (activity is _Activity.NONE or not seen.steady_states):
        doubts.append((Code.NOT_STEADY, {}))
    elif open_percent := _cut_off_percent(seen, manual):
        doubts.append((Code.DC_UNKNOWN, {"change_percent": figure(open_percent)}))

    pst, last = list(reading.pst), reading.rest_least_pst
    # A part period must never be the twelfth, but what happened in it must not be lost either.
    if last is not None and pst and (len(pst) >= PST_IN_PLT or document.single_cycle):
        pst.append(last)
    notes = _change_deviations(number, seen, LIMITS["dc"] * factor, None if doubts else activity)
    if reading.pst and not manual:
        if reading.unsettled:
            notes.append(Note(NoteType.RECORD, CLAUSE, Code.SETTLING, {"capture": number}))
        if last is not None:
            notes.append(Note(NoteType.INTERPRETATION, CLAUSE, Code.REST, {"capture": number}))
    highest = max(reading.pst, default=reading.rest_pst)
    found |= {
        "indicative": bool(doubts),
        "voltage_thd_percent": source.distortion_percent,
        "periods": len(reading.pst),
        "pst": [round(value, 3) for value in reading.pst],
        "highest_pst": None if highest is None else round(highest, 3),
        "dc_percent": round(seen.dc_percent, 3) if seen.steady_states else None,
        "dmax_percent": round(seen.dmax_percent, 3),
        "dt_ms": round(seen.dt_ms),
    }
    # A count of half cycles is exact, so the mains frequency's last digits must not decide on 200 ms.
    measured = Measured(0, pst, None, seen.dc_percent, seen.dmax_percent, round(seen.dt_ms, 1))
    return Metered(number, row.phase, doubts, found, notes, measured if is_trusted else None, last or 0)


def _supply(reading: Reading, voltage: Signal, nominal_v: float, rated_a: float) -> shared.Supply:
    """The supply at its best. Behind the reference impedance, the equipment itself lowers and distorts it."""
    levels_v = reading.half_cycles_v
    rms_v = float(np.sqrt(np.square(levels_v).mean()))
    nearest_v = float(np.clip(nominal_v, levels_v.min(), levels_v.max()))
    at_samples = np.concatenate(([0], supply.examined_samples(reading.spans), [voltage.samples]))
    distortion = supply.distortion_percent(voltage, reading.mains, at_samples)
    least = round(float(distortion.min()), 2) if distortion.size else None
    return shared.Supply(reading.mains, nominal_v, rms_v, nearest_v, least, rated_a * _REFERENCE_OHM)


def _activity(seen: Changes, rated_drop_percent: float) -> _Activity:
    """Tells the equipment's doing from noise and drift."""
    least = float(np.clip(rated_drop_percent / 2, *_LEAST_CHANGE_PERCENT))
    if seen.quick_percent > max(min(least, STEADY_BAND_PERCENT), seen.noise_percent):
        return _Activity.SWITCHING
    if seen.dmax_percent <= max(least, STEADY_BAND_PERCENT, _NOISE_SPREAD * seen.noise_percent):
        return _Activity.NONE
    # An inrush is too short to move the mean of a second.
    has_inrush = seen.dmax_percent > seen.dc_percent + STEADY_BAND_PERCENT
    return _Activity.SWITCHING if has_inrush else _Activity.DRIFT


def _change_deviations(number: int, seen: Changes, dc_limit: float, activity: _Activity | None) -> list[Note]:
    """`activity` is None for a capture that cannot pass anyway."""
    notes: list[Note] = []
    if activity is _Activity.NONE:
        notes.append(Deviation(CLAUSE, Code.NO_CHANGE, {"capture": number}))
    elif activity is _Activity.DRIFT:
        notes.append(Deviation(CLAUSE, Code.ONLY_DRIFT, {"capture": number}))
    if at_most(seen.dc_percent, dc_limit) and not at_most(seen.steady_span_percent, dc_limit):
        span = {"capture": number, "span_percent": figure(seen.steady_span_percent)}
        notes.append(Deviation(CLAUSE, Code.STAGES, span))
    return notes


def _cut_off_percent(seen: Changes, is_manual: bool) -> float | None:
    """The size of a change whose dc is not known, because the capture begins or ends during it."""
    if is_manual:
        if seen.open_percent > _OPEN_CHANGE_PERCENT or seen.open_walk_percent:
            return max(seen.open_percent, seen.open_walk_percent)
        return None
    # Equipment that never rests is always cut off somewhere, so only an outstanding change matters.
    if not at_most(seen.open_percent, LIMITS["dc"]):
        return seen.open_percent
    is_largest = seen.open_walk_percent > max(_OPEN_CHANGE_PERCENT, seen.dc_percent / 2)
    return seen.open_walk_percent if is_largest else None

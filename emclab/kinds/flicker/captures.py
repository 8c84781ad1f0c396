"""Turns a capture of the voltage into values that the rules can judge, or the reasons why not."""

from dataclasses import dataclass, field, replace
from enum import Enum, StrEnum, auto

import numpy as np

from emclab.formats.messages import Message
from emclab.kinds import capture_findings as shared
from emclab.kinds.capture_findings import Doubt, figure
from emclab.kinds.captures import reader_messages, signals
from emclab.kinds.declaration import Files
from emclab.kinds.flicker.documents import FlickerCapture, FlickerDocument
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
_REFERENCE_OHM = 0.47
_LINE_OHM = 0.24
# The least change that shows a switching is half of what the rated current drops in a line, within these.
_LEAST_CHANGE_BOUNDS_PERCENT = (0.02, 0.8)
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
    """What the voltage changes in a capture show."""

    NONE = auto()
    DRIFT = auto()
    SWITCHING = auto()


@dataclass(frozen=True)
class MeteredCapture:
    """What one capture shows. With no doubts it is sound, and can pass. With any it is only indicative."""

    # Counted from 1.
    number: int
    phase: str
    doubts: list[Doubt]
    # Empty where nothing could be measured.
    summary: Json = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    # None where the samples cannot be trusted. A capture that is only too short has it: it can still fail.
    measured: Measured | None = None
    # The least Pst of the 10 min in which the capture ends.
    part_period_pst: float = 0
    messages: tuple[Message, ...] = ()


def meter_capture(index: int, document: FlickerDocument, files: Files) -> MeteredCapture:
    """Meter the document's capture at this index. One that cannot be measured has that as its doubt."""
    row = document.captures[index]
    number = index + 1
    with signals(index, row, files) as (voltage,):
        try:
            capture = _meter_voltage(number, row, document, voltage)
        except Unmeasurable as cause:
            capture = MeteredCapture(number, row.phase, [shared.unmeasured(cause)])
    return replace(capture, messages=reader_messages(index, row, files))


def _meter_voltage(
    number: int, row: FlickerCapture, document: FlickerDocument, voltage: Signal
) -> MeteredCapture:
    is_manual = document.manual_switching
    limit_factor = MANUAL_FACTOR if is_manual else 1
    rated_a = float(document.input_current_a)
    nominal_v = float(row.nominal_voltage_v)
    reading = measure(voltage)
    best_supply = _best_supply(reading, voltage, nominal_v, rated_a)
    doubts = _sample_doubts(row, voltage, reading, best_supply)
    samples_are_trusted = not doubts

    threshold_percent = DT_THRESHOLD_PERCENT * limit_factor
    voltage_changes = changes(reading.half_cycles_v, reading.mains.mean_hz, nominal_v, threshold_percent)
    activity = _activity_in(voltage_changes, rated_drop_percent=100 * rated_a * _LINE_OHM / nominal_v)
    if activity is _Activity.SWITCHING:
        # A small EUT's step stays within the steady band, and so makes no second steady state.
        small_step_percent = min(voltage_changes.quick_percent, STEADY_BAND_PERCENT)
        dmax_percent = max(voltage_changes.dmax_percent, small_step_percent)
        voltage_changes = replace(voltage_changes, dmax_percent=dmax_percent)

    summary = shared.found(number, row, voltage, reading.mains, best_supply.rms_v)
    if not is_manual and not reading.pst:
        doubts.append((Code.TOO_SHORT, {"duration_s": summary["duration_s"]}))
    if is_manual and (activity is _Activity.NONE or not voltage_changes.steady_states):
        doubts.append((Code.NOT_STEADY, {}))
    elif cut_off_percent := _cut_off_percent(voltage_changes, is_manual):
        doubts.append((Code.DC_UNKNOWN, {"change_percent": figure(cut_off_percent)}))
    summary["indicative"] = bool(doubts)
    summary["voltage_thd_percent"] = best_supply.distortion_percent
    summary.update(_flicker_summary(reading, voltage_changes))

    notes: list[Note] = []
    # A capture with doubts cannot pass anyway.
    if not doubts:
        notes += _inactivity_deviations(number, activity)
    notes += _separate_steps_deviations(number, voltage_changes, LIMITS["dc"] * limit_factor)
    if reading.pst and not is_manual:
        notes += _pst_notes(number, reading)

    measured = None
    if samples_are_trusted:
        measured = _values_to_judge(reading, voltage_changes, is_single_cycle=document.single_cycle)
    return MeteredCapture(number, row.phase, doubts, summary, notes, measured, reading.rest_least_pst or 0)


def _sample_doubts(
    row: FlickerCapture, voltage: Signal, reading: Reading, best_supply: shared.Supply
) -> list[Doubt]:
    """Return what is wrong with the supply, the channel or the impedance. Such samples cannot even fail."""
    doubts: list[Doubt] = []
    for code, values in shared.supply_doubts(best_supply):
        # The distortion is the least in the capture, which takes other words.
        if code == shared.Code.DISTORTED:
            doubts.append((Code.DISTORTED, values))
        else:
            doubts.append((code, values))
    doubts += shared.voltage_doubts(
        row.voltage_channel, voltage, reading.mains, reading.spans, reading.extremes
    )
    if not row.reference_impedance:
        doubts.append((Code.NO_IMPEDANCE, {}))
    return doubts


def _values_to_judge(reading: Reading, voltage_changes: Changes, *, is_single_cycle: bool) -> Measured:
    pst = list(reading.pst)
    # A part period must never be the twelfth, but what happened in it must not be lost either.
    if reading.rest_least_pst is not None and pst and (len(pst) >= PST_IN_PLT or is_single_cycle):
        pst.append(reading.rest_least_pst)
    return Measured(
        # The rated current and the claims are taken from the typed values, which these are joined with.
        input_current_a=0,
        pst=pst,
        dc_percent=voltage_changes.dc_percent,
        dmax_percent=voltage_changes.dmax_percent,
        # A count of half cycles is exact, so the mains frequency's last digits must not decide on 200 ms.
        dt_ms=round(voltage_changes.dt_ms, 1),
    )


def _flicker_summary(reading: Reading, voltage_changes: Changes) -> Json:
    """Return the capture's Pst, dc, dmax and d(t), rounded for the record."""
    highest_pst = max(reading.pst, default=reading.rest_pst)
    return {
        "periods": len(reading.pst),
        "pst": [round(value, 3) for value in reading.pst],
        "highest_pst": None if highest_pst is None else round(highest_pst, 3),
        "dc_percent": round(voltage_changes.dc_percent, 3) if voltage_changes.steady_states else None,
        "dmax_percent": round(voltage_changes.dmax_percent, 3),
        "dt_ms": round(voltage_changes.dt_ms),
    }


def _best_supply(reading: Reading, voltage: Signal, nominal_v: float, rated_a: float) -> shared.Supply:
    """Return the supply at its best. Behind the reference impedance, the EUT lowers and distorts it."""
    levels_v = reading.half_cycles_v
    rms_v = float(np.sqrt(np.square(levels_v).mean()))
    nearest_v = float(np.clip(nominal_v, levels_v.min(), levels_v.max()))
    at_samples = np.concatenate(([0], supply.examined_samples(reading.spans), [voltage.samples]))
    distortions_percent = supply.distortion_percent(voltage, reading.mains, at_samples)
    least_percent = round(float(distortions_percent.min()), 2) if distortions_percent.size else None
    rated_drop_v = rated_a * _REFERENCE_OHM
    return shared.Supply(reading.mains, nominal_v, rms_v, nearest_v, least_percent, rated_drop_v)


def _activity_in(voltage_changes: Changes, rated_drop_percent: float) -> _Activity:
    """Tell the EUT's switching from noise and drift.

    `rated_drop_percent` is what the rated current drops in one line, in % of the nominal voltage.
    """
    least_change_percent = float(np.clip(rated_drop_percent / 2, *_LEAST_CHANGE_BOUNDS_PERCENT))
    least_step_percent = min(least_change_percent, STEADY_BAND_PERCENT)
    if voltage_changes.quick_percent > max(least_step_percent, voltage_changes.noise_percent):
        return _Activity.SWITCHING
    noise_spread_percent = _NOISE_SPREAD * voltage_changes.noise_percent
    if voltage_changes.dmax_percent <= max(least_change_percent, STEADY_BAND_PERCENT, noise_spread_percent):
        return _Activity.NONE
    # An inrush is too short to move the mean of a second.
    has_inrush = voltage_changes.dmax_percent > voltage_changes.dc_percent + STEADY_BAND_PERCENT
    return _Activity.SWITCHING if has_inrush else _Activity.DRIFT


def _inactivity_deviations(number: int, activity: _Activity) -> list[Note]:
    if activity is _Activity.NONE:
        return [Deviation(CLAUSE, Code.NO_CHANGE, {"capture": number})]
    if activity is _Activity.DRIFT:
        return [Deviation(CLAUSE, Code.ONLY_DRIFT, {"capture": number})]
    return []


def _separate_steps_deviations(number: int, voltage_changes: Changes, dc_limit_percent: float) -> list[Note]:
    """Return a deviation if each step meets the limit of dc, while the steady voltages span more than it."""
    span_percent = voltage_changes.steady_span_percent
    if at_most(voltage_changes.dc_percent, dc_limit_percent) and not at_most(span_percent, dc_limit_percent):
        return [Deviation(CLAUSE, Code.STAGES, {"capture": number, "span_percent": figure(span_percent)})]
    return []


def _pst_notes(number: int, reading: Reading) -> list[Note]:
    notes = []
    if reading.unsettled:
        notes.append(Note(NoteType.RECORD, CLAUSE, Code.SETTLING, {"capture": number}))
    if reading.rest_least_pst is not None:
        notes.append(Note(NoteType.INTERPRETATION, CLAUSE, Code.REST, {"capture": number}))
    return notes


def _cut_off_percent(voltage_changes: Changes, is_manual: bool) -> float | None:
    """Return the size, in %, of a change whose dc is not known because the capture begins or ends during it.

    The result is None if no such change is large enough to matter.
    """
    change_percent = voltage_changes.open_percent
    # A walk is a change so slow that each second of it looks steady.
    walk_percent = voltage_changes.open_walk_percent
    if is_manual:
        if change_percent > _OPEN_CHANGE_PERCENT or walk_percent:
            return max(change_percent, walk_percent)
        return None
    # An EUT that never rests is always cut off somewhere, so only an outstanding change matters.
    if not at_most(change_percent, LIMITS["dc"]):
        return change_percent
    if walk_percent > max(_OPEN_CHANGE_PERCENT, voltage_changes.dc_percent / 2):
        return walk_percent
    return None

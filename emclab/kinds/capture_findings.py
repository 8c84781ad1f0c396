"""What can be wrong with a capture of the mains, its words, and how its findings join typed ones."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from emclab.formats.messages import Message
from emclab.kinds.captures import CaptureRow, channel_key
from emclab.kinds.file_messages import answered
from emclab.kinds.presentation import Column, ResultRow, ResultTable
from emclab.kinds.schema import Json, Text
from emclab.kinds.wording import shown
from emclab.standards.comparisons import at_least, at_most, within
from emclab.standards.findings import Deviation, Finding, Note, Verdict
from emclab.standards.sampled import supply
from emclab.standards.sampled.input_range import range_flaw
from emclab.standards.sampled.mains_tracker import Mains
from emclab.standards.sampled.saturation import Top, flattest_top
from emclab.standards.sampled.signals import Flaw, Floats, Indices, Signal, Unmeasurable

# Further off than this, the probe factor or the channel is more likely wrong than the supply.
_WRONG_VOLTAGE_SHARE = 0.1
# 220 V is the usual name of 380 V over √3.
_SAME_NOMINAL_SHARE = 0.005

# A reason code with its values. Each keeps a capture from passing.
Doubt = tuple[str, Json]


class Code(StrEnum):
    WRONG_VOLTAGE = "capture_wrong_voltage"
    NOT_CALIBRATED = "capture_not_calibrated"
    OFF_VOLTAGE = "capture_off_voltage"
    OFF_FREQUENCY = "capture_off_frequency"
    DISTORTED = "capture_distorted"
    SATURATED = "capture_saturated"
    LEVEL_TOP = "capture_level_top"
    OTHER_NOMINAL = "capture_other_nominal"
    SAME_CHANNEL = "capture_same_channel"
    UNJUDGED_FILE = "capture_unjudged_file"
    # The phrase that names a capture before its reader's message.
    SOURCE = "capture_source"


WORDING: Mapping[str, Text] = {
    Flaw.NO_CYCLE: _("Capture {capture} is too short to hold a whole mains cycle. Record for longer."),
    Flaw.NO_MAINS: _(
        "Capture {capture} does not begin with a sine wave of 50 or 60 Hz on its voltage channel. "
        "Check the channel and the sample rate."
    ),
    Flaw.MAINS_LOST: _(
        "Capture {capture}: the mains cannot be followed at {at_s} s. The voltage is interrupted, "
        "its frequency is too far off, or samples are missing."
    ),
    Flaw.CLIPPED: _(
        "Capture {capture}: channel {channel} is clipped, so the values are only indicative. "
        "Capture it on a wider range."
    ),
    Flaw.COARSE: _(
        "Capture {capture}: channel {channel} spans fewer than 50 of the digitiser's levels, so the values "
        "are only indicative. Capture it on a finer range."
    ),
    Code.WRONG_VOLTAGE: _(
        "Capture {capture}: the voltage is {voltage_v} V, more than a tenth off the nominal {nominal_v} V, "
        "so the values are only indicative. Check the channel and the probe factor."
    ),
    Code.OFF_VOLTAGE: _(
        # xgettext:no-python-format
        "Capture {capture}: the supply is at {voltage_v} V, more than 2 % off the nominal {nominal_v} V from "
        "line to neutral, so the values are only indicative. Set the supply to that voltage and capture "
        "again."
    ),
    Code.OFF_FREQUENCY: _(
        # xgettext:no-python-format
        "Capture {capture}: the supply is at {mains_hz} Hz, more than 0.5 % off {nominal_hz} Hz, so the "
        "values are only indicative. Check the sample rate, or capture again on a stable supply."
    ),
    Code.DISTORTED: _(
        # xgettext:no-python-format
        "Capture {capture}: the voltage has {distortion_percent} % distortion, so the values are only "
        "indicative. Capture again on a supply with under 3 %."
    ),
    Code.SATURATED: _(
        "Capture {capture}: the peaks of channel {channel} are cut off flat, as by a saturated probe, so the "
        "values are only indicative. Capture it with a probe of a wider range, or enter an analyser's values "
        "instead."
    ),
    Code.LEVEL_TOP: _(
        "Capture {capture}: the top of channel {channel} is level. Some rectifiers draw such a current, but "
        "a saturated probe gives it too. Check the probe's range."
    ),
    Code.OTHER_NOMINAL: _(
        "Capture {capture} was taken on a supply of nominally {stated_v} V. The equipment is rated for "
        "{rated_v} V from line to neutral."
    ),
    Code.SAME_CHANNEL: _("Captures {first} and {capture} use one channel of one file for different phases."),
    Code.UNJUDGED_FILE: _("{source}: {message}"),
    Code.SOURCE: _("Capture {capture}"),
    Code.NOT_CALIBRATED: _(
        "Values were computed from sampled waveforms. This does not make a digitiser a calibrated analyser: "
        "they are only as accurate as the digitiser, the probes and the test supply."
    ),
}

_RECORDED: Mapping[str, Text] = {
    "phase": _("Phase"),
    "duration_s": _("Length (s)"),
    "sample_rate_hz": _("Sample rate (Hz)"),
    "mains_hz": _("Mains frequency (Hz)"),
    "lowest_hz": _("Lowest frequency (Hz)"),
    "highest_hz": _("Highest frequency (Hz)"),
    "voltage_v": _("R.m.s. voltage (V)"),
    "voltage_thd_percent": _("Voltage distortion (%)"),
}


@dataclass(frozen=True)
class Supply:
    """What a capture shows of the test supply."""

    mains: Mains
    # From line to neutral.
    nominal_v: float
    rms_v: float
    # These two are taken where the test's rule looks for them.
    judged_v: float
    distortion_percent: float | None
    # How much further the voltage may lie under its nominal value, behind an impedance.
    drop_v: float = 0


def figure(value: float, digits: int = 4) -> float:
    """The value rounded to significant digits, for the record. The rules take the unrounded value."""
    return float(f"{value:.{digits}g}")


def found(number: int, row: CaptureRow, voltage: Signal, mains: Mains, voltage_v: float) -> Json:
    """What the result records of any capture: its length, its rate and its supply."""
    return {
        "capture": number,
        "phase": row.phase,
        "duration_s": figure(voltage.duration_s, 6),
        "sample_rate_hz": figure(voltage.rate_hz, 6),
        "lowest_hz": round(mains.lowest_hz, 2),
        "highest_hz": round(mains.highest_hz, 2),
        "mains_hz": round(mains.mean_hz, 2),
        "voltage_v": figure(voltage_v),
    }


def other_nominals(clause: str, rows: Sequence[CaptureRow], rated_v: float | None) -> list[Note]:
    """A deviation for each capture on another supply than the rated one. Any supply fits some nominal."""
    notes: list[Note] = []
    for number, row in enumerate(rows, 1):
        stated_v = float(row.nominal_voltage_v)
        if rated_v is not None and abs(stated_v / rated_v - 1) > _SAME_NOMINAL_SHARE:
            values = {"capture": number, "stated_v": stated_v, "rated_v": figure(rated_v)}
            notes.append(Deviation(clause, Code.OTHER_NOMINAL, values))
    return notes


def supply_doubts(seen: Supply) -> Iterator[Doubt]:
    """Each way in which the supply's voltage, frequency or distortion is outside its tolerance.

    A value is first rounded to what a capture resolves, so that one on its bound holds.
    """
    nominal = {"nominal_v": figure(seen.nominal_v)}
    judged_v = round(seen.judged_v, 1)
    allowed_v = seen.nominal_v * supply.VOLTAGE_TOLERANCE_PERCENT / 100
    if abs(seen.rms_v / seen.nominal_v - 1) > _WRONG_VOLTAGE_SHARE:
        yield Code.WRONG_VOLTAGE, {"voltage_v": figure(seen.rms_v), **nominal}
    elif not within(judged_v, seen.nominal_v - allowed_v - seen.drop_v, seen.nominal_v + allowed_v):
        yield Code.OFF_VOLTAGE, {"voltage_v": judged_v, **nominal}
    nominal_hz = seen.mains.nominal_hz
    mains_hz = round(farthest(np.array([seen.mains.lowest_hz, seen.mains.highest_hz]), nominal_hz), 2)
    if not at_most(100 * abs(mains_hz / nominal_hz - 1), supply.FREQUENCY_TOLERANCE_PERCENT):
        yield Code.OFF_FREQUENCY, {"mains_hz": mains_hz, "nominal_hz": nominal_hz}
    if at_least(seen.distortion_percent or 0, supply.DISTORTION_LIMIT_PERCENT):
        yield Code.DISTORTED, {"distortion_percent": seen.distortion_percent}


def farthest(values: Floats, nominal: float) -> float:
    return float(values[np.abs(values - nominal).argmax()])


def channel_flaw(signal: Signal, mains: Mains, spans: Indices, extremes: Floats) -> str | None:
    """The reason code for how the digitiser's range or the probe may have spoiled a channel."""
    if flaw := range_flaw(signal, spans, extremes):
        return flaw
    top = flattest_top(signal, mains, spans, extremes)
    return {Top.SATURATED: Code.SATURATED, Top.LEVEL: Code.LEVEL_TOP}.get(top)


def voltage_doubts(name: str, signal: Signal, mains: Mains, spans: Indices, extremes: Floats) -> list[Doubt]:
    flaw = channel_flaw(signal, mains, spans, extremes)
    if flaw == Code.LEVEL_TOP:
        # Only a current can be level by nature.
        flaw = Code.SATURATED
    return [(flaw, {"channel": name})] if flaw else []


def shared_channels(clause: str, rows: Sequence[CaptureRow], quantity: str) -> list[Note]:
    """A deviation for each capture that takes another phase's samples for its own."""
    firsts: dict[tuple[str, str], int] = {}
    notes: list[Note] = []
    for number, row in enumerate(rows, 1):
        channel, _factor = row.probes()[quantity]
        first = firsts.setdefault((row.file, channel_key(channel)), number)
        if rows[first - 1].phase != row.phase:
            notes.append(Deviation(clause, Code.SAME_CHANNEL, {"first": first, "capture": number}))
    return notes


def file_answers(
    clause: str, number: int, messages: Sequence[Message], *, is_exempt: bool = False
) -> tuple[list[Finding], list[Note]]:
    """The reader's messages as findings and notes. An exempt test has no pass for them to block."""
    findings, notes = answered(messages, clause, {"code": Code.SOURCE.value, "capture": number})
    if is_exempt:
        for finding in findings:
            notes.append(Deviation(clause, Code.UNJUDGED_FILE, finding.values))
        return [], notes
    return findings, notes


def unmeasured(cause: Unmeasurable) -> Doubt:
    return cause.flaw, {"at_s": round(cause.at_s, 2)}


def incomplete(clause: str, number: int, doubts: Sequence[Doubt]) -> list[Finding]:
    return [
        Finding(Verdict.INCOMPLETE, clause, code, {"capture": number, **values}) for code, values in doubts
    ]


def severity(finding: Finding, value_name: str) -> tuple[int, float]:
    """A key that sorts the findings of one quantity, with the worst last."""
    return -list(Verdict).index(finding.verdict), finding.values.get(value_name, 0)


def heading(capture: Json) -> str:
    if capture["indicative"]:
        return gettext("Capture {capture} (indicative)").format(**capture)
    return gettext("Capture {capture}").format(**capture)


def found_table(captures: Sequence[Json], labels: Mapping[str, Text], caption: str) -> ResultTable:
    """A table with a column for each capture, and a row for each quantity that was found in them."""
    rows = []
    for name, label in {**_RECORDED, **labels}.items():
        if name in captures[0]:
            values = [shown(name, capture[name]) for capture in captures]
            rows.append(ResultRow([str(label), *values]))
    columns = [Column(gettext("Quantity"))]
    columns += [Column(heading(capture), numeric=True) for capture in captures]
    return ResultTable(gettext("Found in the captures"), columns, rows, caption)

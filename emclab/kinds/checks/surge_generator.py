"""The check of a surge generator's wave shapes, from oscilloscope files."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Annotated, Literal

import numpy as np
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from pydantic import Field

from emclab.formats.messages import UnreadableFile
from emclab.formats.waveform import Channel, Waveform
from emclab.kinds.checks import shared
from emclab.kinds.checks.surge_results import CAPTURE, TERMS, WORDING, charts, result_tables
from emclab.kinds.declaration import Check, CheckInput, Files, Judgement, Kind
from emclab.kinds.file_messages import answered
from emclab.kinds.schema import InvalidDocument, Json, Label, Name, Number, Part, plain
from emclab.standards.impulses import Flaw, Floats, Impulse, measure
from emclab.standards.ydt983.checks import surge_generator as rule

Factor = Annotated[Number, Field(ge=1e-6, le=1e9)]
_CHANNEL_HELP = _("Its name in the file, such as CH1. Needed when the file has several.")
_VOLTS = {"V": 1.0, "uV": 1e-6, "mV": 1e-3, "kV": 1e3}
# A current probe gives volts, unless the oscilloscope was told of it.
_UNITS = {"voltage": _VOLTS, "current": _VOLTS | {"A": 1.0, "uA": 1e-6, "mA": 1e-3, "kA": 1e3}}
_LARGEST = 1e12


class SurgeOptions(Part):
    voltage_channel: Annotated[Name | None, Label(_("Voltage channel"), _CHANNEL_HELP)] = None
    voltage_factor: Annotated[
        Factor,
        Label(_("Voltage probe factor"), _("Volts for each volt in the file: 1 if the file allows for it.")),
    ] = Decimal(1)
    current_channel: Annotated[Name | None, Label(_("Current channel"), _CHANNEL_HELP)] = None
    current_factor: Annotated[
        Factor,
        Label(
            _("Current probe factor"), _("Amperes for each volt in the file: 1 if the file is in amperes.")
        ),
    ] = Decimal(1)


class SurgeDocument(SurgeOptions):
    kind: Literal["surge_generator"] = "surge_generator"
    voltage_file: Name | None = None
    current_file: Name | None = None


INPUTS = [
    CheckInput(
        "voltage_file",
        _("Open-circuit voltage"),
        _("A capture of one 1.2/50 µs impulse: 20 MS/s or more, from 5 µs before to 100 µs after."),
    ),
    CheckInput(
        "current_file",
        _("Short-circuit current"),
        _("A capture of one 8/20 µs impulse: 5 MS/s or more, from 10 µs before to 40 µs after."),
    ),
]


def _assemble(options: SurgeOptions, inputs: Mapping[str, bytes]) -> Json:
    given = {one.name: one.name for one in INPUTS if one.name in inputs}
    if not given:
        raise InvalidDocument({one.name: gettext("Choose the oscilloscope's file.") for one in INPUTS})
    return {"kind": "surge_generator", **plain(options), **given}


def _channel(waveform: Waveform, wave: str, name: str | None) -> Channel:
    def key(text: str) -> str:
        return "".join(text.casefold().split())

    matching = [one for one in waveform.channels if name is None or key(one.name) == key(name)]
    if len(matching) != 1:
        names = ", ".join(one.name for one in waveform.channels)
        cause = gettext("Name one of the file's channels: {names}.")
        raise InvalidDocument({f"{wave}_channel": cause.format(names=names)})
    return matching[0]


def _read(document: SurgeDocument, files: Files) -> dict[str, tuple[Waveform, Floats]]:
    """By wave: its file, and its channel in volts or amperes."""
    read = {}
    for wave in rule.SHAPES:
        name, channel_name, factor = (getattr(document, f"{wave}_{x}") for x in ("file", "channel", "factor"))
        if name is None:
            continue
        try:
            waveform = files.waveform(name)
        except UnreadableFile as unreadable:
            raise InvalidDocument({f"{wave}_file": unreadable.worded(gettext)}) from None
        channel = _channel(waveform, wave, channel_name)
        unit = channel.unit or "V"
        if unit not in _UNITS[wave]:
            cause = gettext("Channel {name} is in {unit}, which is no unit of this wave.")
            raise InvalidDocument({f"{wave}_file": cause.format(name=channel.name, unit=unit)})
        if unit not in _VOLTS and factor != 1:
            cause = gettext("The file is already in amperes, so the factor must be 1.")
            raise InvalidDocument({f"{wave}_factor": cause})
        if np.abs(channel.values).max(initial=0) > _LARGEST:
            cause = gettext("Channel {name} has values that mark an overload. Capture it on a wider range.")
            raise InvalidDocument({f"{wave}_file": cause.format(name=channel.name)})
        read[wave] = (waveform, channel.values * _UNITS[wave][unit] * float(factor))
    return read


def _curve(values: Floats, interval_s: float, start: int, stop: int, origin_s: float) -> Json:
    start = max(start, 0)
    kept = start + np.array(shared.thinned(values[start:stop]), dtype=int)
    return {"time_us": ((kept * interval_s - origin_s) * 1e6).tolist(), "values": values[kept].tolist()}


def _plot(values: Floats, interval_s: float, capture: Impulse | Flaw) -> Json:
    if isinstance(capture, Flaw):
        return {"whole": _curve(values, interval_s, 0, len(values), 0)}
    origin, values = capture.origin_s, values - capture.baseline

    def around(length_s: float) -> Json:
        start, stop = (int((origin + share * length_s) / interval_s) for share in (-0.2, 1))
        return _curve(values, interval_s, start, stop, origin)

    instants = (capture.low_at_s, capture.high_at_s, capture.peak_at_s, origin + capture.half_value_s)
    return {
        "whole": around(2 * capture.half_value_s),
        "front": around(2.5 * capture.front_s),
        "marks_us": [(instant - origin) * 1e6 for instant in instants],
        "peak": capture.peak,
    }


def _judge(document: SurgeDocument, files: Files) -> Judgement:
    read = _read(document, files)
    captures, plot = {}, {}
    for wave, (waveform, values) in read.items():
        captures[wave] = measure(values, waveform.sample_interval_s, rule.SHAPES[wave].definition)
        plot[wave] = _plot(values, waveform.sample_interval_s, captures[wave])
    findings, notes = rule.assess(captures)
    for wave, (waveform, _values) in read.items():
        file_findings, file_notes = answered(waveform.warnings, rule.CLAUSE, {"code": CAPTURE, "wave": wave})
        findings += file_findings
        notes += file_notes
    peaks = {wave: one.peak for wave, one in captures.items() if isinstance(one, Impulse)}
    return Judgement(findings, notes, {"peaks": peaks}, plot)


SURGE_GENERATOR = Check(
    kind=Kind(
        name="surge_generator",
        title=_("Surge generator wave shape"),
        clause=rule.CLAUSE,
        group=shared.GROUP,
        rules_version=2,
        document=SurgeDocument,
        settings=tuple(SurgeOptions.model_fields),
        tables=(),
        facts=lambda eut, port: {},
        slots=lambda eut: (),
        validate_files=_read,
        judge=_judge,
        wording=WORDING,
        terms=TERMS,
        result_tables=result_tables,
        charts=charts,
    ),
    instrument_type="generator",
    serves=["surge"],
    options=SurgeOptions,
    inputs=INPUTS,
    assemble=_assemble,
)

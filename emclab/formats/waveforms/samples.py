"""An oscilloscope's samples, checked to be complete and evenly spaced."""

import re

import numpy as np
from numpy.typing import NDArray

from emclab.formats.columns import Body, Columns, read_columns
from emclab.formats.flags import closing_messages, flags_in
from emclab.formats.layouts.cell_units import written_units
from emclab.formats.limits import MAX_TRACES
from emclab.formats.messages import UnreadableFile, gettext_noop
from emclab.formats.numbers import excerpt
from emclab.formats.settings import Settings, point_count
from emclab.formats.sheet import Sheet
from emclab.formats.trace_collector import check_count, unexpected_unit
from emclab.formats.waveform import Channel, Waveform
from emclab.formats.waveforms.locator import TIME_UNIT, Plan, find_plan, seconds_in
from emclab.formats.waveforms.units import channel_unit, seconds_per

# Of the interval. Time stamps are rounded, but a missing sample moves a step by a whole interval.
_JITTER = 0.25
_STAMP_ROUNDING = 5e-5  # five significant digits
_LARGEST_VALUE = 1e12  # instruments write 9.9e37 for "off the screen"
_SHORTEST_S, _LONGEST_S = 1e-15, 1e6


def read(sheet: Sheet) -> Waveform:
    plan = find_plan(sheet)
    _check_kind(plan)
    counters = [] if plan.counter is None else [plan.counter]
    columns = read_columns(plan.body, [*counters, *plan.times, *plan.channels])
    count = len(columns.numbers[min(plan.channels)])
    declared = _declared_count(plan.settings)
    check_count(plan.body, count, declared)
    if count < 2:
        raise UnreadableFile(gettext_noop("A waveform needs at least two samples."))
    for column in counters:
        if (skips := np.diff(columns.numbers[column]) != 1).any():
            raise _uneven(plan.body, int(skips.argmax()) + 1)
    with np.errstate(all="ignore"):
        interval_s = plan.interval_s or _interval_s(plan, columns, is_counted=declared is not None)
    if not _SHORTEST_S <= interval_s <= _LONGEST_S:
        raise UnreadableFile(gettext_noop("“{text}” is not a sample interval."), text=f"{interval_s:g} s")
    channels = tuple(
        _channel(plan, columns, column, number) for number, column in enumerate(plan.channels, 1)
    )
    above = list(sheet.rows(0, plan.heading_line - 1))
    return Waveform(plan.format, interval_s, channels, (*flags_in(above), *closing_messages(plan.footer)))


def _check_kind(plan: Plan) -> None:
    if not plan.channels:
        raise UnreadableFile(
            gettext_noop("The table has no channel beside its time."), line=plan.heading_line
        )
    if len(plan.channels) > MAX_TRACES:
        raise UnreadableFile(gettext_noop("The file has more than {limit} channels."), limit=MAX_TRACES)
    for setting in plan.settings.all("segments", "fastframecount"):
        if setting.text not in ("", "0", "1"):
            raise UnreadableFile(
                gettext_noop("The file holds several acquisitions. Save one alone."), line=setting.line
            )
    for setting in plan.settings.all("ptfmt", "pointformat"):
        if any(value.lower().startswith("env") for value in setting.values):
            raise UnreadableFile(
                gettext_noop("The file holds pairs of lowest and highest values. Acquire in sample mode."),
                line=setting.line,
            )


def _declared_count(settings: Settings) -> int | None:
    if (segments := settings.get("segments")) and len(segments.values) > 2:
        return point_count(segments.values[2], segments.line)
    setting = settings.get("recordlength")
    if setting is None:
        return settings.declared_points()
    text = re.sub(r"(?i)^analog: *| .*:.*| *(?:points|pts)$", "", setting.text)
    if re.fullmatch(r"\d[.,]\d+[eE]\+?0*\d", text):
        return round(float(text.replace(",", ".")))
    return point_count(text, setting.line)


def _declared_interval_s(settings: Settings) -> float | None:
    setting = settings.get("sampleinterval", "xinc", "采样间隔")
    if setting is None or not setting.text:
        return None
    text = re.sub(r"(?i)^(?:ch\d|analog): *| +ch\d:.*", "", setting.text)
    unit = next((value for value in setting.values[1:2] if seconds_per(value)), "")
    return seconds_in(text + unit, setting.line)


def _interval_s(plan: Plan, columns: Columns, *, is_counted: bool) -> float:
    declared = _declared_interval_s(plan.settings)
    time, *others = (_seconds(plan, columns, column, declared) for column in plan.times)
    measured = float(time[-1] - time[0]) / (len(time) - 1)
    for other in others:
        if (apart := ~(np.abs(other - time) <= _JITTER * abs(measured))).any():
            raise UnreadableFile(
                gettext_noop("The channels were sampled at different times. Save each in its own file."),
                line=plan.body.line_of(int(apart.argmax())),
            )
    position = np.arange(len(time))
    if declared and is_counted:
        # A long record's stamps have too few digits to tell its samples apart, but none can be missing.
        allowed = _JITTER * declared + _STAMP_ROUNDING * (np.abs(time) + abs(time[0]))
        if (np.abs(time - time[0] - position * declared) <= allowed).all() and measured > 0:
            return declared
    steps = np.diff(time)
    usual = float(np.median(steps))
    if (uneven := ~((np.abs(steps - usual) <= _JITTER * usual) & (steps > 0))).any():
        raise _uneven(plan.body, int(uneven.argmax()) + 1)
    drift = np.abs(time - time[0] - position * measured)
    if not drift.max() <= _JITTER * measured:
        raise _uneven(plan.body, int(drift.argmax()))
    if declared and abs(measured / declared - 1) > 0.01:
        raise UnreadableFile(
            gettext_noop("The file declares a sample every {declared} s, but has one every {found} s."),
            declared=f"{declared:g}",
            found=f"{measured:g}",
        )
    return float(f"{measured:.12g}")


def _seconds(plan: Plan, columns: Columns, column: int, declared: float | None) -> NDArray[np.float64]:
    values = columns.numbers[column]
    stated = plan.times[column] or plan.settings.text(*TIME_UNIT)
    if stated and not seconds_per(stated):
        raise UnreadableFile(
            gettext_noop("“{text}” is not a unit of time. Use s, ms, µs or ns."),
            line=plan.heading_line,
            text=excerpt(stated),
        )
    scale: NDArray[np.float64] = np.full(len(values), seconds_per(stated) or 0.0)
    for text, rows in written_units(columns, column):
        written = seconds_per(text)
        if written is None or (stated and written != seconds_per(stated)):
            raise unexpected_unit(text, plan.body.line_of(int(rows.argmax())))
        scale[rows] = written
    if scale.all():
        return values * scale
    if declared and not scale.any() and abs(np.ptp(values) / (len(values) - 1) / declared - 1) < 0.01:
        return values
    raise UnreadableFile(
        gettext_noop("The file does not name the unit of time. Add it to the heading, as in “Time (s)”."),
        line=plan.heading_line,
    )


def _channel(plan: Plan, columns: Columns, column: int, number: int) -> Channel:
    name, stated = plan.channels[column]
    unit = channel_unit(stated) or excerpt(stated.strip(" ()[]")) or None
    for text, rows in written_units(columns, column):
        written = channel_unit(text)
        if written is None or unit not in (None, written):
            raise unexpected_unit(text, plan.body.line_of(int(rows.argmax())))
        unit = written
    values = columns.numbers[column]
    if (wrong := np.abs(values) > _LARGEST_VALUE).any():
        raise UnreadableFile(
            gettext_noop("{level} cannot be a measured level. It may stand for overload or no data."),
            line=plan.body.line_of(int(wrong.argmax())),
            level=f"{values[wrong.argmax()]:g}",
        )
    return Channel(excerpt(name) or str(number), values, unit)


def _uneven(body: Body, row: int) -> UnreadableFile:
    return UnreadableFile(
        gettext_noop(
            "Time does not advance evenly here. Samples are missing, repeated or out of order, "
            "or the times have too few digits."
        ),
        line=body.line_of(row),
    )

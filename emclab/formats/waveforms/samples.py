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

# The share of the interval by which a step may be off. Time stamps are rounded, but a missing sample moves
# a step by a whole interval.
_JITTER = 0.25
_STAMP_ROUNDING = 5e-5  # five significant digits
_LARGEST_VALUE = 1e12  # instruments write 9.9e37 for "off the screen"
_SHORTEST_INTERVAL_S = 1e-15
_LONGEST_INTERVAL_S = 1e6


def read(sheet: Sheet) -> Waveform:
    plan = find_plan(sheet)
    _check_kind(plan)
    counters = [] if plan.counter is None else [plan.counter]
    columns = read_columns(plan.body, [*counters, *plan.times, *plan.channels])
    count = len(columns.numbers[min(plan.channels)])
    declared_count = _declared_count(plan.settings)
    check_count(plan.body, count, declared_count)
    if count < 2:
        raise UnreadableFile(gettext_noop("A waveform needs at least two samples."))
    for column in counters:
        is_skip = np.diff(columns.numbers[column]) != 1
        if is_skip.any():
            raise _uneven_times(plan.body, int(is_skip.argmax()) + 1)
    with np.errstate(all="ignore"):
        interval_s = plan.interval_s or _interval_s(plan, columns, is_counted=declared_count is not None)
    if not _SHORTEST_INTERVAL_S <= interval_s <= _LONGEST_INTERVAL_S:
        raise UnreadableFile(gettext_noop("“{text}” is not a sample interval."), text=f"{interval_s:g} s")
    channels = tuple(
        _read_channel(plan, columns, column, number) for number, column in enumerate(plan.channels, 1)
    )
    above = list(sheet.rows(0, plan.heading_line - 1))
    return Waveform(plan.format, interval_s, channels, (*flags_in(above), *closing_messages(plan.footer)))


def _check_kind(plan: Plan) -> None:
    """Refuse a file that is not one acquisition of plain samples, or has no channel or too many."""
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
    # LeCroy writes "Segments, 1, SegmentSize, 1002".
    segments = settings.get("segments")
    if segments and len(segments.values) > 2:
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
    if len(setting.values) > 1 and seconds_per(setting.values[1]):
        text += setting.values[1]
    return seconds_in(text, setting.line)


def _interval_s(plan: Plan, columns: Columns, *, is_counted: bool) -> float:
    """Return the time between samples, in seconds. Refuse times that are uneven or not as declared.

    `is_counted` says that the file declares its count of samples, and has that many.
    """
    declared_s = _declared_interval_s(plan.settings)
    times_s, *other_columns_s = [_read_times_s(plan, columns, column, declared_s) for column in plan.times]
    measured_s = float(times_s[-1] - times_s[0]) / (len(times_s) - 1)
    for other_times_s in other_columns_s:
        is_apart = ~(np.abs(other_times_s - times_s) <= _JITTER * abs(measured_s))
        if is_apart.any():
            raise UnreadableFile(
                gettext_noop("The channels were sampled at different times. Save each in its own file."),
                line=plan.body.line_of(int(is_apart.argmax())),
            )
    position = np.arange(len(times_s))
    if declared_s and is_counted:
        # A long record's stamps have too few digits to tell its samples apart, but none can be missing.
        allowed_error_s = _JITTER * declared_s + _STAMP_ROUNDING * (np.abs(times_s) + abs(times_s[0]))
        if (np.abs(times_s - times_s[0] - position * declared_s) <= allowed_error_s).all() and measured_s > 0:
            return declared_s
    steps_s = np.diff(times_s)
    usual_step_s = float(np.median(steps_s))
    is_even = (np.abs(steps_s - usual_step_s) <= _JITTER * usual_step_s) & (steps_s > 0)
    if not is_even.all():
        raise _uneven_times(plan.body, int(is_even.argmin()) + 1)
    drift_s = np.abs(times_s - times_s[0] - position * measured_s)
    if not drift_s.max() <= _JITTER * measured_s:
        raise _uneven_times(plan.body, int(drift_s.argmax()))
    if declared_s and abs(measured_s / declared_s - 1) > 0.01:
        raise UnreadableFile(
            gettext_noop("The file declares a sample every {declared} s, but has one every {found} s."),
            declared=f"{declared_s:g}",
            found=f"{measured_s:g}",
        )
    return float(f"{measured_s:.12g}")


def _read_times_s(plan: Plan, columns: Columns, column: int, declared_s: float | None) -> NDArray[np.float64]:
    values = columns.numbers[column]
    stated_unit = plan.times[column] or plan.settings.text(*TIME_UNIT)
    if stated_unit and not seconds_per(stated_unit):
        raise UnreadableFile(
            gettext_noop("“{text}” is not a unit of time. Use s, ms, µs or ns."),
            line=plan.heading_line,
            text=excerpt(stated_unit),
        )
    scale: NDArray[np.float64] = np.full(len(values), seconds_per(stated_unit) or 0.0)
    for text, rows in written_units(columns, column):
        cell_scale = seconds_per(text)
        if cell_scale is None or (stated_unit and cell_scale != seconds_per(stated_unit)):
            raise unexpected_unit(text, plan.body.line_of(int(rows.argmax())))
        scale[rows] = cell_scale
    if scale.all():
        return values * scale
    if declared_s and not scale.any():
        # Bare numbers are seconds if they advance by the declared interval.
        mean_step = np.ptp(values) / (len(values) - 1)
        if abs(mean_step / declared_s - 1) < 0.01:
            return values
    raise UnreadableFile(
        gettext_noop("The file does not name the unit of time. Add it to the heading, as in “Time (s)”."),
        line=plan.heading_line,
    )


def _read_channel(plan: Plan, columns: Columns, column: int, number: int) -> Channel:
    name, stated_unit = plan.channels[column]
    unit = channel_unit(stated_unit) or excerpt(stated_unit.strip(" ()[]")) or None
    for text, rows in written_units(columns, column):
        cell_unit = channel_unit(text)
        if cell_unit is None or unit not in (None, cell_unit):
            raise unexpected_unit(text, plan.body.line_of(int(rows.argmax())))
        unit = cell_unit
    values = columns.numbers[column]
    is_impossible = np.abs(values) > _LARGEST_VALUE
    if is_impossible.any():
        raise UnreadableFile(
            gettext_noop("{level} cannot be a measured level. It may stand for overload or no data."),
            line=plan.body.line_of(int(is_impossible.argmax())),
            level=f"{values[is_impossible.argmax()]:g}",
        )
    return Channel(excerpt(name) or str(number), values, unit)


def _uneven_times(body: Body, row: int) -> UnreadableFile:
    return UnreadableFile(
        gettext_noop(
            "Time does not advance evenly here. Samples are missing, repeated or out of order, "
            "or the times have too few digits."
        ),
        line=body.line_of(row),
    )

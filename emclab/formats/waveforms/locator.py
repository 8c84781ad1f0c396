"""Where an oscilloscope's file keeps its time, its channels and its settings."""

import re
from contextlib import suppress
from dataclasses import dataclass, field

from emclab.formats.columns import Body
from emclab.formats.messages import UnreadableFile, gettext_noop
from emclab.formats.numbers import excerpt, is_quantity, parse_decimal, split_unit
from emclab.formats.settings import Settings, key_of, missing_setting
from emclab.formats.sheet import SPACES, Row, Sheet
from emclab.formats.table_locator import aligned_by_spaces, find_footer
from emclab.formats.trace_collector import unexpected_row
from emclab.formats.waveforms.units import channel_unit, name_and_unit, seconds_per, time_unit_in

TIME_UNIT = ("horizontalunits", "horizontalunit", "xunits", "xunit", "timeunit", "时间单位")
_CHANNEL_UNIT = ("verticalunits", "verticalunit", "yunits", "yunit")
_INCREMENT = re.compile(r"(?i)tinc *=")
_ROW_NUMBER = re.compile(r"#|(?:no|nr|n|index|idx|sample|point|sequence)\.?|序号", re.IGNORECASE)


@dataclass
class Plan:
    """Which columns of a table hold its times and its channels. Columns are counted from 0."""

    format: str
    body: Body
    settings: Settings
    heading_line: int
    times: dict[int, str] = field(default_factory=dict)  # the unit of each, or ""
    channels: dict[int, tuple[str, str]] = field(default_factory=dict)  # name and unit
    # Where rows are numbered or merely counted, the headings give the interval.
    interval_s: float | None = None
    counter: int | None = None
    footer: list[Row] = field(default_factory=list)


def find_plan(sheet: Sheet) -> Plan:
    rows = sheet.head
    for position, row in enumerate(rows):
        keys = [key_of(cell) for cell in row.cells]
        if keys[0] == "recordlength" and is_quantity(row.cell(3)) and not is_quantity(row.cell(2)):
            return _plan_beside_settings(sheet, rows[position:])
        if keys[-2:] == ["start", "increment"] and len(keys) > 3:
            return _plan_numbered_rows(sheet, rows[:position], row, rows[position + 1 : position + 2])
        if any(_INCREMENT.match(cell) for cell in row.cells):
            return _plan_with_increment(sheet, rows[:position], row)
        if is_quantity(row.cells[0]) and len(row.cells) > 1:
            return _plan_under_headings(sheet, rows[:position], row)
    raise UnreadableFile(gettext_noop("No rows with a time and a value were found in the file."))


def _plan_beside_settings(sheet: Sheet, rows: list[Row]) -> Plan:
    """Plan a Tektronix TDS or TBS file, whose settings stand beside the first samples.

    Each channel has a block of five columns: a setting's name, value and unit, then the time and the sample.
    """
    first = rows[0]
    setting_rows = rows[:40]
    starts = [column for column, cell in enumerate(first.cells) if key_of(cell) == "recordlength"]
    blocks = [_settings_of_block(setting_rows, start) for start in starts]
    body = Body(sheet, first.line - 1, len(sheet.lines), starts[-1] + 5)
    plan = Plan("Tektronix TDS/TBS CSV", body, blocks[0], first.line)
    for start, block in zip(starts, blocks, strict=True):
        # Some models name the unit only after the interval.
        plan.times[start + 3] = block.text(*TIME_UNIT) or _unit_of_interval(setting_rows, start)
        plan.channels[start + 4] = (block.text("source"), block.text(*_CHANNEL_UNIT))
    return plan


def _settings_of_block(rows: list[Row], start: int) -> Settings:
    return Settings(Row(row.line, row.cells[start : start + 2]) for row in rows if row.cell(start))


def _unit_of_interval(rows: list[Row], start: int) -> str:
    for row in rows:
        if key_of(row.cell(start)) == "sampleinterval":
            return row.cell(start + 2)
    return ""


def _plan_numbered_rows(sheet: Sheet, above: list[Row], names: Row, below: list[Row]) -> Plan:
    """Plan a Rigol file, whose first column numbers the samples."""
    width = len(names.cells) - 2
    if not below or key_of(below[0].cells[0]) != "sequence" or len(below[0].cells) != len(names.cells):
        raise missing_setting("Sequence", names.line)
    units = below[0]
    plan = Plan("Rigol CSV", Body(sheet, units.line, len(sheet.lines), width), Settings(above), names.line)
    plan.counter = 0
    plan.interval_s = seconds_in(units.cells[-1], units.line)
    plan.channels = {column: (names.cells[column], units.cells[column]) for column in range(1, width)}
    return plan


def _plan_with_increment(sheet: Sheet, above: list[Row], names: Row) -> Plan:
    """Plan a newer Rigol file, where "t0 = …" and "tInc = …" follow the names. Time may have no column."""
    headings = [cell for cell in names.cells if "=" not in cell]
    if not headings or names.cells[: len(headings)] != headings:
        raise unexpected_row(names.cells, names.line)
    body = Body(sheet, names.line, len(sheet.lines), len(headings))
    plan = Plan("Rigol CSV", body, Settings(above), names.line)
    for column, heading in enumerate(headings):
        unit = time_unit_in(heading)
        if unit is not None:
            plan.times[column] = unit
        elif heading:
            plan.channels[column] = name_and_unit(heading)
    if not plan.times:
        increment = next(cell for cell in names.cells if _INCREMENT.match(cell))
        plan.interval_s = seconds_in(increment.partition("=")[2].strip(), names.line)
    return plan


def seconds_in(text: str, line: int) -> float:
    """Read a sample interval such as "2 ns", in seconds. Refuse anything but a positive time."""
    number, unit = split_unit(text)
    scale = seconds_per(unit or "s")
    if is_quantity(text) and scale:
        with suppress(UnreadableFile):
            seconds = float(parse_decimal(number)) * scale
            if seconds > 0:
                return seconds
    raise UnreadableFile(gettext_noop("“{text}” is not a sample interval."), line=line, text=excerpt(text))


def _plan_under_headings(sheet: Sheet, above: list[Row], first: Row) -> Plan:
    headings, preamble = _split_off_headings(sheet, above, first)
    settings = Settings(preamble)
    stop, footer = find_footer(sheet, first)
    body = Body(sheet, first.line - 1, stop, len(headings))
    plan = Plan(_recognise_format(above), body, settings, above[-1].line, footer=footer)
    default_time_unit = "s" if plan.format == "LeCroy CSV" else ""
    for column, (heading, unit_below) in enumerate(headings):
        time_unit = time_unit_in(heading)
        if seconds_per(unit_below) or time_unit is not None:
            if unit_below and time_unit and seconds_per(unit_below) != seconds_per(time_unit):
                raise unexpected_row(above[-1].cells, above[-1].line)
            plan.times[column] = unit_below or time_unit or default_time_unit
        elif not (heading or unit_below):
            if column > 0 and first.cell(column):
                raise UnreadableFile(
                    gettext_noop("Column {column} has numbers but no heading."),
                    line=first.line,
                    column=column + 1,
                )
        elif not _ROW_NUMBER.fullmatch(heading):
            name, unit = name_and_unit(heading)
            if unit_below and key_of(unit_below) != "value":
                unit = unit_below
            plan.channels[column] = (name, unit or _unit_in_settings(preamble, name, column))
    if not plan.times:
        raise _no_time_heading(above[-1].line)
    return plan


def _split_off_headings(
    sheet: Sheet, above: list[Row], first: Row
) -> tuple[list[tuple[str, str]], list[Row]]:
    """Return each column's name with the unit under it, and the rows above those headings."""
    if not above:
        raise _no_time_heading(first.line)
    last = above[-1]
    if [key_of(cell) for cell in last.cells] == ["data"] and Settings(above).get(*TIME_UNIT):
        # Keysight Infiniium describes its columns in the settings alone.
        channels = [(str(column), "") for column in range(1, len(first.cells))]
        return [("Time", ""), *channels], above
    if sheet.separator == SPACES:
        last = aligned_by_spaces(sheet, last, len(first.cells))
    is_unit_row = any(map(seconds_per, last.cells[:2]))
    if not is_unit_row:
        return [(cell, "") for cell in last.cells], above[:-1]
    if len(above) > 1 and _are_column_names(above[-2]) and len(above[-2].cells) == len(last.cells):
        return list(zip(above[-2].cells, last.cells, strict=True)), above[:-2]
    headings = []
    for cell in last.cells:
        if seconds_per(cell) or channel_unit(cell):
            headings.append(("", cell))
        else:
            headings.append((cell, ""))
    return headings, above[:-1]


def _are_column_names(row: Row) -> bool:
    first_key = key_of(row.cell(0))
    if first_key in TIME_UNIT:
        return False
    opens_with_time = any(time_unit_in(cell) is not None for cell in row.cells[:2])
    return opens_with_time or first_key == "source"


def _unit_in_settings(preamble: list[Row], name: str, column: int) -> str:
    for row in preamble:
        if key_of(row.cells[0]) in _CHANNEL_UNIT:
            text = " ".join(row.cells[1:])
            if ":" not in text:
                return row.cell(column)
            # Siglent: "CH1:V CH2:A"
            match = re.search(rf"(?i)(?<!\w){re.escape(name)}: *([^\s,;]+)", text)
            return match[1] if match else ""
    return ""


def _recognise_format(above: list[Row]) -> str:
    keys = [key_of(row.cells[0]) for row in above]
    if "segments" in keys and any(key.startswith("lecroy") for key in keys):
        return "LeCroy CSV"
    if "xaxis" in keys or "xinc" in keys:
        return "Keysight CSV"
    if keys[-2:] == ["source", "second"] or (keys[-1] == "second" and "recordlength" in keys):
        return "Siglent CSV"
    if {"model", "recordlength"} <= set(keys):
        return "Tektronix CSV"
    if keys[-1] == "ins":  # the heading "in s"
        return "R&S CSV"
    return "table"


def _no_time_heading(line: int) -> UnreadableFile:
    return UnreadableFile(
        gettext_noop(
            "No heading names a time column. Put headings such as “Time (s)” and “CH1 (V)” "
            "directly above the data."
        ),
        line=line,
    )

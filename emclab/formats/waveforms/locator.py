"""Where an oscilloscope's file keeps its time, its channels and its settings."""

import re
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
_ROW_NUMBER = re.compile(r"#|(?:no|nr|n|index|idx|sample|point|sequence)\.?|序号", re.IGNORECASE)


@dataclass
class Plan:
    """Columns are counted from 0."""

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
            return _beside_settings(sheet, rows[position:])
        if keys[-2:] == ["start", "increment"] and len(keys) > 3:
            return _numbered(sheet, rows[:position], row, rows[position + 1 :][:1])
        if any(re.match(r"(?i)tinc *=", cell) for cell in row.cells):
            return _counted(sheet, rows[:position], row)
        if is_quantity(row.cells[0]) and len(row.cells) > 1:
            return _under_headings(sheet, rows[:position], row)
    raise UnreadableFile(gettext_noop("No rows with a time and a value were found in the file."))


def _beside_settings(sheet: Sheet, rows: list[Row]) -> Plan:
    """Tektronix TDS and TBS: settings in two columns, beside the first samples. One block a channel."""
    first, described = rows[0], rows[:40]
    starts = [column for column, cell in enumerate(first.cells) if key_of(cell) == "recordlength"]
    blocks = [
        Settings(Row(row.line, row.cells[start : start + 2]) for row in described if row.cell(start))
        for start in starts
    ]
    body = Body(sheet, first.line - 1, len(sheet.lines), starts[-1] + 5)
    plan = Plan("Tektronix TDS/TBS CSV", body, blocks[0], first.line)
    for start, block in zip(starts, blocks, strict=True):
        # Some models name the unit only after the interval.
        interval = next((row for row in described if key_of(row.cell(start)) == "sampleinterval"), first)
        plan.times[start + 3] = block.text(*TIME_UNIT) or (
            "" if interval is first else interval.cell(start + 2)
        )
        plan.channels[start + 4] = (block.text("source"), block.text(*_CHANNEL_UNIT))
    return plan


def _numbered(sheet: Sheet, above: list[Row], names: Row, below: list[Row]) -> Plan:
    """Rigol: the first column numbers the samples."""
    width = len(names.cells) - 2
    if not below or key_of(below[0].cells[0]) != "sequence" or len(below[0].cells) != len(names.cells):
        raise missing_setting("Sequence", names.line)
    units = below[0]
    plan = Plan("Rigol CSV", Body(sheet, units.line, len(sheet.lines), width), Settings(above), names.line)
    plan.counter, plan.interval_s = 0, seconds_in(units.cells[-1], units.line)
    plan.channels = {column: (names.cells[column], units.cells[column]) for column in range(1, width)}
    return plan


def _counted(sheet: Sheet, above: list[Row], names: Row) -> Plan:
    """Newer Rigol models: "t0 = …" and "tInc = …" follow the names, and time may have no column."""
    headings = [cell for cell in names.cells if "=" not in cell]
    if not headings or names.cells[: len(headings)] != headings:
        raise unexpected_row(names.cells, names.line)
    plan = Plan(
        "Rigol CSV", Body(sheet, names.line, len(sheet.lines), len(headings)), Settings(above), names.line
    )
    for column, heading in enumerate(headings):
        if (unit := time_unit_in(heading)) is not None:
            plan.times[column] = unit
        elif heading:
            plan.channels[column] = name_and_unit(heading)
    stated = next(cell for cell in names.cells if re.match(r"(?i)tinc *=", cell))
    plan.interval_s = None if plan.times else seconds_in(stated.partition("=")[2].strip(), names.line)
    return plan


def seconds_in(text: str, line: int) -> float:
    number, unit = split_unit(text)
    if is_quantity(text) and (scale := seconds_per(unit or "s")):
        try:
            if (seconds := float(parse_decimal(number)) * scale) > 0:
                return seconds
        except UnreadableFile:
            pass
    raise UnreadableFile(gettext_noop("“{text}” is not a sample interval."), line=line, text=excerpt(text))


def _under_headings(sheet: Sheet, above: list[Row], first: Row) -> Plan:
    headings, preamble = _headings(sheet, above, first)
    settings = Settings(preamble)
    stop, footer = find_footer(sheet, first)
    body = Body(sheet, first.line - 1, stop, len(headings))
    plan = Plan(_format(above), body, settings, above[-1].line, footer=footer)
    for column, (heading, under) in enumerate(headings):
        time_unit = time_unit_in(heading)
        if seconds_per(under) or time_unit is not None:
            if under and time_unit and seconds_per(under) != seconds_per(time_unit):
                raise unexpected_row(above[-1].cells, above[-1].line)
            plan.times[column] = under or time_unit or ("s" if plan.format == "LeCroy CSV" else "")
        elif not (heading or under):
            if first.cell(column) and column:
                raise UnreadableFile(
                    gettext_noop("Column {column} has numbers but no heading."),
                    line=first.line,
                    column=column + 1,
                )
        elif not _ROW_NUMBER.fullmatch(heading):
            name, unit = name_and_unit(heading)
            unit = ("" if key_of(under) == "value" else under) or unit
            plan.channels[column] = (name, unit or _unit_in_settings(preamble, name, column))
    if not plan.times:
        raise _no_time_heading(above[-1].line)
    return plan


def _headings(sheet: Sheet, above: list[Row], first: Row) -> tuple[list[tuple[str, str]], list[Row]]:
    """Each column's name and the unit under it, and the rows above them."""
    if not above:
        raise _no_time_heading(first.line)
    last = above[-1]
    if [key_of(cell) for cell in last.cells] == ["data"] and Settings(above).get(*TIME_UNIT):
        # Keysight Infiniium describes its columns in the settings alone.
        return [("Time", ""), *((str(column), "") for column in range(1, len(first.cells)))], above
    if sheet.separator == SPACES:
        last = aligned_by_spaces(sheet, last, len(first.cells))
    if not any(map(seconds_per, last.cells[:2])):
        return [(cell, "") for cell in last.cells], above[:-1]
    names = above[-2] if len(above) > 1 else Row(0, [])
    opens_with_time = any(time_unit_in(cell) is not None for cell in names.cells[:2])
    are_names = (opens_with_time or key_of(names.cell(0)) == "source") and key_of(
        names.cell(0)
    ) not in TIME_UNIT
    if are_names and len(names.cells) == len(last.cells):
        return list(zip(names.cells, last.cells, strict=True)), above[:-2]
    return [
        ("", cell) if seconds_per(cell) or channel_unit(cell) else (cell, "") for cell in last.cells
    ], above[:-1]


def _unit_in_settings(preamble: list[Row], name: str, column: int) -> str:
    for row in preamble:
        if key_of(row.cells[0]) in _CHANNEL_UNIT:
            text = " ".join(row.cells[1:])
            if ":" not in text:
                return row.cell(column)
            # Siglent: "CH1:V CH2:A"
            named = re.search(rf"(?i)(?<!\w){re.escape(name)}: *([^\s,;]+)", text)
            return named[1] if named else ""
    return ""


def _format(above: list[Row]) -> str:
    keys = [key_of(row.cells[0]) for row in above]
    if "segments" in keys and any(key.startswith("lecroy") for key in keys):
        return "LeCroy CSV"
    if "xaxis" in keys or "xinc" in keys:
        return "Keysight CSV"
    if keys[-2:] == ["source", "second"] or (keys[-1] == "second" and "recordlength" in keys):
        return "Siglent CSV"
    if {"model", "recordlength"} <= set(keys):
        return "Tektronix CSV"
    return "R&S CSV" if keys[-1] == "ins" else "table"


def _no_time_heading(line: int) -> UnreadableFile:
    return UnreadableFile(
        gettext_noop(
            "No heading names a time column. Put headings such as “Time (s)” and “CH1 (V)” "
            "directly above the data."
        ),
        line=line,
    )

"""Traces in an unknown layout, read from the columns that a person picks."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from emclab.formats import remarks
from emclab.formats.columns import Body
from emclab.formats.corrections import touchstone
from emclab.formats.fingerprint import fingerprint_of
from emclab.formats.flags import closing_messages
from emclab.formats.headings import Heading, Role, read_heading
from emclab.formats.layouts.table import TableReader
from emclab.formats.layouts.table_cells import Cells
from emclab.formats.layouts.table_makers import maker_of
from emclab.formats.layouts.table_roles import ColumnPlan, with_line_columns
from emclab.formats.limits import MAX_HEAD_LINES
from emclab.formats.messages import Message, UnreadableFile, gettext_noop
from emclab.formats.numbers import excerpt, is_quantity
from emclab.formats.readers import instrument_reader, open_sheet, read_traces, refusing_faults
from emclab.formats.sheet import SPACES, Row, Sheet
from emclab.formats.table_locator import Table, aligned_by_spaces, find_footer, find_table
from emclab.formats.trace import TraceFile
from emclab.formats.trace_collector import TraceCollector
from emclab.formats.units import frequency_unit, frequency_units_in, is_unit
from emclab.formats.waveforms.units import seconds_per, time_unit_in

_ROWS_SHOWN_ABOVE_DATA = 8
_DATA_ROWS_SHOWN = 12
# Columns that describe each row's level. They are read though nobody picks them.
_DESCRIPTIVE_ROLES = (Role.DETECTOR, Role.SERIES, Role.BANDWIDTH, Role.CORRECTION)


@dataclass(frozen=True)
class Layout:
    """The start of a table, as it is shown to the person who picks its columns."""

    rows: list[tuple[int, list[str]]]  # line and cells, of the headings and the first data
    first_line: int
    columns: int
    fingerprint: str  # "" where nothing identifies the layout


def layout_of(data: bytes) -> Layout:
    """Return the start of the file's table. Raise UnreadableFile where picking must not be offered."""
    with refusing_faults():
        sheet, _warnings = _open_unknown_layout(data)
        data_start = _find_data_start(sheet.head)
        above = sheet.head[:data_start]
        data_rows = sheet.head[data_start : data_start + _DATA_ROWS_SHOWN]
        headings = _heading_rows(sheet, above, data_rows[0])
        preamble = above[: len(above) - len(headings)]
        shown_rows = (preamble + headings)[-_ROWS_SHOWN_ABOVE_DATA:] + data_rows
        return Layout(
            rows=[(row.line, _excerpts(row)) for row in shown_rows],
            first_line=data_rows[0].line,
            columns=max(len(row.cells) for row in headings + data_rows),
            fingerprint=fingerprint_of(sheet.separator, preamble, headings, data_rows[0]),
        )


def _excerpts(row: Row) -> list[str]:
    return [excerpt(cell) for cell in row.cells]


def read_picked(
    data: bytes, frequency_column: int, level_columns: Sequence[int], first_line: int
) -> TraceFile:
    """Read traces from the picked columns. Columns and lines are counted from 1.

    Any failure is raised as UnreadableFile.
    """
    with refusing_faults():
        sheet, warnings = _open_unknown_layout(data)
        first = None
        if 0 < first_line <= MAX_HEAD_LINES:
            first = next(sheet.rows(first_line - 1), None)
        if first is None:
            raise UnreadableFile(gettext_noop("The data cannot begin at line {number}."), number=first_line)
        table = _table_starting_at(sheet, first)
        frequency = frequency_column - 1
        levels = [column - 1 for column in level_columns]
        picked = {frequency, *levels}
        has_repeats = len(picked) < 1 + len(levels)
        is_within_table = picked <= set(range(table.body.width))
        if not levels or has_repeats or not is_within_table:
            raise UnreadableFile(
                gettext_noop(
                    "Pick one frequency column and other columns for the levels, from 1 to {columns}."
                ),
                columns=table.body.width,
            )
        collector = TraceCollector("picked columns")
        _check_rows_above(table, first, frequency, picked, collector)
        plan = _plan_picked_columns(table, first, frequency, levels, collector)
        TableReader(table.body, maker_of(table), plan, collector).read()
        file = collector.finish()
        notes = tuple(closing_messages(table.footer))
        return replace(file, warnings=warnings + notes + file.warnings)


def _open_unknown_layout(data: bytes) -> tuple[Sheet, tuple[Message, ...]]:
    """Open the file, but refuse a known layout: picking would evade its checks, and lose its settings."""
    sheet, warnings = open_sheet(data)
    if touchstone.recognises(sheet) or instrument_reader(sheet) or _has_known_maker(sheet):
        raise UnreadableFile(
            gettext_noop("The file is read as {format}, so its columns cannot be picked."),
            format=read_traces(data).format,
        )
    return sheet, warnings


def _has_known_maker(sheet: Sheet) -> bool:
    try:
        table = find_table(sheet)
    except UnreadableFile:
        return False
    return maker_of(table).format != "table"


def _numeric_columns(row: Row) -> tuple[int, ...]:
    return tuple(column for column, cell in enumerate(row.cells) if is_quantity(cell))


def _find_data_start(rows: list[Row]) -> int:
    """Return the position of the first row of data.

    Settings may hold numbers too, but the data are the commonest kind of row.
    """
    shapes = [_numeric_columns(row) for row in rows]
    # Counted from the end, so that a tie goes to the shape that occurs last.
    counts = Counter(shape for shape in reversed(shapes) if len(shape) > 1)
    if not counts:
        raise UnreadableFile(gettext_noop("No rows with a frequency and a level were found in the file."))
    usual_shape, _count = counts.most_common(1)[0]
    position = shapes.index(usual_shape)
    # A damaged first row is still a row, to be refused rather than skipped.
    while position > 0 and usual_shape[0] in shapes[position - 1]:
        position -= 1
    return position


def _heading_rows(sheet: Sheet, above: list[Row], first: Row) -> list[Row]:
    """Return the row of names and the row of units under it, only where they line up with the columns."""
    heading_rows: list[Row] = []
    for row in reversed(above[-2:]):
        if sheet.separator == SPACES:
            try:
                row = aligned_by_spaces(sheet, row, len(first.cells))
            except UnreadableFile:
                break
        cells_without_heading = first.cells[len(row.cells) :]
        if any(map(is_quantity, row.cells)) or not all(map(is_unit, cells_without_heading)):
            break
        heading_rows.insert(0, row)
        is_unit_row = all(is_unit(cell) or seconds_per(cell) for cell in row.cells if cell.strip("-="))
        if not is_unit_row:
            break
    return heading_rows


def _table_starting_at(sheet: Sheet, first: Row) -> Table:
    above = list(sheet.rows(0, first.line - 1))
    heading_rows = _heading_rows(sheet, above, first)
    preamble = above[: len(above) - len(heading_rows)]
    width = max(len(row.cells) for row in [*heading_rows, first])
    headings = []
    for column in range(width):
        name = " ".join(row.cell(column) for row in heading_rows).strip()
        headings.append(read_heading(name))
    stop, footer = find_footer(sheet, first)
    body = Body(sheet, first.line - 1, stop, width)
    heading_line = heading_rows[0].line if heading_rows else first.line
    return Table(preamble, headings, heading_line, body, footer)


def _check_rows_above(
    table: Table, first: Row, frequency: int, picked: set[int], collector: TraceCollector
) -> None:
    """Refuse a row of data directly above the first line that was picked, and warn of any further up."""
    lines_like_data = [row.line for row in table.preamble if picked <= set(_numeric_columns(row))]
    has_headings = table.heading_line != first.line
    if table.preamble and not has_headings:
        row_above = table.preamble[-1]
        numeric_columns = set(_numeric_columns(row_above))
        # "Points, 801" has a number in the second column too.
        is_damaged_row = frequency in numeric_columns and 0 in numeric_columns
        if picked <= numeric_columns or is_damaged_row:
            raise UnreadableFile(
                gettext_noop("This row looks like data, but is above the first line that was picked."),
                line=row_above.line,
            )
        # With its frequency damaged, the first row cannot be told from a setting.
        if len(row_above.cells) == len(first.cells) and picked & numeric_columns:
            lines_like_data.append(row_above.line)
    if lines_like_data:
        collector.warn(remarks.ROWS_ABOVE, count=len(lines_like_data), line=lines_like_data[0])


def _plan_picked_columns(
    table: Table, first: Row, frequency: int, levels: list[int], collector: TraceCollector
) -> ColumnPlan:
    headings = []
    for column, heading in enumerate(table.headings):
        cell = first.cell(column)
        if column == frequency:
            heading = _as_frequency(heading, table.heading_line)
        elif column in levels:
            heading = _as_level(heading, column, table.heading_line, collector)
        elif is_unit(cell) and heading.role not in _DESCRIPTIVE_ROLES:
            heading = replace(heading, role=Role.UNIT)
        elif heading.role not in _DESCRIPTIVE_ROLES or (heading.role is Role.SERIES and is_quantity(cell)):
            heading = replace(heading, role=Role.OTHER)
        headings.append(heading)
    headings = with_line_columns(table, headings, Cells(table.body))
    return ColumnPlan(headings, frequency_of=dict.fromkeys(levels, frequency))


def _as_level(heading: Heading, column: int, line: int, collector: TraceCollector) -> Heading:
    if heading.role is Role.FREQUENCY:
        raise _contradicted_pick(heading, line)
    if heading.role not in (Role.LEVEL, Role.UNKNOWN, Role.EMPTY):
        collector.warn(remarks.PICKED_OTHER_COLUMN, heading=excerpt(heading.text))
    unit = None if frequency_unit(heading.unit or "") else heading.unit
    return replace(heading, text=heading.text or f"#{column + 1}", role=Role.LEVEL, unit=unit)


def _as_frequency(heading: Heading, line: int) -> Heading:
    text = heading.text.lower()
    units = frequency_units_in(text)
    names_time = text not in ("x", "x-axis") and time_unit_in(text) is not None
    is_in_decibels = (heading.unit or "").startswith("dB")
    last_word = text.rpartition(" ")[2]
    if (names_time and not units) or is_in_decibels or seconds_per(last_word):
        raise _contradicted_pick(heading, line)
    unit = units.pop() if len(units) == 1 else None
    return Heading(heading.text, Role.FREQUENCY, unit)


def _contradicted_pick(heading: Heading, line: int) -> UnreadableFile:
    return UnreadableFile(
        gettext_noop("The heading “{heading}” says that the column is not what it was picked as."),
        line=line,
        heading=excerpt(heading.text),
    )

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
from emclab.formats.units import FREQUENCY_UNIT, frequency_unit, is_unit
from emclab.formats.waveforms.units import seconds_per, time_unit_in

_SHOWN_ABOVE, _SHOWN_DATA = 8, 12
_DESCRIBING = (Role.DETECTOR, Role.SERIES, Role.BANDWIDTH, Role.CORRECTION)


@dataclass(frozen=True)
class Layout:
    rows: list[tuple[int, list[str]]]  # line and cells, of the headings and the first data
    first_line: int
    columns: int
    fingerprint: str  # "" where nothing identifies the layout


def layout_of(data: bytes) -> Layout:
    """Raises UnreadableFile where picking must not be offered."""
    with refusing_faults():
        sheet, _ = _open(data)
        position = _first_data(sheet.head)
        above, shown = sheet.head[:position], sheet.head[position : position + _SHOWN_DATA]
        headings = _heading_rows(sheet, above, shown[0])
        preamble = above[: len(above) - len(headings)]
        rows = [*preamble, *headings][-_SHOWN_ABOVE:] + shown
        return Layout(
            [(row.line, [excerpt(cell) for cell in row.cells]) for row in rows],
            shown[0].line,
            max(len(row.cells) for row in [*headings, *shown]),
            fingerprint_of(sheet.separator, preamble, headings, shown[0]),
        )


def read_picked(
    data: bytes, frequency_column: int, level_columns: Sequence[int], first_line: int
) -> TraceFile:
    """Columns and lines are counted from 1. Raises UnreadableFile, and nothing else."""
    with refusing_faults():
        sheet, warnings = _open(data)
        first = next(sheet.rows(first_line - 1), None) if 0 < first_line <= MAX_HEAD_LINES else None
        if first is None:
            raise UnreadableFile(gettext_noop("The data cannot begin at line {number}."), number=first_line)
        table = _table(sheet, first)
        frequency, levels = frequency_column - 1, [column - 1 for column in level_columns]
        picked = {frequency, *levels}
        if not levels or len(picked) <= len(levels) or not picked <= set(range(table.body.width)):
            raise UnreadableFile(
                gettext_noop(
                    "Pick one frequency column and other columns for the levels, from 1 to {columns}."
                ),
                columns=table.body.width,
            )
        collector = TraceCollector("picked columns")
        _check_rows_above(table, first, frequency, picked, collector)
        plan = _plan(table, first, frequency, levels, collector)
        TableReader(table.body, maker_of(table), plan, collector).read()
        file = collector.finish()
        notes = tuple(closing_messages(table.footer))
        return replace(file, warnings=warnings + notes + file.warnings)


def _open(data: bytes) -> tuple[Sheet, tuple[Message, ...]]:
    """Picking would get round the checks of a known layout, and lose what its settings say."""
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


def _first_data(rows: list[Row]) -> int:
    """Settings may hold numbers too, but the data are the commonest kind of row."""
    shapes = [_numeric_columns(row) for row in rows]
    counts = Counter(shape for shape in reversed(shapes) if len(shape) > 1)
    if not counts:
        raise UnreadableFile(gettext_noop("No rows with a frequency and a level were found in the file."))
    usual = counts.most_common(1)[0][0]
    position = shapes.index(usual)
    # A damaged first row is still a row, to be refused rather than skipped.
    while position and usual[0] in shapes[position - 1]:
        position -= 1
    return position


def _heading_rows(sheet: Sheet, above: list[Row], first: Row) -> list[Row]:
    """The names and the units under them, only where they line up with the columns."""
    found: list[Row] = []
    for row in reversed(above[-2:]):
        if sheet.separator == SPACES:
            try:
                row = aligned_by_spaces(sheet, row, len(first.cells))
            except UnreadableFile:
                break
        if any(map(is_quantity, row.cells)) or not all(map(is_unit, first.cells[len(row.cells) :])):
            break
        found.insert(0, row)
        if not all(is_unit(cell) or seconds_per(cell) for cell in row.cells if cell.strip("-=")):
            break
    return found


def _table(sheet: Sheet, first: Row) -> Table:
    above = list(sheet.rows(0, first.line - 1))
    rows = _heading_rows(sheet, above, first)
    width = max(len(row.cells) for row in [*rows, first])
    names = [" ".join(row.cell(column) for row in rows).strip() for column in range(width)]
    stop, footer = find_footer(sheet, first)
    body = Body(sheet, first.line - 1, stop, width)
    line = rows[0].line if rows else first.line
    return Table(above[: len(above) - len(rows)], list(map(read_heading, names)), line, body, footer)


def _check_rows_above(
    table: Table, first: Row, frequency: int, picked: set[int], collector: TraceCollector
) -> None:
    for row in table.preamble:
        numeric = set(_numeric_columns(row))
        is_adjacent = row is table.preamble[-1] and table.heading_line == first.line
        # "Points, 801" has a number in the second column too.
        is_damaged = frequency in numeric and (frequency == 0 or 0 in numeric)
        if is_adjacent and (picked <= numeric or is_damaged):
            raise UnreadableFile(
                gettext_noop("This row looks like data, but is above the first line that was picked."),
                line=row.line,
            )
    like_data = [row.line for row in table.preamble if picked <= set(_numeric_columns(row))]
    # With its frequency damaged, the first row cannot be told from a setting.
    if table.preamble and table.heading_line == first.line:
        last = table.preamble[-1]
        if len(last.cells) == len(first.cells) and picked & set(_numeric_columns(last)):
            like_data.append(last.line)
    if like_data:
        collector.warn(
            remarks.ROWS_ABOVE,
            count=len(like_data),
            line=like_data[0],
        )


def _plan(
    table: Table, first: Row, frequency: int, levels: list[int], collector: TraceCollector
) -> ColumnPlan:
    headings = []
    for column, heading in enumerate(table.headings):
        cell = first.cell(column)
        if column == frequency:
            heading = _as_frequency(heading, table.heading_line)
        elif column in levels:
            if heading.role is Role.FREQUENCY:
                raise _misnamed(heading, table.heading_line)
            if heading.role not in (Role.LEVEL, Role.UNKNOWN, Role.EMPTY):
                collector.warn(
                    remarks.PICKED_OTHER_COLUMN,
                    heading=excerpt(heading.text),
                )
            unit = None if frequency_unit(heading.unit or "") else heading.unit
            heading = replace(heading, text=heading.text or f"#{column + 1}", role=Role.LEVEL, unit=unit)
        elif is_unit(cell) and heading.role not in _DESCRIBING:
            heading = replace(heading, role=Role.UNIT)
        elif heading.role not in _DESCRIBING or (heading.role is Role.SERIES and is_quantity(cell)):
            heading = replace(heading, role=Role.OTHER)
        headings.append(heading)
    return ColumnPlan(with_line_columns(table, headings, Cells(table.body)), dict.fromkeys(levels, frequency))


def _as_frequency(heading: Heading, line: int) -> Heading:
    text = heading.text.lower()
    is_time = text not in ("x", "x-axis") and time_unit_in(text) is not None
    named = {frequency_unit(found) for found in FREQUENCY_UNIT.findall(text)}
    if (
        (is_time and not named)
        or (heading.unit or "").startswith("dB")
        or seconds_per(text.rpartition(" ")[2])
    ):
        raise _misnamed(heading, line)
    return Heading(heading.text, Role.FREQUENCY, named.pop() if len(named) == 1 else None)


def _misnamed(heading: Heading, line: int) -> UnreadableFile:
    return UnreadableFile(
        gettext_noop("The heading “{heading}” says that the column is not what it was picked as."),
        line=line,
        heading=excerpt(heading.text),
    )

"""Which of a table's columns are read, and as what."""

from dataclasses import dataclass, replace

from emclab.formats import remarks
from emclab.formats.headings import Heading, Role
from emclab.formats.layouts.table_cells import Cells
from emclab.formats.messages import UnreadableFile, gettext_noop
from emclab.formats.numbers import excerpt, is_quantity, split_unit
from emclab.formats.sheet import Row
from emclab.formats.table_locator import Table
from emclab.formats.trace_collector import TraceCollector
from emclab.formats.units import is_absolute, is_unit, level_unit


@dataclass(frozen=True)
class ColumnPlan:
    headings: list[Heading]
    frequency_of: dict[int, int]  # each level column's frequency column

    def having(self, *roles: Role) -> list[int]:
        return [column for column, heading in enumerate(self.headings) if heading.role in roles]


def plan_columns(table: Table, collector: TraceCollector) -> ColumnPlan:
    first = next(table.body.sheet.rows(table.body.start))
    headings = [_seen_with_data(heading, column, first) for column, heading in enumerate(table.headings)]
    cells = Cells(table.body)
    headings = with_line_columns(table, headings, cells)
    plan = ColumnPlan(headings, {})

    unknown = plan.having(Role.UNKNOWN)
    if len(headings) == 2 and len(unknown) == 1 and is_absolute(headings[unknown[0]].unit):
        # "Frequency, Rectifier 3 (dBuV)": there is nothing else that the column could be.
        headings[unknown[0]] = replace(headings[unknown[0]], role=Role.LEVEL)
        collector.warn(
            remarks.TAKEN_AS_LEVEL,
            heading=excerpt(headings[unknown[0]].text),
        )
    if any(is_absolute(headings[column].unit) for column in plan.having(Role.LEVEL)):
        for column in plan.having(Role.LEVEL):
            if headings[column].unit and not is_absolute(headings[column].unit):
                # "QP (dB)" beside "QP (dBuV)" is a margin.
                headings[column] = replace(headings[column], role=Role.UNKNOWN)
    for column in plan.having(Role.UNKNOWN):
        # Only a column with numbers in it could be a level.
        has_numbers = any(map(is_quantity, cells.of(column)))
        template = remarks.UNKNOWN_COLUMN if has_numbers else remarks.COLUMN_LEFT_OUT
        collector.warn(template, heading=excerpt(headings[column].text))

    levels, frequencies = plan.having(Role.LEVEL), plan.having(Role.FREQUENCY)
    if not levels or not frequencies:
        raise UnreadableFile(
            gettext_noop(
                "The headings “{headings}” do not name a frequency and a measured level. "
                "Use headings such as “Frequency (MHz)” and “Level (dBµV)”."
            ),
            line=table.heading_line,
            headings=excerpt(", ".join(heading.text for heading in headings)),
        )
    for level in levels:
        plan.frequency_of[level] = max((each for each in frequencies if each < level), default=frequencies[0])
    if len(frequencies) > 1 and (
        levels[0] < frequencies[0] or set(plan.frequency_of.values()) != set(frequencies)
    ):
        raise UnreadableFile(
            gettext_noop("It is not clear which of the frequency columns the levels belong to."),
            line=table.heading_line,
        )
    return plan


def with_line_columns(table: Table, headings: list[Heading], cells: Cells) -> list[Heading]:
    """The headings, with each unread column that mixes lines set to part the rows by line."""
    parted = list(headings)
    for column, heading in enumerate(headings):
        is_unread = heading.role in (Role.OTHER, Role.UNKNOWN, Role.EMPTY)
        if is_unread and cells.name_several_lines(column, table.headings[column]):
            parted[column] = replace(heading, role=Role.SERIES)
    return parted


def _seen_with_data(heading: Heading, column: int, first: Row) -> Heading:
    cell = first.cell(column)
    if heading.role in (Role.EMPTY, Role.UNKNOWN) and column and is_unit(cell):
        return replace(heading, role=Role.UNIT)
    if heading.role is Role.EMPTY and column and is_quantity(cell):  # the first may be a row number
        raise UnreadableFile(
            gettext_noop("Column {column} has numbers but no heading."), line=first.line, column=column + 1
        )
    if heading.role is Role.SERIES and is_quantity(cell):
        return replace(heading, role=Role.UNKNOWN)  # a phase angle, a line number, or the line's level
    if heading.role is Role.LEVEL and cell.lower() in ("pass", "fail", "ok", "ng", "合格", "不合格"):
        return replace(heading, role=Role.OTHER)  # "Result"
    if heading.role in (Role.LEVEL, Role.UNKNOWN) and heading.unit is None:
        return replace(heading, unit=level_unit(split_unit(cell)[1]))
    return heading

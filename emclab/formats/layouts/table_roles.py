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
    """Decide each column's role from its heading and its cells, and report the columns that are left out."""
    first = next(table.body.sheet.rows(table.body.start))
    headings = [_revise_by_first_row(heading, column, first) for column, heading in enumerate(table.headings)]
    cells = Cells(table.body)
    plan = ColumnPlan(with_line_columns(table, headings, cells), {})
    _take_lone_column_as_level(plan, collector)
    _drop_margins_from_levels(plan)
    for column in plan.having(Role.UNKNOWN):
        # Only a column with numbers in it could be a level.
        has_numbers = any(map(is_quantity, cells.of(column)))
        template = remarks.UNKNOWN_COLUMN if has_numbers else remarks.COLUMN_LEFT_OUT
        collector.warn(template, heading=excerpt(plan.headings[column].text))
    _pair_levels_with_frequencies(plan, table.heading_line)
    return plan


def _take_lone_column_as_level(plan: ColumnPlan, collector: TraceCollector) -> None:
    unknown_columns = plan.having(Role.UNKNOWN)
    if len(plan.headings) != 2 or len(unknown_columns) != 1:
        return
    column = unknown_columns[0]
    heading = plan.headings[column]
    if is_absolute(heading.unit):
        # "Frequency, Rectifier 3 (dBuV)": there is nothing else that the column could be.
        plan.headings[column] = replace(heading, role=Role.LEVEL)
        collector.warn(remarks.TAKEN_AS_LEVEL, heading=excerpt(heading.text))


def _drop_margins_from_levels(plan: ColumnPlan) -> None:
    levels = plan.having(Role.LEVEL)
    if not any(is_absolute(plan.headings[column].unit) for column in levels):
        return
    for column in levels:
        heading = plan.headings[column]
        if heading.unit and not is_absolute(heading.unit):
            # "QP (dB)" beside "QP (dBuV)" is a margin.
            plan.headings[column] = replace(heading, role=Role.UNKNOWN)


def _pair_levels_with_frequencies(plan: ColumnPlan, heading_line: int) -> None:
    """Give each level column the nearest frequency column to its left, or else the only one."""
    levels = plan.having(Role.LEVEL)
    frequencies = plan.having(Role.FREQUENCY)
    if not levels or not frequencies:
        raise UnreadableFile(
            gettext_noop(
                "The headings “{headings}” do not name a frequency and a measured level. "
                "Use headings such as “Frequency (MHz)” and “Level (dBµV)”."
            ),
            line=heading_line,
            headings=excerpt(", ".join(heading.text for heading in plan.headings)),
        )
    for level in levels:
        frequencies_to_left = [column for column in frequencies if column < level]
        plan.frequency_of[level] = max(frequencies_to_left, default=frequencies[0])
    has_unused_frequency = set(plan.frequency_of.values()) != set(frequencies)
    if len(frequencies) > 1 and (levels[0] < frequencies[0] or has_unused_frequency):
        raise UnreadableFile(
            gettext_noop("It is not clear which of the frequency columns the levels belong to."),
            line=heading_line,
        )


def with_line_columns(table: Table, headings: list[Heading], cells: Cells) -> list[Heading]:
    """The headings, with each unread column that mixes lines set to part the rows by line."""
    new_headings = list(headings)
    for column, heading in enumerate(headings):
        is_unread = heading.role in (Role.OTHER, Role.UNKNOWN, Role.EMPTY)
        if is_unread and cells.name_several_lines(column, table.headings[column]):
            new_headings[column] = replace(heading, role=Role.SERIES)
    return new_headings


def _revise_by_first_row(heading: Heading, column: int, first: Row) -> Heading:
    cell = first.cell(column)
    if heading.role in (Role.EMPTY, Role.UNKNOWN) and column > 0 and is_unit(cell):
        return replace(heading, role=Role.UNIT)
    if heading.role is Role.EMPTY and column > 0 and is_quantity(cell):  # the first may be a row number
        raise UnreadableFile(
            gettext_noop("Column {column} has numbers but no heading."), line=first.line, column=column + 1
        )
    if heading.role is Role.SERIES and is_quantity(cell):
        return replace(heading, role=Role.UNKNOWN)  # a phase angle, a line number, or the line's level
    if heading.role is Role.LEVEL and cell.lower() in ("pass", "fail", "ok", "ng", "合格", "不合格"):
        return replace(heading, role=Role.OTHER)  # "Result"
    if heading.role in (Role.LEVEL, Role.UNKNOWN) and heading.unit is None:
        _number, unit_text = split_unit(cell)
        return replace(heading, unit=level_unit(unit_text))
    return heading

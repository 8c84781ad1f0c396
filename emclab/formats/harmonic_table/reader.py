"""Turns a file's bytes into the currents of each phase, in amperes."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

from emclab.formats import remarks
from emclab.formats.columns import Columns, read_columns
from emclab.formats.flags import overloads_in
from emclab.formats.harmonic_table.headings import HIGHEST_ORDER, Heading, Role, order_in, phase_in, words
from emclab.formats.harmonic_table.locator import CLOCK, Table, find_table
from emclab.formats.harmonic_table.times import read_interval
from emclab.formats.harmonic_table.units import Units
from emclab.formats.messages import Message, UnreadableFile, gettext_noop
from emclab.formats.numbers import excerpt, is_quantity
from emclab.formats.readers import open_sheet
from emclab.formats.sheet import Row

# By order: one steady value, or values over time.
Currents = dict[int, float | list[float]]

MOST_ROWS = 20_000
_PHASE_IN_TITLE = re.compile(
    r"(?:(?<![-\w])(?<!single )(?<!three )phase|相别|相序)[\s:=]*(l[123]|[abc])\b"
    r"|(?<![a-z])(l[123]|[abc]) *相"
)


@dataclass(frozen=True)
class HarmonicTable:
    # By L, L1, L2 or L3; or under None alone, where the table names no phase.
    phases: dict[str | None, Currents]
    interval_s: float | None
    warnings: tuple[Message, ...]


def read_harmonic_table(
    data: bytes, unit: str | None = None, default_unit: str | None = None
) -> HarmonicTable:
    """Read each phase's harmonic currents, in amperes, for orders 1 to 40.

    The table must agree with `unit`. `default_unit` holds where it is silent. A refusal is an UnreadableFile.
    """
    sheet, sheet_warnings = open_sheet(data)
    table = find_table(sheet)
    _check_notes(table)
    lines = []
    for row in sheet.rows(table.body.start, table.body.stop):
        lines.append(row.line)
        if len(lines) > MOST_ROWS:
            raise UnreadableFile(gettext_noop("The table has more than {limit} rows."), limit=MOST_ROWS)
    reader = _Reader(table, Units(table.notes, unit, default_unit), lines)
    if reader.over_time:
        interval_s, time_warnings = read_interval(table, reader.columns)
        phases = reader.read_by_time()
    else:
        interval_s = None
        time_warnings = []
        phases = reader.read_by_order()
    if not phases:
        raise UnreadableFile(gettext_noop("No rows with an order and a current were found."))
    if None in phases:
        title_phase = _phase_in_titles(table)
        if title_phase:
            phases = {title_phase: phases[None]}
    warnings = (*sheet_warnings, *table.doubts, *time_warnings, *reader.warnings())
    return HarmonicTable(phases, interval_s, warnings)


def _check_notes(table: Table) -> None:
    """Refuse a note that looks like a row of data.

    Among rows parted by commas, "H39 0.5" is one cell of text, and would be lost as a note.
    """
    for row in table.notes:
        label, _space, rest = " ".join(row.cells).partition(" ")
        if order_in(label.rstrip(":")) and not label[:2].isalpha() and is_quantity(rest):
            cause = gettext_noop("“{text}” looks like data, but is not laid out like the table's other rows.")
            raise UnreadableFile(cause, line=row.line, text=excerpt(f"{label} {rest}"))


def _phase_in_titles(table: Table) -> str | None:
    """Return the one phase that the titles and notes name, if they all agree."""
    phases = set()
    for row in table.notes:
        for groups in _PHASE_IN_TITLE.findall(" ".join(row.cells).lower()):
            phases.add(phase_in("".join(groups)))
    return phases.pop() if len(phases) == 1 else None


def _current_columns(table: Table, first: Row) -> list[int]:
    """Return the columns of measured currents. Refuse headings that leave a doubt which those are."""
    headings = _headings_without_neutral(table)
    order_columns = [column for column, heading in headings.items() if heading.role is Role.ORDER]
    if len(order_columns) > 1:
        cause = gettext_noop("“{names}” all look like orders. Keep the orders in one column.")
        raise _refusal_of_headings(cause, table, order_columns)
    for column, heading in headings.items():
        if heading.role is Role.UNKNOWN and (heading.unit or is_quantity(first.cell(column))):
            cause = gettext_noop(
                "“{names}” may or may not be the measured current. Rename or delete the column."
            )
            raise _refusal_of_headings(cause, table, [column])
    current_columns = [column for column, heading in headings.items() if heading.role is Role.CURRENT]
    if not current_columns:
        cause = gettext_noop("None of “{names}” is a column of currents. Name it, say, “Current (A)”.")
        raise _refusal_of_headings(cause, table, list(headings)[:8])
    for position, column in enumerate(current_columns):
        for earlier in current_columns[:position]:
            if _may_be_same_current(headings[column], headings[earlier]):
                cause = gettext_noop(
                    "“{names}” may be currents of the same phase. "
                    "Keep one, or name their phases L1, L2 and L3."
                )
                raise _refusal_of_headings(cause, table, [earlier, column])
    return current_columns


def _headings_without_neutral(table: Table) -> dict[int, Heading]:
    """Return the headings by column. Beside the phases, N and In are the neutral, and are left out."""
    names_phases = any(heading.phase for heading in table.headings)
    headings = {}
    for column, heading in enumerate(table.headings):
        may_be_neutral = not heading.phase and words(heading.text)[:1] in (["n"], ["in"])
        if names_phases and may_be_neutral and column != table.key:
            continue
        headings[column] = heading
    return headings


def _may_be_same_current(heading: Heading, other: Heading) -> bool:
    only_one_names_phase = (heading.phase is None) != (other.phase is None)
    return only_one_names_phase or (heading.phase == other.phase and heading.order == other.order)


def _refusal_of_headings(cause: str, table: Table, columns: list[int]) -> UnreadableFile:
    names = "”, “".join(excerpt(table.headings[column].text) for column in columns)
    return UnreadableFile(cause, line=table.heading_line, names=names)


class _Reader:
    def __init__(self, table: Table, units: Units, lines: list[int]) -> None:
        self.table = table
        self.units = units
        self.lines = lines  # the file's line for each row
        self.over_time = table.headings[table.key].role is Role.TIME
        self.empty_orders: set[int] = set()
        first = next(table.body.sheet.rows(table.body.start))
        self.current_columns = _current_columns(table, first)
        self.unit_columns: list[int] = []
        self.phase_columns: list[int] = []
        for column, heading in enumerate(table.headings):
            if heading.role is Role.UNIT:
                self.unit_columns.append(column)
            # Under "Phase", numbers are angles.
            if heading.role is Role.PHASE and phase_in(first.cell(column)):
                self.phase_columns.append(column)

        number_columns = list(self.current_columns)
        word_columns = self.unit_columns + self.phase_columns
        has_elapsed_times = self.over_time and not CLOCK.fullmatch(first.cell(table.key))
        if has_elapsed_times:
            number_columns.append(table.key)
        else:
            word_columns.append(table.key)
        may_be_absent = () if self.over_time else self.current_columns
        self.columns: Columns = read_columns(
            table.body, number_columns, word_columns, may_be_absent=may_be_absent
        )
        self._known_units: dict[tuple[int, tuple[str, ...]], str] = {}

    def read_by_order(self) -> dict[str | None, Currents]:
        phases: dict[str | None, Currents] = {}
        seen_orders = set()
        for row, cell in enumerate(self.columns.words[self.table.key].tolist()):
            order = _checked_order(order_in(cell), cell, self.lines[row])
            for column in self.current_columns:
                phase = self._phase(column, row)
                if (phase, order) in seen_orders:
                    cause = gettext_noop("Order {order} is given twice.")
                    raise UnreadableFile(cause, line=self.lines[row], order=order)
                seen_orders.add((phase, order))
                if math.isnan(self.columns.numbers[column][row]):
                    self.empty_orders.add(order)
                else:
                    phases.setdefault(phase, {})[order] = self._amperes(column, row)
        return phases

    def read_by_time(self) -> dict[str | None, Currents]:
        phases: dict[str | None, Currents] = {}
        rows = range(len(self.lines))
        for column in self.current_columns:
            heading = self.table.headings[column]
            order = _checked_order(heading.order, heading.text, self.table.heading_line)
            column_phases = {self._phase(column, row) for row in rows}
            if len(column_phases) > 1:
                raise UnreadableFile(gettext_noop("The rows are of several phases. Make a table for each."))
            phase = column_phases.pop()
            phases.setdefault(phase, {})[order] = [self._amperes(column, row) for row in rows]
        return phases

    def warnings(self) -> Iterator[Message]:
        used_columns = {self.table.key, *self.current_columns, *self.unit_columns, *self.phase_columns}
        unread_headings = {
            column: heading.text
            for column, heading in enumerate(self.table.headings)
            if column not in used_columns
        }
        body = self.table.body
        yield from overloads_in(body.sheet.rows(body.start, body.stop), unread_headings)
        names = [excerpt(name) for name in unread_headings.values() if name]
        if names:
            yield Message(remarks.COLUMNS_LEFT_OUT, {"names": ", ".join(names)})
        if self.empty_orders:
            yield Message(remarks.EMPTY_ORDERS, {"orders": ", ".join(map(str, sorted(self.empty_orders)))})

    def _phase(self, column: int, row: int) -> str | None:
        phase = self.table.headings[column].phase
        for phase_column in self.phase_columns:
            cell = str(self.columns.words[phase_column][row])
            cell_phase = phase_in(cell)
            if not cell_phase or phase not in (None, cell_phase):
                cause = gettext_noop("“{text}” does not name this row's phase: L, L1, L2 or L3.")
                raise UnreadableFile(cause, line=self.lines[row], text=excerpt(cell))
            phase = cell_phase
        return phase

    def _amperes(self, column: int, row: int) -> float:
        value = float(self.columns.numbers[column][row])
        if value < 0:
            cause = gettext_noop("A current cannot be negative: {value}.")
            raise UnreadableFile(cause, line=self.lines[row], value=f"{value:g}")
        value = abs(value)  # "-0" is no negative current
        if self._unit(column, row) == "A":
            return value
        # Through the digits, so that 107.1 mA is 0.1071 A and not a neighbouring float.
        return float(f"{value / 1000:.15g}")

    def _unit(self, column: int, row: int) -> str:
        """Return "A" or "mA" for a cell, from what follows its number and from the columns of units."""
        texts = []
        if column in self.columns.units:
            texts.append(str(self.columns.units[column][row]))
        for unit_column in self.unit_columns:
            texts.append(str(self.columns.words[unit_column][row]))
        key = column, tuple(texts)
        if key not in self._known_units:
            self._known_units[key] = self.units.of(self.table.headings[column], texts, self.lines[row])
        return self._known_units[key]


def _checked_order(order: int | None, text: str, line: int) -> int:
    if order is None or not 1 <= order <= HIGHEST_ORDER:
        cause = gettext_noop("“{text}” is not an order from 1 to 40. The standard limits orders 2 to 40.")
        raise UnreadableFile(cause, line=line, text=excerpt(text))
    return order

"""From a file's bytes to the currents of each phase, in amperes."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

from emclab.formats import remarks
from emclab.formats.columns import Columns, read_columns
from emclab.formats.flags import overloads_in
from emclab.formats.harmonic_table.headings import HIGHEST_ORDER, Role, order_in, phase_in, words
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
    """The table must agree with `unit`. `default_unit` holds where it is silent. Raises UnreadableFile."""
    sheet, sheet_warnings = open_sheet(data)
    table = find_table(sheet)
    _check_notes(table)
    rows = []
    for row in sheet.rows(table.body.start, table.body.stop):
        rows.append(row.line)
        if len(rows) > MOST_ROWS:
            raise UnreadableFile(gettext_noop("The table has more than {limit} rows."), limit=MOST_ROWS)
    reader = _Reader(table, Units(table.notes, unit, default_unit), rows)
    interval_s, warnings = read_interval(table, reader.columns) if reader.over_time else (None, [])
    phases = reader.by_time() if reader.over_time else reader.by_order()
    if not phases:
        raise UnreadableFile(gettext_noop("No rows with an order and a current were found."))
    if None in phases and (named := _phase_in_titles(table)):
        phases = {named: phases[None]}
    return HarmonicTable(phases, interval_s, (*sheet_warnings, *table.doubts, *warnings, *reader.warnings()))


def _check_notes(table: Table) -> None:
    """Among rows parted by commas, "H39 0.5" is one cell of text, and would be lost as a note."""
    for row in table.notes:
        label, _space, rest = " ".join(row.cells).partition(" ")
        if order_in(label.rstrip(":")) and not label[:2].isalpha() and is_quantity(rest):
            cause = gettext_noop("“{text}” looks like data, but is not laid out like the table's other rows.")
            raise UnreadableFile(cause, line=row.line, text=excerpt(f"{label} {rest}"))


def _phase_in_titles(table: Table) -> str | None:
    found = [_PHASE_IN_TITLE.findall(" ".join(row.cells).lower()) for row in table.notes]
    names = {phase_in("".join(groups)) for matches in found for groups in matches}
    return names.pop() if len(names) == 1 else None


def _current_columns(table: Table, first: Row) -> list[int]:
    def refusal(cause: str, *columns: int) -> UnreadableFile:
        names = "”, “".join(excerpt(table.headings[column].text) for column in columns)
        return UnreadableFile(cause, line=table.heading_line, names=names)

    headings = dict(enumerate(table.headings))
    if any(heading.phase for heading in table.headings):
        # Beside the phases, N and In are the neutral.
        for column, heading in list(headings.items()):
            if column != table.key and not heading.phase and words(heading.text)[:1] in (["n"], ["in"]):
                del headings[column]
    if len(keys := [column for column, one in headings.items() if one.role is Role.ORDER]) > 1:
        raise refusal(gettext_noop("“{names}” all look like orders. Keep the orders in one column."), *keys)
    unknown = [column for column, one in headings.items() if one.role is Role.UNKNOWN]
    if doubtful := [column for column in unknown if headings[column].unit or is_quantity(first.cell(column))]:
        cause = gettext_noop("“{names}” may or may not be the measured current. Rename or delete the column.")
        raise refusal(cause, doubtful[0])
    currents = [column for column, one in headings.items() if one.role is Role.CURRENT]
    if not currents:
        cause = gettext_noop("None of “{names}” is a column of currents. Name it, say, “Current (A)”.")
        raise refusal(cause, *list(headings)[:8])
    for position, column in enumerate(currents):
        for earlier in currents[:position]:
            one, other = headings[column], headings[earlier]
            alike = (one.phase, one.order) == (other.phase, other.order)
            if alike or (one.phase is None) != (other.phase is None):
                cause = gettext_noop(
                    "“{names}” may be currents of the same phase. "
                    "Keep one, or name their phases L1, L2 and L3."
                )
                raise refusal(cause, earlier, column)
    return currents


class _Reader:
    def __init__(self, table: Table, units: Units, lines: list[int]) -> None:
        self.table, self.units, self.lines = table, units, lines
        self.over_time = table.headings[table.key].role is Role.TIME
        self.empty: set[int] = set()
        first = next(table.body.sheet.rows(table.body.start))
        self.currents = _current_columns(table, first)
        roles = dict(enumerate(heading.role for heading in table.headings))
        self.unit_columns = [column for column, role in roles.items() if role is Role.UNIT]
        # Under "Phase", numbers are angles.
        self.phase_columns = [
            column for column, role in roles.items() if role is Role.PHASE and phase_in(first.cell(column))
        ]
        numbers, texts = list(self.currents), self.unit_columns + self.phase_columns
        is_elapsed = self.over_time and not CLOCK.fullmatch(first.cell(table.key))
        (numbers if is_elapsed else texts).append(table.key)
        may_be_absent = () if self.over_time else self.currents
        self.columns: Columns = read_columns(table.body, numbers, texts, may_be_absent=may_be_absent)
        self._known_units: dict[tuple[int, tuple[str, ...]], str] = {}

    def by_order(self) -> dict[str | None, Currents]:
        phases: dict[str | None, Currents] = {}
        seen = set()
        for row, cell in enumerate(self.columns.words[self.table.key].tolist()):
            order = _checked_order(order_in(cell), cell, self.lines[row])
            for column in self.currents:
                phase = self._phase(column, row)
                if (phase, order) in seen:
                    cause = gettext_noop("Order {order} is given twice.")
                    raise UnreadableFile(cause, line=self.lines[row], order=order)
                seen.add((phase, order))
                if math.isnan(self.columns.numbers[column][row]):
                    self.empty.add(order)
                else:
                    phases.setdefault(phase, {})[order] = self._amperes(column, row)
        return phases

    def by_time(self) -> dict[str | None, Currents]:
        phases: dict[str | None, Currents] = {}
        rows = range(len(self.lines))
        for column in self.currents:
            heading = self.table.headings[column]
            order = _checked_order(heading.order, heading.text, self.table.heading_line)
            phase, *others = {self._phase(column, row) for row in rows}
            if others:
                raise UnreadableFile(gettext_noop("The rows are of several phases. Make a table for each."))
            phases.setdefault(phase, {})[order] = [self._amperes(column, row) for row in rows]
        return phases

    def warnings(self) -> Iterator[Message]:
        read = {self.table.key, *self.currents, *self.unit_columns, *self.phase_columns}
        unread = {at: heading.text for at, heading in enumerate(self.table.headings) if at not in read}
        body = self.table.body
        yield from overloads_in(body.sheet.rows(body.start, body.stop), unread)
        if names := [name for name in unread.values() if name]:
            yield Message(remarks.COLUMNS_LEFT_OUT, {"names": ", ".join(map(excerpt, names))})
        if self.empty:
            yield Message(remarks.EMPTY_ORDERS, {"orders": ", ".join(map(str, sorted(self.empty)))})

    def _phase(self, column: int, row: int) -> str | None:
        phase = self.table.headings[column].phase
        for cell in (str(self.columns.words[at][row]) for at in self.phase_columns):
            if not phase_in(cell) or phase not in (None, phase_in(cell)):
                cause = gettext_noop("“{text}” does not name this row's phase: L, L1, L2 or L3.")
                raise UnreadableFile(cause, line=self.lines[row], text=excerpt(cell))
            phase = phase_in(cell)
        return phase

    def _amperes(self, column: int, row: int) -> float:
        value = float(self.columns.numbers[column][row])
        if value < 0:
            cause = gettext_noop("A current cannot be negative: {value}.")
            raise UnreadableFile(cause, line=self.lines[row], value=f"{value:g}")
        beside = [self.columns.units[column]] if column in self.columns.units else []
        said = tuple(
            str(cells[row]) for cells in (*beside, *(self.columns.words[at] for at in self.unit_columns))
        )
        if (column, said) not in self._known_units:
            self._known_units[column, said] = self.units.of(
                self.table.headings[column], said, self.lines[row]
            )
        # Through the digits, so that 107.1 mA is 0.1071 A and not a neighbouring float.
        return abs(value if self._known_units[column, said] == "A" else float(f"{value / 1000:.15g}"))


def _checked_order(order: int | None, text: str, line: int) -> int:
    if order is None or not 1 <= order <= HIGHEST_ORDER:
        cause = gettext_noop("“{text}” is not an order from 1 to 40. The standard limits orders 2 to 40.")
        raise UnreadableFile(cause, line=line, text=excerpt(text))
    return order

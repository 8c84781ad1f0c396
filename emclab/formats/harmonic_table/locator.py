"""Where the table lies among titles and notes, and what its columns are called."""

import re
from dataclasses import dataclass

from emclab.formats.columns import Body
from emclab.formats.flags import closing_messages, flags_in
from emclab.formats.harmonic_table.headings import (
    CURRENT_UNITS,
    NOT_A_CURRENT,
    SECONDS,
    Heading,
    Role,
    order_in,
    phase_in,
    read_headings,
    words,
)
from emclab.formats.limits import MAX_HEAD_LINES
from emclab.formats.messages import Message, UnreadableFile, gettext_noop
from emclab.formats.numbers import excerpt, is_quantity
from emclab.formats.sheet import SPACES, Row, Sheet
from emclab.formats.table_locator import aligned_by_spaces, find_footer

CLOCK = re.compile(r"(?:(\d{4})[-/](\d\d?)[-/](\d\d?)[ T])?(\d\d?):([0-5]\d):([0-5]\d(?:[.,]\d+)?)")
_RULE = re.compile(r"[-=_*+:| ]*")
_TOTAL = re.compile(r"(?i)(?:i?[-_ ]?thd|thc|pohc|pwhd|total|i?rms|总|合计)")
_SPACE_BEFORE_UNIT = re.compile(r"(?i)(?<=\d) +(?=(?:m?a|m?s|%|毫?安|次)(?:\s|$))")
_MOST_HEADING_ROWS = 3
_MOST_TOTALS = 20


@dataclass(frozen=True)
class Table:
    # Titles and notes, above and below.
    notes: list[Row]
    headings: list[Heading]
    heading_line: int
    # The column of orders or of times.
    key: int
    body: Body

    @property
    def doubts(self) -> list[Message]:
        """The messages for what titles and closing notes say against the readings. A total is no note."""
        above = [row for row in self.notes if row.line <= self.body.start]
        below = [row for row in self.notes if row.line > self.body.start and not _TOTAL.match(row.cells[0])]
        return [*flags_in(above), *closing_messages(below)]


def find_table(sheet: Sheet) -> Table:
    rows = _prepare_head(sheet)
    for top, row in enumerate(rows):
        if _is_data(row):
            return _table_without_headings(sheet, rows[:top], row)
        if table := _table_with_headings(sheet, rows, top):
            return table
    raise UnreadableFile(gettext_noop("No rows with an order and a current were found."))


def _prepare_head(sheet: Sheet) -> list[Row]:
    """Return the first rows, after settling the sheet's separator and joining units to their numbers."""
    # "H3 2.3" has only one number, and so gave no separator a vote.
    if all(len(row.cells) == 1 for row in sheet.rows(0, MAX_HEAD_LINES)):
        sheet.separator = SPACES
    if sheet.separator == SPACES:
        sheet.lines = [
            _SPACE_BEFORE_UNIT.sub("", sheet.text(position)) for position in range(len(sheet.lines))
        ]
    return list(sheet.rows(0, MAX_HEAD_LINES))


def _is_data(row: Row) -> bool:
    first, *rest = (cell for cell in row.cells if cell)
    return (is_quantity(first) or order_in(first) is not None) and any(map(is_quantity, rest))


def _find_key_column(names: list[str]) -> int | None:
    """Return the column of orders, or else that of times if other headings name orders."""
    roles = [heading.role for heading in read_headings(names)]
    if Role.ORDER in roles:
        return roles.index(Role.ORDER)
    names_orders = any(heading.order is not None for heading in read_headings(names, over_time=True))
    if Role.TIME in roles and names_orders:
        return roles.index(Role.TIME)
    return None


def _table_with_headings(sheet: Sheet, rows: list[Row], top: int) -> Table | None:
    """Return the table whose headings are in `rows[top]`, or None if that row holds no headings."""
    if _find_key_column(rows[top].cells) is None:
        return None
    bottom = top + 1
    while bottom < min(len(rows), top + _MOST_HEADING_ROWS) and _continues_heading(rows[bottom]):
        bottom += 1
    if bottom == len(rows) or not any(map(is_quantity, rows[bottom].cells)):
        return None
    first = rows[bottom]
    heading_rows = [row for row in rows[top:bottom] if not _RULE.fullmatch("".join(row.cells))]
    if sheet.separator == SPACES:
        # A title may have the word "harmonics" in it. Only what stands right above data is a heading.
        if not _is_order_or_time(first.cells[0]) and phase_in(first.cells[0]) is None:
            return None
        heading_rows = [aligned_by_spaces(sheet, row, len(first.cells)) for row in heading_rows]
    key = _find_key_column(heading_rows[0].cells)
    if key is None or len(heading_rows[0].cells) < 2:
        return None
    if not _is_order_or_time(first.cell(key)) and sum(map(is_quantity, first.cells)) < 2:
        return None
    # Groups above the names, such as L1 over "Current" and "Limit", or "Limit" over L1.
    if top > 0 and _is_group_row(rows[top - 1], key):
        top -= 1
        heading_rows.insert(0, rows[top])
    names = _joined_names(heading_rows, key)
    over_time = read_headings(names)[key].role is Role.TIME
    headings = read_headings(names, over_time=over_time)
    if headings[key].role not in (Role.ORDER, Role.TIME):
        return None
    stop, footer = _find_footer_and_totals(sheet, first)
    body = Body(sheet, first.line - 1, stop, len(headings))
    return Table(rows[:top] + footer, headings, rows[top].line, key, body)


def _is_order_or_time(cell: str) -> bool:
    return is_quantity(cell) or order_in(cell) is not None or bool(CLOCK.fullmatch(cell))


def _is_group_row(row: Row, key: int) -> bool:
    return len(row.cells) > key + 1 and not row.cell(key) and not any(map(is_quantity, row.cells))


def _continues_heading(row: Row) -> bool:
    """Whether the row is a rule, a row of units, or names under their groups."""
    if any(map(is_quantity, row.cells)):
        return False
    under_key = words(row.cells[0])
    return not under_key or (len(row.cells) > 1 and set(under_key) <= {*SECONDS, "n", "h", "次"})


def _joined_names(heading_rows: list[Row], key: int) -> list[str]:
    """Return each column's name, joined from the rows of headings from top to bottom."""
    names = [""] * max(len(row.cells) for row in heading_rows)
    for depth, row in enumerate(heading_rows):
        merged_text = ""
        for column in range(len(names)):
            # A merged cell is saved once, at its left end.
            has_name_below = any(lower.cell(column) for lower in heading_rows[depth + 1 :])
            may_be_merged = has_name_below and column not in (key, key + 1)
            if row.cell(column) or not may_be_merged:
                merged_text = row.cell(column)
            names[column] = f"{names[column]} {merged_text}".strip()
    return names


def _find_footer_and_totals(sheet: Sheet, first: Row) -> tuple[int, list[Row]]:
    """Return where the data stop, before any totals such as THD, and the closing notes."""
    stop, footer = find_footer(sheet, first)
    last_rows = list(sheet.rows(max(first.line, stop - _MOST_TOTALS), stop))
    for row in reversed(last_rows):
        if not _TOTAL.match(row.cells[0]):
            break
        stop = row.line - 1
    return stop, footer


def _table_without_headings(sheet: Sheet, above: list[Row], first: Row) -> Table:
    for row in above:
        text = " ".join(row.cells)
        # Either headings that were not understood, or a damaged row.
        in_columns = len(row.cells) > 1 if sheet.separator != SPACES else len(row.cells) == len(first.cells)
        is_title = not text[0].isdigit() and (not in_columns or re.match(r"#\s|\D+:", text))
        names_time = re.search(r"(?i)(\btime\b|时间)(?! *:)", text)
        if not is_title or NOT_A_CURRENT.search(text.lower()) or names_time:
            raise UnreadableFile(
                gettext_noop(
                    "“{text}” is not data, and no heading names a column of orders or of times. Put headings "
                    "such as “Order” and “Current (A)” directly above the data."
                ),
                line=row.line,
                text=excerpt(text),
            )
    filled_columns = [column for column, cell in enumerate(first.cells) if cell]
    roles = [Role.ORDER, Role.CURRENT]
    if first.cells[-1].lower() in CURRENT_UNITS:
        roles.append(Role.UNIT)
    if len(filled_columns) != len(roles):
        raise UnreadableFile(
            gettext_noop(
                "The row has {columns} values and there are no headings, so currents cannot be told from "
                "limits or phases. Add headings such as “Order” and “L1 (A)”, and write decimal points."
            ),
            line=first.line,
            columns=len(filled_columns),
        )
    role_by_column = dict(zip(filled_columns, roles, strict=True))
    headings = [Heading("", role_by_column.get(column, Role.OTHER)) for column in range(len(first.cells))]
    stop, footer = _find_footer_and_totals(sheet, first)
    body = Body(sheet, first.line - 1, stop, len(headings))
    return Table(above + footer, headings, first.line, filled_columns[0], body)

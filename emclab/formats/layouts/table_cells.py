"""What the cells of a table's other columns show about its levels."""

import re
from itertools import islice, product

from emclab.formats import remarks
from emclab.formats.columns import Body
from emclab.formats.detectors import detectors_in
from emclab.formats.flags import OVERLOAD_WORDS, is_overload_flag, overloads_in
from emclab.formats.headings import Heading, Role
from emclab.formats.line_names import are_several_lines, lines_in_column
from emclab.formats.messages import Message
from emclab.formats.numbers import excerpt
from emclab.formats.settings import Setting

# More than a table of final readings may have. A sweep that mixes lines turns back, and is refused.
_ROWS_TO_JUDGE_BY = 5000
_NUMBERED_LINES = {"0", "1", "2", "3", "4", "90"}
_PRINTED_ROUNDING_DB = 0.16  # of three numbers with one decimal each
_ROWS_TO_ADD_UP = 20
_UNREAD_ROLES = (Role.OTHER, Role.UNKNOWN, Role.EMPTY)


class Cells:
    """The texts in the first rows of a table. They are split only if a column is asked for."""

    def __init__(self, body: Body) -> None:
        self._body = body
        self._rows: list[list[str]] = []

    def of(self, column: int) -> list[str]:
        """Return the column's cells that are not empty."""
        if not self._rows:
            rows = self._body.sheet.rows(self._body.start, self._body.stop)
            self._rows = [row.cells for row in islice(rows, _ROWS_TO_JUDGE_BY)]
        return [cells[column] for cells in self._rows if column < len(cells) and cells[column]]

    def name_several_lines(self, column: int, heading: Heading) -> bool:
        """Whether the column holds L and N, or H and V. Whatever its heading, it then parts the rows."""
        cells = self.of(column)
        distinct_cells = set(cells)
        if heading.role is Role.SERIES and distinct_cells <= _NUMBERED_LINES:
            return 1 < len(distinct_cells) < len(cells)
        return len(distinct_cells) < 10 and are_several_lines(lines_in_column(distinct_cells).values())


def doubts_in_unread_columns(body: Body, headings: list[Heading], cells: Cells) -> list[Message]:
    """Return messages for an overload, or for several detectors, in the columns that are not read."""
    unread_columns = [column for column, heading in enumerate(headings) if heading.role in _UNREAD_ROLES]
    messages = _find_overloads(body, headings, unread_columns) if unread_columns else []
    for column in unread_columns:
        if len(_detectors_named(set(cells.of(column)))) > 1:
            messages.append(Message(remarks.UNREAD_DETECTORS, {"heading": excerpt(headings[column].text)}))
    return messages


def _detectors_named(texts: set[str]) -> set[str]:
    named_detectors = set()
    for text in texts:
        if text[0].isalpha():
            detectors, rest = detectors_in(text)
            if not rest.strip():
                named_detectors.update(detectors)
    return named_detectors


def _find_overloads(body: Body, headings: list[Heading], unread_columns: list[int]) -> list[Message]:
    names = {column: headings[column].text for column in unread_columns}
    # A scan may have millions of rows, so they are walked only where a quick search finds a flag.
    pattern = re.compile(OVERLOAD_WORDS)
    pieces = body.sheet.pieces(body.start, body.stop)
    if any(map(is_overload_flag, names.values())) or any(pattern.search(piece.lower()) for piece in pieces):
        return overloads_in(body.sheet.rows(body.start, body.stop), names)
    return []


def margins_add_up(body: Body, headings: list[Heading], level_column: int) -> bool:
    """Whether the table's own margins are taken from this column, which shows that it is the final level."""
    pairs = _limit_and_margin_columns(headings)
    if not pairs:
        return False
    rows_compared = 0
    for row in islice(body.sheet.rows(body.start, body.stop), _ROWS_TO_JUDGE_BY):
        level_db = _number_in(row.cell(level_column))
        if level_db is None:
            continue
        if not any(_is_margin_of(level_db, row.cell(limit), row.cell(margin)) for limit, margin in pairs):
            return False
        rows_compared += 1
        if rows_compared == _ROWS_TO_ADD_UP:
            break
    return rows_compared > 0


def _limit_and_margin_columns(headings: list[Heading]) -> list[tuple[int, int]]:
    """Return every pair of a column that may hold limits and another that may hold margins."""
    names = {
        column: heading.text.lower() for column, heading in enumerate(headings) if heading.role is Role.OTHER
    }
    limits = [column for column, name in names.items() if re.search("lim|lmt|限|标准", name)]
    margins = [column for column, name in names.items() if re.search("margin|over|delta|裕|余量|差值", name)]
    return [(limit, margin) for limit, margin in product(limits, margins) if limit != margin]


def _is_margin_of(level_db: float, limit_cell: str, margin_cell: str) -> bool:
    """Whether the margin is the distance from the level to the limit, with either sign."""
    limit_db = _number_in(limit_cell)
    margin_db = _number_in(margin_cell)
    if limit_db is None or margin_db is None:
        return False
    return abs(abs(limit_db - level_db) - abs(margin_db)) <= _PRINTED_ROUNDING_DB


def _number_in(cell: str) -> float | None:
    quantity = Setting(0, [cell]).quantity()
    return quantity[0] if quantity else None

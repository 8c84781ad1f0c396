"""What the cells of a table's other columns show about its levels."""

import re
from itertools import islice, permutations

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
_UNREAD = (Role.OTHER, Role.UNKNOWN, Role.EMPTY)


class Cells:
    """The texts in the first rows of a table. They are split only if a column is asked for."""

    def __init__(self, body: Body) -> None:
        self._body = body
        self._rows: list[list[str]] = []

    def of(self, column: int) -> list[str]:
        if not self._rows:
            rows = self._body.sheet.rows(self._body.start, self._body.stop)
            self._rows = [row.cells for row in islice(rows, _ROWS_TO_JUDGE_BY)]
        return [cells[column] for cells in self._rows if column < len(cells) and cells[column]]

    def name_several_lines(self, column: int, heading: Heading) -> bool:
        """Whatever its heading, a column that holds L and N, or H and V, parts the rows."""
        cells = self.of(column)
        distinct = set(cells)
        if heading.role is Role.SERIES and distinct <= _NUMBERED_LINES:
            return 1 < len(distinct) < len(cells)
        return len(distinct) < 10 and are_several_lines(lines_in_column(distinct).values())


def doubts_in_unread_columns(body: Body, headings: list[Heading], cells: Cells) -> list[Message]:
    unread = [column for column, heading in enumerate(headings) if heading.role in _UNREAD]
    messages = _overloads(body, headings, unread) if unread else []
    for column in unread:
        if len(_detectors_named(set(cells.of(column)))) > 1:
            messages.append(Message(remarks.UNREAD_DETECTORS, {"heading": excerpt(headings[column].text)}))
    return messages


def _detectors_named(texts: set[str]) -> set[str]:
    named = set()
    for text in texts:
        if text[0].isalpha():
            detectors, rest = detectors_in(text)
            if not rest.strip():
                named.update(detectors)
    return named


def _overloads(body: Body, headings: list[Heading], unread: list[int]) -> list[Message]:
    """Walks the rows only where a quick search finds a flag, since a scan may have millions."""
    names = {column: headings[column].text for column in unread}
    words = re.compile(OVERLOAD_WORDS)
    pieces = body.sheet.pieces(body.start, body.stop)
    if any(map(is_overload_flag, names.values())) or any(words.search(piece.lower()) for piece in pieces):
        return overloads_in(body.sheet.rows(body.start, body.stop), names)
    return []


def margins_add_up(body: Body, headings: list[Heading], level_column: int) -> bool:
    """Whether the table's own margins are taken from this column, which shows that it is the final level."""
    others = [column for column, heading in enumerate(headings) if heading.role is Role.OTHER]
    limits = [column for column in others if re.search("lim|lmt|限|标准", headings[column].text.lower())]
    margins = [
        column
        for column in others
        if re.search("margin|over|delta|裕|余量|差值", headings[column].text.lower())
    ]
    pairs = [pair for pair in permutations(others, 2) if pair[0] in limits and pair[1] in margins]
    compared = 0
    for row in islice(body.sheet.rows(body.start, body.stop), _ROWS_TO_JUDGE_BY if pairs else 0):
        if (level_db := _number(row.cell(level_column))) is None:
            continue
        numbers = [(_number(row.cell(limit)), _number(row.cell(margin))) for limit, margin in pairs]
        if not any(
            abs(abs(limit_db - level_db) - abs(margin_db)) <= _PRINTED_ROUNDING_DB
            for limit_db, margin_db in numbers
            if limit_db is not None and margin_db is not None
        ):
            return False
        compared += 1
        if compared == _ROWS_TO_ADD_UP:
            break
    return compared > 0


def _number(cell: str) -> float | None:
    quantity = Setting(0, [cell]).quantity()
    return quantity[0] if quantity else None

"""The body of a table as arrays. Every row is read, or the file is refused at that row."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from emclab.formats.limits import MAX_POINTS
from emclab.formats.lines import lines_in
from emclab.formats.messages import UnreadableFile, gettext_noop
from emclab.formats.numbers import (
    DECIMAL_COMMA,
    DECIMAL_POINT,
    Notation,
    ambiguous_number,
    excerpt,
    is_quantity,
    not_a_number,
    notation_of,
    python_spelling,
    split_unit,
)
from emclab.formats.plain_decimals import read_plain_decimals
from emclab.formats.sheet import SPACES, Row, Sheet

_SAMPLE_ROWS = 100
_LONGEST_WORD = 24
_ABSENT = re.compile(r"[- ]*|/|n/?a", re.IGNORECASE)


@dataclass(frozen=True)
class Body:
    """The rows in `sheet.lines[start:stop]`, each of which has at most `width` cells."""

    sheet: Sheet
    start: int
    stop: int
    width: int

    def line_of(self, row: int) -> int:
        return next(islice(self.sheet.rows(self.start, self.stop), row, None)).line


@dataclass
class Columns:
    """Keyed by column, from 0. An absent number is NaN, which no cell can spell."""

    numbers: dict[int, NDArray[np.float64]] = field(default_factory=dict)
    words: dict[int, NDArray[np.str_]] = field(default_factory=dict)
    # What follows the number in each cell, for the columns in which anything does.
    units: dict[int, NDArray[np.str_]] = field(default_factory=dict)


def read_columns(
    body: Body, numbers: Sequence[int], words: Sequence[int] = (), *, may_be_absent: Collection[int] = ()
) -> Columns:
    sample = list(islice(body.sheet.rows(body.start, body.stop), _SAMPLE_ROWS))
    if not sample:
        raise UnreadableFile(gettext_noop("No data follow this line."), line=max(body.start, 1))
    if (body.stop - body.start) * (len(numbers) + len(words) - 1) > MAX_POINTS + 1:
        raise too_many_points()
    _check_last_number(body, numbers)
    in_bulk = _read_in_bulk(body, sample, numbers, words) if len(sample) == _SAMPLE_ROWS else None
    return in_bulk or _read_by_cell(body, numbers, words, may_be_absent)


def too_many_points() -> UnreadableFile:
    return UnreadableFile(gettext_noop("The file has more than {limit} points."), limit=MAX_POINTS)


def _read_in_bulk(
    body: Body, sample: list[Row], numbers: Sequence[int], words: Sequence[int]
) -> Columns | None:
    """None unless the body is so regular that reading it cell by cell would give the same."""
    separator = body.sheet.separator
    stop = body.stop
    while not body.sheet.cells(stop - 1):
        stop -= 1
    pieces = list(body.sheet.pieces(sample[0].line - 1, stop))
    notations = {notation_of(row.cell(column)) for row in sample for column in numbers}
    if any('"' in piece or "\x00" in piece or not piece.isascii() for piece in pieces):
        return None
    has_point = any("." in piece for piece in pieces)
    if Notation.COMMA in notations and not has_point:
        pieces = [piece.replace(",", ".") for piece in pieces]
    elif separator == ";" and Notation.POINT not in notations and has_point:
        return None

    delimiter = None if separator == SPACES else separator
    count = len(next(lines_in(pieces)).split(delimiter))
    if count < body.width or (delimiter is None and (count != body.width or count != len(numbers))):
        return None
    is_numeric = delimiter is not None and count == body.width and not words
    if is_numeric and (plain := read_plain_decimals(pieces, separator, count)):
        return Columns({column: plain[column] for column in numbers})
    kinds = ["f8" if column in numbers else "S1" for column in range(count)]
    for column in words:
        kinds[column] = f"S{_LONGEST_WORD}"
    kinds[body.width :] = ["S2"] * (count - body.width)
    try:
        table = np.loadtxt(
            lines_in(pieces), np.dtype(",".join(kinds) + ","), comments=None, delimiter=delimiter, ndmin=1
        )
    except ValueError:
        return None
    columns = Columns({column: np.ascontiguousarray(table[f"f{column}"]) for column in numbers})
    if not all(np.isfinite(values).all() for values in columns.numbers.values()):
        return None
    if not all(np.isin(table[f"f{column}"], [b"", b" "]).all() for column in range(body.width, count)):
        return None
    for column in words:
        longest = np.strings.str_len(table[f"f{column}"]).max()
        if longest == _LONGEST_WORD:
            return None
        columns.words[column] = np.strings.strip(table[f"f{column}"]).astype(f"U{max(longest, 1)}")
    return columns


@dataclass
class _NumberColumn:
    may_be_absent: bool
    texts: list[str] = field(default_factory=list)
    units: dict[int, str] = field(default_factory=dict)
    # The line and text of the first number in each notation.
    seen: dict[Notation, tuple[int, str]] = field(default_factory=dict)

    def add(self, cell: str, line: int, column: int) -> None:
        text, unit = split_unit(cell)
        notation = notation_of(text)
        if notation is not None and len(unit) < _LONGEST_WORD:
            if notation not in self.seen:
                self.seen[notation] = (line, text)
            if unit:
                self.units[len(self.texts)] = unit
            self.texts.append(text)
        elif not _ABSENT.fullmatch(cell):
            raise not_a_number(cell, line)
        elif self.may_be_absent:
            self.texts.append("nan")
        else:
            raise no_value(column, line)

    def has_decimal_comma(self, in_table: set[Notation], separator: str) -> bool:
        """Settles what "1,234" and "1.234" mean from the numbers around them, or refuses."""
        points, commas = self.seen.keys() & DECIMAL_POINT, self.seen.keys() & DECIMAL_COMMA
        if points and commas:
            line, text = max(min(self.seen[each] for each in kind) for kind in (points, commas))
            raise UnreadableFile(
                gettext_noop("“{text}” has another decimal mark than the numbers above it."),
                line=line,
                text=text,
            )
        if Notation.UNSURE_COMMA in self.seen and not commas and Notation.GROUPED_POINT not in points:
            if in_table & (DECIMAL_POINT | {Notation.UNSURE_POINT}) or not in_table & DECIMAL_COMMA:
                line, text = self.seen[Notation.UNSURE_COMMA]
                raise ambiguous_number(text, line)
            return True
        if Notation.UNSURE_POINT in self.seen and not points and Notation.GROUPED_COMMA not in commas:
            # Semicolons are the separator of countries where the point groups thousands.
            doubt = separator == ";" and not in_table & DECIMAL_POINT
            if doubt or in_table & DECIMAL_COMMA:
                line, text = self.seen[Notation.UNSURE_POINT]
                raise ambiguous_number(text, line)
        return bool(commas)


def no_value(column: int, line: int) -> UnreadableFile:
    return UnreadableFile(gettext_noop("Column {column} has no value."), line=line, column=column + 1)


def _read_by_cell(
    body: Body, numbers: Sequence[int], words: Sequence[int], may_be_absent: Collection[int]
) -> Columns:
    separator = body.sheet.separator
    number_columns = {column: _NumberColumn(column in may_be_absent) for column in numbers}
    word_columns: dict[int, list[str]] = {column: [] for column in words}
    for row in body.sheet.rows(body.start, body.stop):
        # Between spaces an empty cell leaves no trace, and the cells after it would shift.
        if len(row.cells) > body.width or (separator == SPACES and len(row.cells) < body.width):
            raise UnreadableFile(
                gettext_noop("The row has {found} cells, but the table has {expected} columns."),
                line=row.line,
                found=len(row.cells),
                expected=body.width,
            )
        for column, collected in number_columns.items():
            collected.add(row.cell(column), row.line, column)
        for column, texts in word_columns.items():
            texts.append(row.cell(column)[:_LONGEST_WORD])

    columns = Columns(words={column: np.array(texts) for column, texts in word_columns.items()})
    in_table = {notation for collected in number_columns.values() for notation in collected.seen}
    for column, collected in number_columns.items():
        comma = collected.has_decimal_comma(in_table, separator)
        spelled = (float(python_spelling(text, decimal_comma=comma)) for text in collected.texts)
        values = columns.numbers[column] = np.fromiter(spelled, np.float64)
        if np.isinf(values).any():
            overflow = int(np.isinf(values).argmax())
            raise not_a_number(collected.texts[overflow], body.line_of(overflow))
        if collected.units:
            columns.units[column] = np.array([collected.units.get(row, "") for row in range(len(values))])
    return columns


def _check_last_number(body: Body, numbers: Sequence[int]) -> None:
    """A file cut inside its last number still has every row, with 4 in place of 45.2."""
    sheet = body.sheet
    if body.stop < len(sheet.lines) or not sheet.lines[-1][-1:].replace(".", "0").isdigit():
        return
    *above, last = list(sheet.rows(max(body.start, body.stop - 12)))
    column = len(last.cells) - 1
    if column not in numbers or len(above) < 5 or not is_quantity(last.cell(column)):
        return
    usual = {_decimals(row.cell(column)) for row in above}
    decimals = _decimals(last.cell(column))
    exponents = {_exponent_digits(row.cell(column)) for row in above}
    lost_exponent = _exponent_digits(last.cell(column)) < min(exponents)
    if lost_exponent or (decimals < min(usual) and (len(usual) == 1 or decimals == 0)):
        raise UnreadableFile(
            gettext_noop(
                "The file seems to be cut short inside its last number, “{text}”. "
                "If that number is complete, end the line with a line break."
            ),
            line=last.line,
            text=excerpt(last.cell(column)),
        )


def _exponent_digits(text: str) -> int:
    return len(text.lower().partition("e")[2].lstrip("+-"))


def _decimals(text: str) -> int:
    return len("".join(re.split("[.,]", text)[1:][-1:]))

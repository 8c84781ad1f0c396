"""Lines of text as rows of cells. Only the head is split up front, since the body may be millions of rows."""

import csv
import re
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from emclab.formats.limits import MAX_COLUMNS, MAX_HEAD_LINES, MAX_LINE_CHARACTERS
from emclab.formats.lines import Lines, lines_in
from emclab.formats.messages import UnreadableFile, gettext_noop
from emclab.formats.numbers import is_quantity
from emclab.formats.text_encodings import plain_text
from emclab.formats.units import is_unit

SPACES = " "
_FILLER = " \t,;|\"'"
_LINES_IN_PIECE = 2_000
_ROWS_TO_JUDGE_BY = 40
_CHARACTERS_TO_JUDGE_BY = 500
_SPACED_CELL = re.compile(r'"([^"]*)"|(\([^()]*\)|\[[^\[\]]*\]|\S+)')


class Row(NamedTuple):
    line: int  # from 1, so also the position in `Sheet.lines` of the line after it
    cells: list[str]  # trimmed, and without empty cells at the end

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class Sheet:
    def __init__(self, lines: Lines | list[str]) -> None:
        _join_wrapped_headings(lines)
        self.lines = lines
        self.separator = self._find_separator()

    @cached_property
    def head(self) -> list[Row]:
        return list(self.rows(0, MAX_HEAD_LINES))

    def rows(self, start: int = 0, stop: int | None = None) -> Iterator[Row]:
        """The rows in `lines[start:stop]` that are not empty."""
        start, stop, _ = slice(start, stop).indices(len(self.lines))
        for position, line in enumerate(lines_in(self.pieces(start, stop)), start):
            if line and (cells := self.cells(position)):
                yield Row(position + 1, cells)

    def pieces(self, start: int, stop: int) -> Iterator[str]:
        """`lines[start:stop]` as texts of many lines each, to be searched without splitting them."""
        if isinstance(self.lines, Lines):
            return self.lines.pieces(start, stop)
        starts = range(start, min(stop, len(self.lines)), _LINES_IN_PIECE)
        return ("\n".join(self.lines[first : min(first + _LINES_IN_PIECE, stop)]) for first in starts)

    def cells(self, position: int) -> list[str]:
        cells = _split(self.text(position), self.separator)
        if len(cells) > MAX_COLUMNS:
            raise UnreadableFile(
                gettext_noop("The row has more than {limit} columns."), line=position + 1, limit=MAX_COLUMNS
            )
        return cells

    def end_of_numbers(self, start: int) -> int:
        """The position of the first line from `start` that begins with a word or a [section]."""
        for position, line in enumerate(lines_in(self.pieces(start, len(self.lines))), start):
            if not line[:1].isdigit():
                first = line.lstrip(_FILLER)[:1]
                if first.isalpha() or first == "[":
                    return position
        return len(self.lines)

    def text(self, position: int) -> str:
        line = self.lines[position]
        if len(line) > MAX_LINE_CHARACTERS:
            raise UnreadableFile(
                gettext_noop("The line is longer than {limit} characters. Each point needs its own row."),
                line=position + 1,
                limit=MAX_LINE_CHARACTERS,
            )
        return plain_text(line)

    def _find_separator(self) -> str:
        """The one that parts the most lines into numbers. Titles and headings have no vote."""
        votes = dict.fromkeys(("\t", ";", "|", SPACES, ","), 0)
        marks = dict.fromkeys(",;\t", 0)
        for position in range(min(len(self.lines), MAX_HEAD_LINES)):
            line = self.text(position)[:_CHARACTERS_TO_JUDGE_BY]
            for separator in marks:
                marks[separator] += separator in line
            for separator in votes:
                votes[separator] += separator in line and _parts_into_numbers(line, separator)
            if max(votes.values()) >= _ROWS_TO_JUDGE_BY:
                break
        most = max(votes.values())
        if not most:
            return max(marks, key=marks.__getitem__)
        # Commas and spaces also occur inside cells, so they win only where nothing else comes close.
        for separator in ("\t", ";", "|"):
            if votes[separator] * 2 >= most:
                return separator
        return SPACES if votes[SPACES] == most else ","


def _join_wrapped_headings(lines: Lines | list[str]) -> None:
    """A spreadsheet saves a heading with a line break in it as a quoted cell over two lines."""
    first = None
    for position, line in enumerate(lines[:100]):
        if is_quantity(re.split(r"[,;\t ]", plain_text(line[:200]).lstrip(_FILLER))[0]):
            return
        if first is not None:
            lines[first] += " " + line
            lines[position] = ""
            first = first if lines[first].count('"') % 2 else None
        elif line.count('"') % 2 and re.search(r'(?:^|[,;\t])"[^"]+$', line[:MAX_LINE_CHARACTERS]):
            first = position


def _parts_into_numbers(line: str, separator: str) -> bool:
    cells = _split(line, separator)[:MAX_COLUMNS]
    if separator == SPACES and any("," in (cell[:1], cell[-1:]) for cell in cells):
        return False
    numbers = sum(map(is_quantity, cells))
    return numbers >= 2 and (separator != SPACES or is_quantity(cells[0]))


def _split(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        return _split_at_spaces(line)
    cells = line.split(separator)
    if '"' in line:
        try:
            cells = next(
                csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True, strict=True)
            )
        except csv.Error:
            cells = line.split(separator)  # the stray quote stays in its cell, which is then no number
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _split_at_spaces(line: str) -> list[str]:
    """A unit stays with the word or number before it: "Level (dBuV)" and "30 MHz" are one cell each."""
    cells: list[str] = []
    for quoted, word in _SPACED_CELL.findall(line):
        annotates = word and not word[-1].isdigit() and (is_unit(word) or word[0] in "([")
        if annotates and cells and not is_unit(cells[-1]):
            cells[-1] += " " + word
        else:
            cells.append(quoted.strip() or word)
    return cells if any(cells) else []

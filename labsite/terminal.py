"""Columns on a terminal, where a Chinese character takes two."""

from collections.abc import Iterator, Sequence
from unicodedata import east_asian_width


def width(text: str) -> int:
    return sum(2 if east_asian_width(character) in "WF" else 1 for character in text)


def padded(text: str, columns: int, to_the_right: bool = False) -> str:
    space = " " * (columns - width(text))
    return space + text if to_the_right else text + space


def aligned(rows: Sequence[Sequence[str]], to_the_right: Sequence[bool] = ()) -> Iterator[str]:
    widths = [max(map(width, column)) for column in zip(*rows, strict=True)]
    for cells in rows:
        yield "  ".join(map(padded, cells, widths, to_the_right or [False] * len(widths))).rstrip()

"""Columns on a terminal, where a Chinese character takes two."""

from collections.abc import Iterator, Sequence
from unicodedata import east_asian_width


def width(text: str) -> int:
    """Return how many columns the text takes. Wide and full-width characters take two."""
    wide_count = sum(1 for character in text if east_asian_width(character) in ("W", "F"))
    return len(text) + wide_count


def padded(text: str, columns: int, to_the_right: bool = False) -> str:
    space = " " * (columns - width(text))
    return space + text if to_the_right else text + space


def aligned(rows: Sequence[Sequence[str]], to_the_right: Sequence[bool] = ()) -> Iterator[str]:
    """Yield each row as a line of a table. `to_the_right` says, for each column, whether it is set right."""
    widths = []
    for column in zip(*rows, strict=True):
        widths.append(max(width(cell) for cell in column))
    if not to_the_right:
        to_the_right = [False] * len(widths)
    for row in rows:
        cells = [padded(cell, widths[index], to_the_right[index]) for index, cell in enumerate(row)]
        yield "  ".join(cells).rstrip()

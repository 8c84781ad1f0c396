"""The lines of a text, split only where they are looked at. A million strings are slow to make."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import accumulate, chain
from typing import overload

_PIECE_CHARACTERS = 131_072


class Lines:
    """A text that reads like `text.split("\\n")`, but is kept in pieces of many whole lines each."""

    def __init__(self, text: str) -> None:
        self._pieces: list[str] = []
        start = 0
        while (stop := text.find("\n", start + _PIECE_CHARACTERS)) >= 0:
            self._pieces.append(text[start:stop])
            start = stop + 1
        self._pieces.append(text[start:])
        # The position of each piece's first line, and after them the count of lines.
        self._piece_starts = [0, *accumulate(piece.count("\n") + 1 for piece in self._pieces)]
        # The piece that was split last, and the position of its first line.
        self._last_split: tuple[list[str], int] = [], 0

    def __len__(self) -> int:
        return self._piece_starts[-1]

    @overload
    def __getitem__(self, position: int) -> str: ...

    @overload
    def __getitem__(self, position: slice) -> list[str]: ...

    def __getitem__(self, position: int | slice) -> str | list[str]:
        if isinstance(position, slice):
            return [self[index] for index in range(len(self))[position]]
        lines, first = self._last_split
        if not 0 <= position - first < len(lines):
            # As in a list, a negative position counts from the end, and one out of range is an IndexError.
            position = range(len(self))[position]
            piece = self._piece_of(position)
            lines = self._pieces[piece].split("\n")
            first = self._piece_starts[piece]
            self._last_split = lines, first
        return lines[position - first]

    def __setitem__(self, position: int, line: str) -> None:
        """Replace one line. The position must count from the start, and the line must have no line break."""
        piece = self._piece_of(position)
        lines = self._pieces[piece].split("\n")
        lines[position - self._piece_starts[piece]] = line
        self._pieces[piece] = "\n".join(lines)
        self._last_split = lines, self._piece_starts[piece]

    def pieces(self, start: int, stop: int) -> Iterator[str]:
        """Yield the lines in a range of positions, as texts of many lines each for `lines_in`."""
        stop = min(stop, len(self))
        while start < stop:
            piece = self._piece_of(start)
            first, end = self._piece_starts[piece : piece + 2]
            text = self._pieces[piece]
            if start == first and end <= stop:
                yield text
            else:
                yield "\n".join(text.split("\n")[start - first : stop - first])
            start = end

    def _piece_of(self, position: int) -> int:
        return bisect_right(self._piece_starts, position) - 1


def lines_in(pieces: Iterable[str]) -> Iterator[str]:
    return chain.from_iterable(piece.split("\n") for piece in pieces)

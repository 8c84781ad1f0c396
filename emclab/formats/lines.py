"""The lines of a text, split only where they are looked at. A million strings are slow to make."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import accumulate, chain
from typing import overload

_PIECE_CHARACTERS = 131_072


class Lines:
    """Reads as `text.split("\\n")`, but keeps the text in pieces of many whole lines each."""

    def __init__(self, text: str) -> None:
        self._pieces: list[str] = []
        start = 0
        while (stop := text.find("\n", start + _PIECE_CHARACTERS)) >= 0:
            self._pieces.append(text[start:stop])
            start = stop + 1
        self._pieces.append(text[start:])
        self._firsts = [0, *accumulate(piece.count("\n") + 1 for piece in self._pieces)]
        # The piece that was split last, and the position of its first line.
        self._open: tuple[list[str], int] = [], 0

    def __len__(self) -> int:
        return self._firsts[-1]

    @overload
    def __getitem__(self, position: int) -> str: ...

    @overload
    def __getitem__(self, position: slice) -> list[str]: ...

    def __getitem__(self, position: int | slice) -> str | list[str]:
        if isinstance(position, slice):
            return [self[each] for each in range(len(self))[position]]
        lines, first = self._open
        if not 0 <= position - first < len(lines):
            position = range(len(self))[position]
            piece = self._piece_of(position)
            lines, first = self._open = self._pieces[piece].split("\n"), self._firsts[piece]
        return lines[position - first]

    def __setitem__(self, position: int, line: str) -> None:
        """The position counts from the start, and the line has no line break."""
        piece = self._piece_of(position)
        lines = self._pieces[piece].split("\n")
        lines[position - self._firsts[piece]] = line
        self._pieces[piece] = "\n".join(lines)
        self._open = lines, self._firsts[piece]

    def pieces(self, start: int, stop: int) -> Iterator[str]:
        """The lines in a range of positions, as texts for `lines_in`."""
        stop = min(stop, len(self))
        while start < stop:
            piece = self._piece_of(start)
            first, end = self._firsts[piece : piece + 2]
            text = self._pieces[piece]
            is_whole = start == first and end <= stop
            yield text if is_whole else "\n".join(text.split("\n")[start - first : stop - first])
            start = end

    def _piece_of(self, position: int) -> int:
        return bisect_right(self._firsts, position) - 1


def lines_in(pieces: Iterable[str]) -> Iterator[str]:
    return chain.from_iterable(piece.split("\n") for piece in pieces)

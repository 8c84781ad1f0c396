"""Rows of nothing but numbers such as -12.50, read several times as fast as by `numpy.loadtxt`.

A number of up to 15 digits and a power of ten are both exact as floats. Their quotient is rounded once,
so it is the very float that `float` makes of the text.
"""

import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

_MOST_DIGITS = 15
_WORD = 8
_POWERS = np.array([10**exponent for exponent in range(_MOST_DIGITS + 1)], dtype=np.float64)
# By count: what keeps the value of that many digits at the end of a word, and nothing before them.
_LAST_DIGITS = np.frombuffer(b"".join((b"\x0f" * n).rjust(_WORD, b"\0") for n in range(_WORD + 1)), "<u8")
# Lets two words end at any digit.
_PADDING = "0" * (2 * _WORD - 1) + "\n"


def read_plain_decimals(
    pieces: Iterable[str], separator: str, count: int
) -> list[NDArray[np.float64]] | None:
    """The columns of ASCII texts of whole lines. None unless each line is `count` such numbers."""
    parts = []
    for piece in pieces:
        if (columns := _read_piece(piece, separator, count)) is None:
            return None
        parts.append(columns)
    return [np.concatenate(column) for column in zip(*parts, strict=True)]


def _read_piece(piece: str, separator: str, count: int) -> list[NDArray[np.float64]] | None:
    cells = piece.partition("\n")[0].split(separator)
    if len(cells) != count or not all(re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", cell) for cell in cells):
        return None
    # Every row must have the first one's points and separators, in the same order.
    pattern = (separator.join("." * ("." in cell) for cell in cells) + "\n").encode()
    data = f"{_PADDING}{piece}\n".encode()
    text = np.frombuffer(data, np.uint8)
    is_minus = text == ord("-")
    marks = np.flatnonzero((text - np.uint8(ord("0")) > 9) & ~is_minus)
    if text.take(marks[1:]).tobytes() != pattern * ((len(marks) - 1) // len(pattern)):
        return None

    words = np.ndarray(len(data) - _WORD + 1, "<u8", data, strides=1)
    columns, place, unexplained_minuses = [], 0, np.count_nonzero(is_minus)
    for cell in cells:
        start, end = marks[place : -1 : len(pattern)] + 1, marks[place + 1 :: len(pattern)]
        negative = is_minus.take(start)
        unexplained_minuses -= np.count_nonzero(negative)
        digits = end - start - negative
        if digits.min() < 1 or digits.max() > _MOST_DIGITS:
            return None
        values = _whole_numbers(words, end, digits)
        place += 1
        if "." in cell:
            point, end = end, marks[place + 1 :: len(pattern)]
            decimals = end - point - 1
            if decimals.min() < 1 or (digits + decimals).max() > _MOST_DIGITS:
                return None
            scale = _POWERS.take(decimals)
            values = (values * scale + _whole_numbers(words, end, decimals)) / scale
            place += 1
        columns.append(np.where(negative, -values, values) if negative.any() else values)
    return None if unexplained_minuses else columns


def _whole_numbers(
    words: NDArray[np.uint64], end: NDArray[np.intp], digits: NDArray[np.intp]
) -> NDArray[np.float64]:
    """The values of the runs of digits before each end. `words` has the eight bytes from each position."""
    word = words[end - _WORD] & _LAST_DIGITS.take(digits, mode="clip")
    # Each step joins neighbours: digits into pairs, pairs into fours, and fours into eight.
    word = (word * (10 << 8 | 1)) >> 8 & 0x00FF00FF00FF00FF
    word = (word * (100 << 16 | 1)) >> 16 & 0x0000FFFF0000FFFF
    word = (word * (10_000 << 32 | 1)) >> 32
    values: NDArray[np.float64] = word.astype(np.int64).astype(np.float64)
    if digits.max() > _WORD:
        values += _whole_numbers(words, end - _WORD, digits - _WORD) * 10**_WORD
    return values

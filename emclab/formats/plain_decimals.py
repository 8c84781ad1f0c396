"""Rows of nothing but numbers such as -12.50, read several times as fast as by `numpy.loadtxt`.

A number of up to 15 digits and a power of ten are both exact as floats. Their quotient is rounded once,
so it is the very float that `float` makes of the text.
"""

import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

_PLAIN_DECIMAL = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_MOST_DIGITS = 15
_WORD_BYTES = 8  # digits are converted one 64-bit word at a time
_POWERS_OF_TEN = np.array([10**exponent for exponent in range(_MOST_DIGITS + 1)], dtype=np.float64)
# Mask n keeps the values of the last n ASCII digits of a word, and nothing before them.
_DIGIT_MASKS = np.frombuffer(
    b"".join((b"\x0f" * n).rjust(_WORD_BYTES, b"\0") for n in range(_WORD_BYTES + 1)), "<u8"
)
# This goes before the text, so that two whole words can end at any digit.
_PADDING = "0" * (2 * _WORD_BYTES - 1) + "\n"


def read_plain_decimals(
    pieces: Iterable[str], separator: str, count: int
) -> list[NDArray[np.float64]] | None:
    """Return the columns of ASCII texts of whole lines, or None unless each line is `count` such numbers."""
    parts = []
    for piece in pieces:
        columns = _read_piece(piece, separator, count)
        if columns is None:
            return None
        parts.append(columns)
    return [np.concatenate(column) for column in zip(*parts, strict=True)]


def _read_piece(piece: str, separator: str, count: int) -> list[NDArray[np.float64]] | None:
    first_cells = piece.partition("\n")[0].split(separator)
    if len(first_cells) != count or not all(_PLAIN_DECIMAL.fullmatch(cell) for cell in first_cells):
        return None
    # A mark is any byte but a digit or a minus. Every row must have the first row's marks, in their order.
    points = ["." if "." in cell else "" for cell in first_cells]
    row_marks = (separator.join(points) + "\n").encode()
    marks_per_row = len(row_marks)
    data = f"{_PADDING}{piece}\n".encode()
    text = np.frombuffer(data, np.uint8)
    is_minus = text == ord("-")
    # A byte under "0" wraps round, so one comparison finds all that are no digit.
    mark_positions = np.flatnonzero((text - np.uint8(ord("0")) > 9) & ~is_minus)
    row_count = (len(mark_positions) - 1) // marks_per_row  # the first mark ends the padding
    if text.take(mark_positions[1:]).tobytes() != row_marks * row_count:
        return None

    words = np.ndarray(len(data) - _WORD_BYTES + 1, "<u8", data, strides=1)
    columns = []
    mark = 0  # which of a row's marks stands before the digits that are read next
    unexplained_minuses = np.count_nonzero(is_minus)
    for cell in first_cells:
        start = mark_positions[mark:-1:marks_per_row] + 1
        end = mark_positions[mark + 1 :: marks_per_row]
        is_negative = is_minus.take(start)
        unexplained_minuses -= np.count_nonzero(is_negative)
        digits = end - start - is_negative  # a minus is no digit
        if digits.min() < 1 or digits.max() > _MOST_DIGITS:
            return None
        values = _whole_numbers(words, end, digits)
        mark += 1
        if "." in cell:
            decimals_end = mark_positions[mark + 1 :: marks_per_row]
            decimals = decimals_end - end - 1
            if decimals.min() < 1 or (digits + decimals).max() > _MOST_DIGITS:
                return None
            scale = _POWERS_OF_TEN.take(decimals)
            values = (values * scale + _whole_numbers(words, decimals_end, decimals)) / scale
            mark += 1
        if is_negative.any():
            values = np.where(is_negative, -values, values)
        columns.append(values)
    if unexplained_minuses:
        return None
    return columns


def _whole_numbers(
    words: NDArray[np.uint64], end: NDArray[np.intp], digits: NDArray[np.intp]
) -> NDArray[np.float64]:
    """The values of the runs of digits before each end. `words` has the eight bytes from each position."""
    word = words[end - _WORD_BYTES] & _DIGIT_MASKS.take(digits, mode="clip")
    # Each step joins neighbours: digits into pairs, pairs into fours, and fours into eight.
    # The product adds 10, 100 or 10,000 times the earlier neighbour to the later one.
    word = ((word * ((10 << 8) | 1)) >> 8) & 0x00FF00FF00FF00FF
    word = ((word * ((100 << 16) | 1)) >> 16) & 0x0000FFFF0000FFFF
    word = (word * ((10_000 << 32) | 1)) >> 32
    values: NDArray[np.float64] = word.astype(np.int64).astype(np.float64)
    if digits.max() > _WORD_BYTES:
        values += _whole_numbers(words, end - _WORD_BYTES, digits - _WORD_BYTES) * 10**_WORD_BYTES
    return values

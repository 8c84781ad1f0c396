"""Numbers as people and instruments write them, with either decimal mark."""

import re
from decimal import Decimal, InvalidOperation
from enum import Enum, auto

from emclab.formats.messages import UnreadableFile, gettext_noop
from emclab.formats.text_encodings import plain_text


class Notation(Enum):
    WHOLE = auto()  # 1234, 1 234
    POINT = auto()  # 1.5
    COMMA = auto()  # 1,5
    GROUPED_POINT = auto()  # 1,234.5 and 1,234,567
    GROUPED_COMMA = auto()  # 1.234,5 and 1.234.567
    UNSURE_POINT = auto()  # 1.234: the mark may group thousands
    UNSURE_COMMA = auto()  # 1,234


_EXPONENT = r"(?:[eE][-+]?\d+)?"
_DIGITS = r"(?:\d+|[1-9]\d{0,2}(?:[ ']\d{3})+)"
_PATTERNS = {
    Notation.UNSURE_POINT: r"[1-9]\d{0,2}\.\d{3}",
    Notation.UNSURE_COMMA: r"[1-9]\d{0,2},\d{3}",
    Notation.POINT: rf"(?:{_DIGITS}\.\d*|\.\d+){_EXPONENT}",
    Notation.WHOLE: _DIGITS + _EXPONENT,
    Notation.COMMA: rf"(?:{_DIGITS},\d*|,\d+){_EXPONENT}",
    Notation.GROUPED_POINT: r"[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?",
    Notation.GROUPED_COMMA: r"[1-9]\d{0,2}(?:\.\d{3})+(?:,\d+)?",
}
# By the number of the group of `_NUMBER` that matched. Groups count from 1.
_NOTATION_BY_GROUP = (None, *_PATTERNS)
_NUMBER = re.compile("[-+]?(?:" + "|".join(f"({form})" for form in _PATTERNS.values()) + ")", re.ASCII)
_UNIT_AFTER_NUMBER = re.compile(r"(?<=[0-9.]) *(?![eE][-+]?[0-9])((?:[^\W\d_]|%)\D*)$")
_LONGEST_NUMBER = 64
_LONGEST_EXCERPT = 60
_LARGEST_EXPONENT = 300  # beyond it, a float is infinite or zero

DECIMAL_COMMA = frozenset({Notation.COMMA, Notation.GROUPED_COMMA})
DECIMAL_POINT = frozenset({Notation.POINT, Notation.GROUPED_POINT})


def notation_of(text: str) -> Notation | None:
    """Return how the number is written, or None if the text is anything but a finite number."""
    if len(text) > _LONGEST_NUMBER:
        return None
    match = _NUMBER.fullmatch(text)
    if match is None:
        return None
    return _NOTATION_BY_GROUP[match.lastindex or 0]


def split_unit(text: str) -> tuple[str, str]:
    """Split a text such as "30 MHz" into the number and what follows it."""
    if text[-1:].isdigit() or len(text) > _LONGEST_NUMBER:
        return text, ""
    match = _UNIT_AFTER_NUMBER.search(text)
    if match is None:
        return text, ""
    return text[: match.start()], match[1]


def is_quantity(text: str) -> bool:
    """Whether the text is a number, with or without a unit."""
    return notation_of(split_unit(text)[0]) is not None


def python_spelling(text: str, *, decimal_comma: bool) -> str:
    """Return the number as `float` reads it: with a decimal point, and no marks between thousands."""
    text = text.replace(" ", "").replace("'", "")
    if decimal_comma:
        return text.replace(".", "").replace(",", ".")
    return text.replace(",", "")


def not_a_number(text: str, line: int | None = None) -> UnreadableFile:
    return UnreadableFile(gettext_noop("“{text}” is not a number."), line=line, text=excerpt(text))


def ambiguous_number(text: str, line: int | None = None) -> UnreadableFile:
    return UnreadableFile(
        gettext_noop(
            "“{text}” is ambiguous: it may mean {fraction} or {whole}. "
            "Write numbers with a decimal point and no thousands separator."
        ),
        line=line,
        text=text,
        fraction=text.replace(",", ".").rstrip("0").rstrip("."),
        whole=text.replace(",", "").replace(".", ""),
    )


def excerpt(text: str) -> str:
    """Return enough of a cell to find it by, in a form that is safe to print on a terminal."""
    start = "".join(character if character.isprintable() else "?" for character in text[:_LONGEST_EXCERPT])
    if len(text) > _LONGEST_EXCERPT:
        return start + "…"
    return start


def parse_decimal(text: str) -> Decimal:
    """Read one number on its own. "1,5" is 1.5 and "1.234" is 1.234; "1,234" is refused as ambiguous."""
    text = plain_text(text).strip()
    digits = text.replace("。", ".")  # the point, typed with a Chinese input method
    notation = notation_of(digits)
    if notation is None:
        raise not_a_number(text)
    if notation is Notation.UNSURE_COMMA:
        raise ambiguous_number(text)
    try:
        number = Decimal(python_spelling(digits, decimal_comma=notation in DECIMAL_COMMA))
    except InvalidOperation:
        raise not_a_number(text) from None
    if abs(number.adjusted()) > _LARGEST_EXPONENT:
        raise not_a_number(text)
    return number

"""What two exports in one layout have in common, and exports in two layouts do not."""

import hashlib
import json
import re

from emclab.formats.detectors import detectors_in
from emclab.formats.numbers import is_quantity, split_unit
from emclab.formats.sheet import SPACES, Row
from emclab.formats.units import DECIBEL_UNIT, FREQUENCY_UNIT, is_unit

_DATE = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}|\d{1,2}:\d\d(?::\d\d)?")
_CHANGING = re.compile(
    r"[a-z0-9]*\d[a-z0-9]*|\b(?:[ap]m|(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?"
    r"|jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:tember)?"
    r"|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)\b"
)


def fingerprint_of(separator: str, preamble: list[Row], headings: list[Row], first: Row) -> str:
    """Empty where bare numbers, under a title at most, could be anything."""
    described = [_described(row, separator) for row in preamble]
    # Digits stay in headings: "Trace 1, Trace 2" is not "Trace 2, Trace 1".
    names = [[_DATE.sub("", cell.lower()) for cell in row.cells] for row in headings]
    if not names and sum(bool(words[0]) for words in described) < 2:
        return ""
    kinds = [
        f"0{split_unit(cell)[1]}" if is_quantity(cell) else cell if is_unit(cell) else ""
        for cell in first.cells
    ]
    parts = [separator, first.line, described, names, kinds]
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


def _described(row: Row, separator: str) -> list[str]:
    """A setting's name, and of its value only what changes the meaning of the columns."""
    cells = [" ".join(row.cells)] if separator == SPACES else row.cells
    name, *values = re.split("[:=]", cells[0].lower(), maxsplit=1) + [cell.lower() for cell in cells[1:]]
    text = " ".join(values)
    kept = [name, *values] if len(cells) > 2 and not any(map(is_quantity, cells)) else [name]
    words = [" ".join(re.findall(r"[^\W\d_]+", _CHANGING.sub(" ", each))) for each in kept]
    units = [found[0] for found in DECIBEL_UNIT.finditer(text)]
    if not re.search(r"\d", text):
        units += FREQUENCY_UNIT.findall(text)
    # The order of the columns may be given here and nowhere else.
    if re.search("column|trace|detector|unit|列|检波|单位", name):
        words.append(text)
    return [*words, *units, *detectors_in(text)[0]]

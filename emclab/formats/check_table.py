"""A table with a row for each measurement and named columns, as the lab keeps for its own checks.

Every heading must be understood, and every number must have a unit: in its heading, under it or in its cell.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import islice

from emclab.formats.flags import closing_messages, flags_in, overloads_in
from emclab.formats.limits import MAX_HEAD_LINES
from emclab.formats.messages import Message, UnreadableFile, gettext_noop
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
from emclab.formats.readers import open_sheet
from emclab.formats.sheet import SPACES, Row, Sheet

MOST_ROWS = 50_000

_IGNORED = re.compile(
    r"no|nr|index|row|date|time|remarks?|comments?|notes?|verdict|result|status|phase(?: angle)?|uncertainty"
    r"|(?:ideal|theoretical|theory|deviation|limit|tolerance|margin|upper|lower)(?: .*)?"
    r"|序号|编号|日期|时间|备注|判定|结论|相位|不确定度|(?:理论|理想|偏差|限值|上限|下限).*"
)
_BRACKETS = re.compile(r"(.*?)[(\[]((?:[^()\[\]]|\([^()]*\))*)[)\]]")


@dataclass(frozen=True, eq=False)
class Field:
    """A kind of column. With `units` it holds numbers; otherwise text."""

    name: str
    # As messages show it.
    heading: str
    # Matches the heading's words, in lower case and without the unit.
    pattern: str
    # By spelling, in lower case and without spaces: the conversion to the field's own unit.
    units: Mapping[str, Callable[[Decimal], Decimal]] = field(default_factory=dict)
    bounds: tuple[float, float] = (0, 0)
    # For text that must be one of a few: its value by spelling.
    words: Mapping[str, str] = field(default_factory=dict)
    required: bool = True
    columns: int = 1


@dataclass(frozen=True)
class Record:
    line: int
    texts: dict[str, str]
    # One for each of the field's columns.
    numbers: dict[str, list[float]]


@dataclass(frozen=True)
class _Column:
    at: int
    heading: str
    field: Field
    unit: str


def read_check_table(data: bytes, fields: Sequence[Field]) -> list[Record]:
    """The rows alone, for a caller that judges nothing by them. Raises UnreadableFile."""
    return read_records(data, fields)[0]


def read_records(data: bytes, fields: Sequence[Field]) -> tuple[list[Record], list[Message]]:
    """The rows, and what must be said of the file. Raises UnreadableFile."""
    sheet, sheet_messages = open_sheet(data)
    if all(len(row.cells) == 1 for row in sheet.rows(0, MAX_HEAD_LINES)):
        sheet.separator = SPACES
    header = _header(sheet, fields)
    rows = list(islice(sheet.rows(header.line), MOST_ROWS + 1))
    if len(rows) > MOST_ROWS:
        raise UnreadableFile(gettext_noop("The table has more than {limit} rows."), limit=MOST_ROWS)
    rows = [row for row in rows if row.cells != header.cells and "".join(row.cells).strip("-=+| ")]
    units = rows.pop(0) if rows and _is_unit_row(rows[0], fields) else Row(0, [])
    footer: list[Row] = []
    while rows and _is_note(rows[-1]):
        footer.insert(0, rows.pop())
    if not rows:
        raise UnreadableFile(gettext_noop("There are no rows under the headings."), line=header.line)
    columns = _columns(header, units, fields)
    for row in rows:
        if any(cell and not header.cell(at) for at, cell in enumerate(row.cells)):
            cause = gettext_noop("The row has a value under no heading. Check separators and decimal marks.")
            raise UnreadableFile(cause, line=row.line)
    decimal_comma = _decimal_comma(rows, [column.at for column in columns if column.field.units])
    messages = [*sheet_messages, *flags_in(sheet.rows(0, header.line - 1)), *closing_messages(footer)]
    unread = set(range(len(header.cells))) - {column.at for column in columns}
    messages += overloads_in(rows, {column: header.cell(column) for column in unread})
    return [_record(row, columns, decimal_comma) for row in rows], messages


def _unit(text: str) -> str:
    return re.sub(r"[\s()\[\]]", "", text.lower())


def _words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text.lower()))


def _named(heading: str, fields: Sequence[Field]) -> tuple[Field, str] | None:
    """The heading's field, and its unit if it has one."""
    text = heading.lower().strip()[:100]
    bracketed = _BRACKETS.fullmatch(text)
    for one in fields:
        splits = [(text, "")]
        splits += [(text.removesuffix(unit), unit) for unit in one.units if text.endswith(unit)]
        if bracketed:
            splits.append((bracketed[1], _unit(bracketed[2])))
        for name, unit in splits:
            if re.fullmatch(one.pattern, _words(name).removesuffix(" in")):
                return one, unit
    return None


def _header(sheet: Sheet, fields: Sequence[Field]) -> Row:
    rows = list(sheet.rows(0, MAX_HEAD_LINES))

    def named(row: Row) -> int:
        return len({found[0] for cell in row.cells if (found := _named(cell, fields))})

    worded = [row for row in rows if not any(map(is_quantity, row.cells))]
    header = max(worded, key=named, default=None)
    if header is None or not named(header):
        raise UnreadableFile(
            gettext_noop("No row of headings was found. The table needs these: {headings}."),
            headings=", ".join(one.heading for one in fields if one.required),
        )
    for row in rows[: rows.index(header)]:
        if len(row.cells) == len(header.cells) and sum(map(is_quantity, row.cells)) > 1:
            raise UnreadableFile(gettext_noop("The row looks like data, above the headings."), line=row.line)
    return header


def _is_unit_row(row: Row, fields: Sequence[Field]) -> bool:
    return not any(map(is_quantity, row.cells)) and any(
        _unit(cell) in one.units for cell in row.cells for one in fields
    )


def _is_note(row: Row) -> bool:
    """A closing remark. Anything that might be a damaged row is left to be refused."""
    words = re.split(r"[\s,;]+", " ".join(row.cells))
    return len(row.cells) == 1 and not is_quantity(words[0]) and sum(map(is_quantity, words)) < 2


def _columns(header: Row, units: Row, fields: Sequence[Field]) -> list[_Column]:
    columns = []
    for at, heading in enumerate(header.cells):
        if found := _named(heading, fields):
            one, unit = found
            under = _unit(units.cell(at))
            if one.units and unit and under and unit != under:
                raise _two_units(heading, unit, under, units.line)
            columns.append(_Column(at, heading, one, unit or under))
        elif (words := _words(re.sub(r"[(\[].*", "", heading))) and not _IGNORED.fullmatch(words):
            raise UnreadableFile(
                gettext_noop("The heading “{text}” is not known. Remove the column, or use: {headings}."),
                line=header.line,
                text=excerpt(heading),
                headings=", ".join(one.heading for one in fields),
            )
    for one in fields:
        count = sum(column.field is one for column in columns)
        if count != one.columns and (count or one.required):
            raise UnreadableFile(
                gettext_noop("Columns of “{heading}”: the table has {count}, and needs {needed}."),
                line=header.line,
                heading=one.heading,
                count=count,
                needed=one.columns,
            )
    return columns


def _two_units(heading: str, unit: str, other: str, line: int) -> UnreadableFile:
    cause = gettext_noop("“{heading}” is given both in “{unit}” and in “{other}”.")
    return UnreadableFile(
        cause, line=line, heading=excerpt(heading), unit=excerpt(unit), other=excerpt(other)
    )


def _decimal_comma(rows: Sequence[Row], columns: Sequence[int]) -> bool:
    first: dict[Notation | None, tuple[str, int]] = {}
    for row in rows:
        for at in columns:
            text = split_unit(row.cell(at))[0]
            first.setdefault(notation_of(text), (text, row.line))
    commas, points = ([first[one] for one in first if one in kind] for kind in (DECIMAL_COMMA, DECIMAL_POINT))
    if commas and points:
        cause = gettext_noop("The table mixes decimal marks: “{comma}” and “{point}”.")
        raise UnreadableFile(
            cause, line=max(commas[0][1], points[0][1]), comma=commas[0][0], point=points[0][0]
        )
    if unsure := first.get(Notation.UNSURE_POINT if commas else Notation.UNSURE_COMMA):
        raise ambiguous_number(*unsure)
    return bool(commas)


def _record(row: Row, columns: Sequence[_Column], decimal_comma: bool) -> Record:
    record = Record(row.line, {}, {})
    for column in columns:
        one, text = column.field, row.cell(column.at)
        if not text:
            cause = gettext_noop("The cell under “{heading}” is empty. Fill it in on every row.")
            raise UnreadableFile(cause, line=row.line, heading=excerpt(column.heading))
        if one.units:
            record.numbers.setdefault(one.name, []).append(_number(text, column, decimal_comma, row.line))
        elif one.words and text.lower() not in one.words:
            raise UnreadableFile(
                gettext_noop("“{text}” is not one of {expected}."),
                line=row.line,
                text=excerpt(text),
                expected=", ".join(dict.fromkeys(one.words.values())),
            )
        else:
            record.texts[one.name] = one.words.get(text.lower(), text)
    return record


def _number(text: str, column: _Column, decimal_comma: bool, line: int) -> float:
    digits, unit = split_unit(text)
    if notation_of(digits) is None:
        raise not_a_number(text, line)
    one, unit = column.field, _unit(unit) or column.unit
    if unit not in one.units or (column.unit and column.unit not in one.units):
        raise UnreadableFile(
            gettext_noop("“{text}” under “{heading}” has no unit that fits. Write one as in “{example}”."),
            line=line,
            text=excerpt(text),
            heading=excerpt(column.heading),
            example=one.heading,
        )
    if column.unit and one.units[unit] is not one.units[column.unit]:
        raise _two_units(column.heading, column.unit, unit, line)
    try:
        value = float(one.units[unit](Decimal(python_spelling(digits, decimal_comma=decimal_comma))))
    except ArithmeticError:
        raise not_a_number(text, line) from None
    if not one.bounds[0] <= value <= one.bounds[1]:
        raise UnreadableFile(
            gettext_noop("“{text}” is out of range: “{heading}” is from {low} to {high}."),
            line=line,
            text=excerpt(text),
            heading=one.heading,
            low=f"{one.bounds[0]:g}",
            high=f"{one.bounds[1]:g}",
        )
    return value

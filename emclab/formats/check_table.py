"""A table with a row for each measurement and named columns, as the lab keeps for its own checks.

Every heading must be understood, and every number must have a unit: in its heading, under it or in its cell.
"""

import dataclasses
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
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
    # The heading that messages show.
    heading: str
    # Matches the heading's words, in lower case and without the unit.
    pattern: str
    # The conversion to the field's own unit, keyed by a unit's spelling in lower case and without spaces.
    units: Mapping[str, Callable[[Decimal], Decimal]] = dataclasses.field(default_factory=dict)
    bounds: tuple[float, float] = (0, 0)
    # For text that must be one of a few: its value by spelling.
    words: Mapping[str, str] = dataclasses.field(default_factory=dict)
    required: bool = True
    columns: int = 1


@dataclass(frozen=True)
class Record:
    line: int
    texts: dict[str, str]
    # Each field has a number for each of its columns.
    numbers: dict[str, list[float]]


@dataclass(frozen=True)
class _Column:
    index: int
    heading: str
    field: Field
    unit: str


def read_check_table(data: bytes, fields: Sequence[Field]) -> list[Record]:
    """Return the rows alone, for a caller that judges nothing by them. Raise UnreadableFile on a fault."""
    records, _messages = read_records(data, fields)
    return records


def read_records(data: bytes, fields: Sequence[Field]) -> tuple[list[Record], list[Message]]:
    """Return the rows, and what must be said of the file. Raise UnreadableFile on a fault."""
    sheet, sheet_messages = open_sheet(data)
    if all(len(row.cells) == 1 for row in sheet.rows(0, MAX_HEAD_LINES)):
        sheet.separator = SPACES
    header = _find_header(sheet, fields)
    unit_row, rows, footer = _split_body(sheet, header, fields)
    columns = _read_header(header, unit_row, fields)
    for row in rows:
        if any(cell and not header.cell(index) for index, cell in enumerate(row.cells)):
            cause = gettext_noop("The row has a value under no heading. Check separators and decimal marks.")
            raise UnreadableFile(cause, line=row.line)
    decimal_comma = _has_decimal_comma(rows, [column.index for column in columns if column.field.units])

    messages = [*sheet_messages, *flags_in(sheet.rows(0, header.line - 1)), *closing_messages(footer)]
    unread_indices = set(range(len(header.cells))) - {column.index for column in columns}
    messages += overloads_in(rows, {index: header.cell(index) for index in unread_indices})
    return [_read_record(row, columns, decimal_comma) for row in rows], messages


def _split_body(sheet: Sheet, header: Row, fields: Sequence[Field]) -> tuple[Row, list[Row], list[Row]]:
    """Return what is under the headings: the row of units, which may be empty, the data, and the notes."""
    rows = list(islice(sheet.rows(header.line), MOST_ROWS + 1))
    if len(rows) > MOST_ROWS:
        raise UnreadableFile(gettext_noop("The table has more than {limit} rows."), limit=MOST_ROWS)
    rows = [row for row in rows if row.cells != header.cells and not _is_rule(row)]
    unit_row = Row(0, [])
    if rows and _is_unit_row(rows[0], fields):
        unit_row = rows.pop(0)
    footer: list[Row] = []
    while rows and _is_note(rows[-1]):
        footer.insert(0, rows.pop())
    if not rows:
        raise UnreadableFile(gettext_noop("There are no rows under the headings."), line=header.line)
    return unit_row, rows, footer


def _bare_unit(text: str) -> str:
    return re.sub(r"[\s()\[\]]", "", text.lower())


def _bare_words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text.lower()))


def _match_heading(heading: str, fields: Sequence[Field]) -> tuple[Field, str] | None:
    """Return the heading's field and its unit, which may be "". Return None if it names no field."""
    text = heading.lower().strip()[:100]
    brackets = _BRACKETS.fullmatch(text)
    for field in fields:
        # Each way of parting the heading into a name and a unit.
        splits = [(text, "")]
        splits += [(text.removesuffix(unit), unit) for unit in field.units if text.endswith(unit)]
        if brackets:
            splits.append((brackets[1], _bare_unit(brackets[2])))
        for name, unit in splits:
            if re.fullmatch(field.pattern, _bare_words(name).removesuffix(" in")):
                return field, unit
    return None


def _count_fields_named(row: Row, fields: Sequence[Field]) -> int:
    named_fields = set()
    for cell in row.cells:
        if match := _match_heading(cell, fields):
            field, _unit = match
            named_fields.add(field)
    return len(named_fields)


def _find_header(sheet: Sheet, fields: Sequence[Field]) -> Row:
    """Return the row without numbers that names the most fields."""
    rows = list(sheet.rows(0, MAX_HEAD_LINES))
    text_rows = [row for row in rows if not any(map(is_quantity, row.cells))]
    header = max(text_rows, key=lambda row: _count_fields_named(row, fields), default=None)
    if header is None or _count_fields_named(header, fields) == 0:
        raise UnreadableFile(
            gettext_noop("No row of headings was found. The table needs these: {headings}."),
            headings=", ".join(field.heading for field in fields if field.required),
        )
    for row in rows[: rows.index(header)]:
        if len(row.cells) == len(header.cells) and sum(map(is_quantity, row.cells)) > 1:
            raise UnreadableFile(gettext_noop("The row looks like data, above the headings."), line=row.line)
    return header


def _is_rule(row: Row) -> bool:
    return not "".join(row.cells).strip("-=+| ")


def _is_unit_row(row: Row, fields: Sequence[Field]) -> bool:
    if any(map(is_quantity, row.cells)):
        return False
    known_units: set[str] = set()
    for field in fields:
        known_units.update(field.units)
    return any(_bare_unit(cell) in known_units for cell in row.cells)


def _is_note(row: Row) -> bool:
    """Whether the row is a closing remark. Anything that might be a damaged row is left to be refused."""
    words = re.split(r"[\s,;]+", " ".join(row.cells))
    return len(row.cells) == 1 and not is_quantity(words[0]) and sum(map(is_quantity, words)) < 2


def _is_ignored(heading: str) -> bool:
    words = _bare_words(re.sub(r"[(\[].*", "", heading))
    return not words or bool(_IGNORED.fullmatch(words))


def _read_header(header: Row, unit_row: Row, fields: Sequence[Field]) -> list[_Column]:
    """Return the columns to read. Refuse an unknown heading, and a field with the wrong count of columns."""
    columns = []
    for index, heading in enumerate(header.cells):
        if match := _match_heading(heading, fields):
            field, unit = match
            unit_below = _bare_unit(unit_row.cell(index))
            if field.units and unit and unit_below and unit != unit_below:
                raise _two_units(heading, unit, unit_below, unit_row.line)
            columns.append(_Column(index, heading, field, unit or unit_below))
        elif not _is_ignored(heading):
            raise UnreadableFile(
                gettext_noop("The heading “{text}” is not known. Remove the column, or use: {headings}."),
                line=header.line,
                text=excerpt(heading),
                headings=", ".join(field.heading for field in fields),
            )
    for field in fields:
        count = sum(column.field is field for column in columns)
        if count != field.columns and (count or field.required):
            raise UnreadableFile(
                gettext_noop("Columns of “{heading}”: the table has {count}, and needs {needed}."),
                line=header.line,
                heading=field.heading,
                count=count,
                needed=field.columns,
            )
    return columns


def _two_units(heading: str, unit: str, other: str, line: int) -> UnreadableFile:
    cause = gettext_noop("“{heading}” is given both in “{unit}” and in “{other}”.")
    return UnreadableFile(
        cause, line=line, heading=excerpt(heading), unit=excerpt(unit), other=excerpt(other)
    )


def _has_decimal_comma(rows: Sequence[Row], columns: Sequence[int]) -> bool:
    """Whether the table's decimal mark is the comma. Refuse a table that mixes marks or leaves a doubt."""
    # The text and line of the first number in each notation.
    first_by_notation: dict[Notation | None, tuple[str, int]] = {}
    for row in rows:
        for index in columns:
            text, _unit = split_unit(row.cell(index))
            first_by_notation.setdefault(notation_of(text), (text, row.line))
    commas = [first for notation, first in first_by_notation.items() if notation in DECIMAL_COMMA]
    points = [first for notation, first in first_by_notation.items() if notation in DECIMAL_POINT]
    if commas and points:
        comma_text, comma_line = commas[0]
        point_text, point_line = points[0]
        cause = gettext_noop("The table mixes decimal marks: “{comma}” and “{point}”.")
        raise UnreadableFile(cause, line=max(comma_line, point_line), comma=comma_text, point=point_text)
    ambiguous_notation = Notation.UNSURE_POINT if commas else Notation.UNSURE_COMMA
    if ambiguous_notation in first_by_notation:
        text, line = first_by_notation[ambiguous_notation]
        raise ambiguous_number(text, line)
    return bool(commas)


def _read_record(row: Row, columns: Sequence[_Column], decimal_comma: bool) -> Record:
    record = Record(row.line, {}, {})
    for column in columns:
        field = column.field
        text = row.cell(column.index)
        if not text:
            cause = gettext_noop("The cell under “{heading}” is empty. Fill it in on every row.")
            raise UnreadableFile(cause, line=row.line, heading=excerpt(column.heading))
        if field.units:
            number = _read_number(text, column, decimal_comma, row.line)
            record.numbers.setdefault(field.name, []).append(number)
        elif field.words and text.lower() not in field.words:
            raise UnreadableFile(
                gettext_noop("“{text}” is not one of {expected}."),
                line=row.line,
                text=excerpt(text),
                expected=", ".join(dict.fromkeys(field.words.values())),
            )
        else:
            record.texts[field.name] = field.words.get(text.lower(), text)
    return record


def _read_number(text: str, column: _Column, decimal_comma: bool, line: int) -> float:
    """Return a cell's number in its field's own unit. Refuse one with no such unit, or out of bounds."""
    digits, unit = split_unit(text)
    if notation_of(digits) is None:
        raise not_a_number(text, line)
    field = column.field
    unit = _bare_unit(unit) or column.unit
    if unit not in field.units or (column.unit and column.unit not in field.units):
        raise UnreadableFile(
            gettext_noop("“{text}” under “{heading}” has no unit that fits. Write one as in “{example}”."),
            line=line,
            text=excerpt(text),
            heading=excerpt(column.heading),
            example=field.heading,
        )
    if column.unit and field.units[unit] is not field.units[column.unit]:
        raise _two_units(column.heading, column.unit, unit, line)
    convert = field.units[unit]
    try:
        number = Decimal(python_spelling(digits, decimal_comma=decimal_comma))
        value = float(convert(number))
    except ArithmeticError:
        raise not_a_number(text, line) from None
    low, high = field.bounds
    if not low <= value <= high:
        raise UnreadableFile(
            gettext_noop("“{text}” is out of range: “{heading}” is from {low} to {high}."),
            line=line,
            text=excerpt(text),
            heading=field.heading,
            low=f"{low:g}",
            high=f"{high:g}",
        )
    return value

"""A table of one value in decibels over frequency: a factor, a loss or a gain."""

import re

import numpy as np
from numpy.typing import NDArray

from emclab.formats import remarks
from emclab.formats.columns import read_columns
from emclab.formats.correction import Correction
from emclab.formats.corrections.checks import checked
from emclab.formats.flags import closing_messages, flags_in
from emclab.formats.headings import Heading, Role
from emclab.formats.layouts.cell_units import hz_per_row, written_units
from emclab.formats.layouts.table_makers import maker_of
from emclab.formats.messages import Message, UnreadableFile, gettext_noop
from emclab.formats.numbers import excerpt, is_quantity
from emclab.formats.settings import Setting, Settings, key_of
from emclab.formats.sheet import Row, Sheet
from emclab.formats.table_locator import Table, find_table
from emclab.formats.trace import HZ_PER_UNIT
from emclab.formats.trace_collector import check_count, unexpected_unit
from emclab.formats.units import (
    FREQUENCY_UNIT,
    frequency_unit,
    is_absolute,
    is_unit,
    proposed_frequency_unit,
    to_hz,
)


def _words(latin: str, chinese: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z])(?:{latin})(?![a-z])|{chinese}", re.IGNORECASE)


_OTHER_QUANTITY = _words(
    r"s11|s22|s12|v?swr|return|reflection|impedance|isolation|dbi|dbd|numeric|linear|lin|ratio"
    r"|real|imag[a-z]*|noise|nf|delay|limits?(?! *er)|limit line",
    "驻波|回波|反射|阻抗|隔离|噪声|限值",
)
_BESIDE_THE_VALUE = _words(
    r"uncertainty|unc|u|tolerance|deviation|margin|phase|deg|degrees?|ang|angle|re|im|index|idx|no|nr|point"
    r"|height|distance|wavelength|time|date|temperature|ohms?",
    "不确定度|允差|偏差|相位|角度|序号|编号|高度|距离|波长|时间|日期|温度|^#$|[°%±Ω]",
)
_FACTOR = _words(r"af|[a-z]*fa[ck]tors?", "因子|系数")
_GAIN = _words(r"gain|s21|verstärkung", "增益")
_LOSS = _words(r"loss|il|att|atten|attenuation|[a-z]*dämpfung", "损耗|线损|插损|衰减")
_DECIBELS = re.compile(r"(?<![a-z])db(?:[ (]*(?:1?/m|m\^?-1|s/m|s|ohms?|ω)\)?)?(?![a-z])", re.IGNORECASE)
# A short cable's measured loss wanders this far across zero.
_RIPPLE_DB = 0.2
_OTHER_FORMATS = re.compile(
    r"phas|lin(?:ear)? ?mag|mlin|linear|swr|delay|gdel|smith|polar|real|imag|相位|驻波"
)


def read(sheet: Sheet) -> Correction:
    table = find_table(sheet, of_levels=False)
    body, settings = table.body, Settings(table.preamble)
    first = next(sheet.rows(body.start, body.stop), Row(body.start, []))
    _check_preamble(table, settings)
    frequency, *others = [
        column for column, each in enumerate(table.headings) if each.role is Role.FREQUENCY
    ] or [0]
    if others or table.headings[frequency].role is not Role.FREQUENCY:
        raise UnreadableFile(
            gettext_noop("A correction table needs exactly one frequency column."), line=table.heading_line
        )
    warnings = [*flags_in(table.preamble), *closing_messages(table.footer)]
    value, *spare = _value_columns(table, first, frequency, warnings)
    unit_columns = [column + 1 for column in (frequency, value) if is_unit(first.cell(column + 1))]
    series = [column for column, each in enumerate(table.headings) if each.role is Role.SERIES]
    series = [column for column in series if not is_quantity(first.cell(column))]
    columns = read_columns(body, [frequency, value, *spare], [*{*unit_columns, *series}])
    frequencies, values = columns.numbers[frequency], columns.numbers[value]
    check_count(body, len(values), settings.declared_points())
    # A network analyser fills the second column with zeros, unless the trace is complex.
    if any(columns.numbers[column].any() for column in spare):
        raise _several_values(table, [value, *spare])
    for column in series:
        if (other := columns.words[column] != columns.words[column][0]).any():
            raise UnreadableFile(
                gettext_noop("“{heading}” changes here. Put each table in its own file."),
                line=body.line_of(int(other.argmax())),
                heading=excerpt(table.headings[column].text),
            )
    for text, rows in written_units(columns, value, beside=value + 1 in unit_columns):
        if not _DECIBELS.fullmatch(text):
            raise unexpected_unit(text, body.line_of(int(rows.argmax())))

    stated = table.headings[frequency].unit or settings.frequency_unit()
    scale = hz_per_row(written_units(columns, frequency, beside=frequency + 1 in unit_columns), stated, body)
    unit = stated or _proposed_unit(table, frequencies)
    correction = Correction(
        "Keysight ENA CSV" if spare else "table",
        to_hz(frequencies, HZ_PER_UNIT[unit] if scale is None else scale),
        values,
        _sense(table.headings[value].text, values, warnings),
        unit if stated is None and scale is None else None,
        tuple(warnings),
    )
    return checked(correction, body.line_of)


def holds_levels(what: str, line: int | None = None) -> UnreadableFile:
    return UnreadableFile(
        gettext_noop("The file holds measured levels ({what}), not a correction in dB."),
        line=line,
        what=excerpt(what),
    )


def _check_preamble(table: Table, settings: Settings) -> None:
    if (maker := maker_of(table)).format != "table":
        raise holds_levels(maker.format)
    if is_absolute(unit := settings.level_unit()):
        raise holds_levels(unit or "")
    for setting in settings.all("format", "traceformat", "dataformat", "格式"):
        if _OTHER_FORMATS.search(setting.text.lower()):
            raise _not_a_transmission(setting)
    for setting in settings.all("meastype", "measurement", "parameter", "sparameter"):
        if setting.text.lower() in ("s11", "s22"):
            raise _not_a_transmission(setting)
    if any(heading.text for heading in table.headings):
        return
    # Without headings, only the titles can say that the numbers are something else.
    for row in table.preamble:
        text = " ".join(row.cells)
        if _OTHER_QUANTITY.search(text) or re.search(r"(?i)\bdb ?\(?(?:uv|m|ua)\b", text):
            raise UnreadableFile(
                gettext_noop(
                    "“{text}” suggests that the table is not a correction. If it is, put headings such as "
                    "“Frequency (MHz)” and “Factor (dB)” directly above the data."
                ),
                line=row.line,
                text=excerpt(text),
            )


def _not_a_transmission(setting: Setting) -> UnreadableFile:
    return UnreadableFile(
        gettext_noop("The file says “{what}”, so it does not hold a correction. Export S21 in dB."),
        line=setting.line,
        what=excerpt(setting.text),
    )


def _may_be_the_value(heading: Heading) -> bool:
    if heading.detector or heading.role in (Role.BANDWIDTH, Role.DETECTOR):
        return False
    rest, in_decibels = _DECIBELS.subn(" ", heading.text)
    if _OTHER_QUANTITY.search(rest) or _BESIDE_THE_VALUE.search(rest):
        return False
    if FREQUENCY_UNIT.search(rest.lower()):
        return False
    # A loss per metre or per 100 m is not the cable's own.
    if re.search(r"(?i)db ?(?:/|per) ?(?:\d\d|km|ft)", heading.text):
        return False
    if in_decibels and _LOSS.search(rest) and heading.unit == "dB/m":
        return False
    if in_decibels:
        return not re.search(r"(?i)db[ (]*(?:[um]?[va]|m|mw)\)?(?![a-z^-])(?<!db m)", heading.text)
    # Brackets that do not say dB hold another unit.
    return not is_absolute(heading.unit) and not re.search(r"(?i)db|[(\[][^()\[\]]{1,3}[)\]]$", rest)


def _value_columns(table: Table, first: Row, frequency: int, warnings: list[Message]) -> list[int]:
    """The column of values, and after it any that must be all zeros."""
    headings = table.headings
    # A column that is empty in the first row may still be a second set of values.
    filled = [
        column
        for column, heading in enumerate(headings)
        if column != frequency
        and not is_unit(first.cell(column))
        and (is_quantity(first.cell(column)) or heading.role in (Role.CORRECTION, Role.LEVEL) or heading.unit)
    ]
    found = [column for column in filled if _may_be_the_value(headings[column])]
    if len(found) > 1 and found[0] == 0 and not headings[0].text:
        found.pop(0)  # row numbers
    if not found:
        raise UnreadableFile(
            gettext_noop(
                "The headings “{headings}” name no factor, loss or gain in dB. "
                "Use headings such as “Frequency (MHz)” and “Factor (dB)”."
            ),
            line=table.heading_line,
            headings=excerpt(", ".join(heading.text for heading in headings)),
        )
    if len(found) > 1 and [key_of(headings[column].text) for column in found] != ["formatteddata"] * 2:
        raise _several_values(table, found)
    name = headings[found[0]].text
    if name and not any(pattern.search(name) for pattern in (_DECIBELS, _FACTOR, _GAIN, _LOSS)):
        warnings.append(Message(remarks.TAKEN_AS_CORRECTION, {"heading": excerpt(name)}))
    left_out = [headings[column].text for column in filled if column not in found]
    warnings.extend(Message(remarks.COLUMN_LEFT_OUT, {"heading": excerpt(text)}) for text in left_out if text)
    return found


def _several_values(table: Table, columns: list[int]) -> UnreadableFile:
    return UnreadableFile(
        gettext_noop("The table has several columns of values: {headings}. Keep only the one you mean."),
        line=table.heading_line,
        headings=", ".join(f"“{excerpt(table.headings[column].text)}”" for column in columns[:6]),
    )


def _proposed_unit(table: Table, frequencies: NDArray[np.float64]) -> str:
    """A comment such as "# frequency in GHz" is a better proposal than the size of the numbers."""
    texts = [" ".join(row.cells).lower() for row in table.preamble]
    comments = [text for text in texts if not re.search(r"\d", text) and re.search("freq|频率", text)]
    named = {frequency_unit(found) for text in comments for found in FREQUENCY_UNIT.findall(text)}
    return (named.pop() if len(named) == 1 else None) or proposed_frequency_unit(frequencies)


def _sense(heading: str, values: NDArray[np.float64], warnings: list[Message]) -> str | None:
    gain, loss = _GAIN.search(heading), _LOSS.search(heading)
    if _FACTOR.search(heading) or bool(gain) == bool(loss) or re.search("(?i)corr|[修校]正", heading):
        return None
    is_positive = values.min() >= 0 or (values.min() >= -_RIPPLE_DB and np.median(values) > 0)
    if (gain and gain[0].lower() == "s21") or is_positive:
        return "gain" if gain else "loss"
    # People write a loss with either sign, and a gain as the negative correction that undoes it.
    template = remarks.NEGATIVE_VALUES if values.max() <= _RIPPLE_DB else remarks.MIXED_SIGNS
    warnings.append(Message(template, {"heading": excerpt(heading)}))
    return None

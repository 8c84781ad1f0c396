"""Touchstone files, versions 1 and 2: S21 of a two-port, in decibels."""

import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from emclab.formats import remarks
from emclab.formats.correction import Correction
from emclab.formats.corrections.checks import checked
from emclab.formats.limits import MAX_HEAD_LINES
from emclab.formats.messages import Message, UnreadableFile, gettext_noop
from emclab.formats.numbers import excerpt, not_a_number
from emclab.formats.settings import key_of, missing_setting, point_count
from emclab.formats.sheet import Sheet
from emclab.formats.trace import HZ_PER_UNIT
from emclab.formats.trace_collector import unexpected_row, wrong_count
from emclab.formats.units import frequency_unit, to_hz

_NUMBER = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_KEYWORD = re.compile(r"\[([^\]]*)\](.*)")
_FULL_ROW, _TRIANGULAR_ROW, _NOISE_ROW = 9, 7, 5
# No part of a measuring chain loses this much. Analysers fill in -200 dB for what they did not measure.
_FLOOR_DB = -120
_NAMES = ("Version", "Number of Ports", "Two-Port Data Order", "Number of Frequencies", "Matrix Format")
_SETTINGS = {*map(key_of, _NAMES), "numberofnoisefrequencies"}

_Lines = Iterator[tuple[int, str]]


@dataclass
class _Network:
    # The specification's defaults.
    unit: str = "GHz"
    notation: str = "ma"
    ohms: list[float] = field(default_factory=lambda: [50.0])
    width: int = _FULL_ROW
    s21_at: int = 3
    declared: int | None = None
    numbers: "array[float]" = field(default_factory=lambda: array("d"))
    lines: "array[int]" = field(default_factory=lambda: array("q"))


def recognises(sheet: Sheet) -> bool:
    first, second, *_ = [*(text.lower() for _, text in islice(_lines(sheet, MAX_HEAD_LINES), 2)), "", ""]
    if first.startswith("[version]"):
        return True
    words = first[1:].split()
    if not first.startswith("#") or not any(re.fullmatch("[kmg]?hz|db|ma|ri|r", word) for word in words):
        return first == "#" and len(second.split()) == _FULL_ROW
    # "# MHz dB" is as likely the heading of a plain table.
    is_options = all(re.fullmatch(r"[kmg]?hz|db|ma|ri|[rsyzhg]|[-+\d.,e]+", word) for word in words)
    return is_options and (bool({"s", "r", "ma", "ri"} & set(words)) or len(second.split()) == _FULL_ROW)


def read(sheet: Sheet) -> Correction:
    network, lines = _Network(), _lines(sheet, len(sheet.lines))
    line, text = next(lines)
    if text.startswith("#"):
        _read_options(network, line, text)
        _read_version_1(network, lines)
        # Only a comment can show that a file of version 1 was cut between two rows.
        for position, comment in enumerate(sheet.lines[:line], 1):
            if stated := re.fullmatch(r"! *(?:number of )?points *[:=] *(\d+) *", comment, re.IGNORECASE):
                network.declared = point_count(stated[1], position)
    else:
        if text.partition("]")[2].strip() not in ("2.0", "2.1"):
            raise unexpected_row([text], line)
        _read_keywords(network, lines)
        _read_version_2(network, lines)
    if not network.lines:
        raise UnreadableFile(gettext_noop("No data follow this line."), line=line)
    if network.declared not in (None, len(network.lines)):
        raise wrong_count(len(network.lines), network.declared or 0, network.lines[-1])
    return _transmission(network)


def _lines(sheet: Sheet, stop: int) -> _Lines:
    for position in range(min(stop, len(sheet.lines))):
        if text := sheet.text(position).partition("!")[0].strip():
            yield position + 1, text


def _numbers(text: str, line: int) -> list[float]:
    words = text.split()
    for word in words:
        # Some programs write their locale's decimal comma. None groups thousands.
        if not _NUMBER.fullmatch(word) or ("," in word and "." in text):
            raise not_a_number(word, line)
    return [float(word.replace(",", ".")) for word in words]


def _read_options(network: _Network, line: int, text: str) -> None:
    options, _, ohms = f"{' '.join(text[1:].lower().split())} ".partition("r ")
    stated = re.match(r"[-+\d.,e ]*", ohms)
    network.ohms = _numbers(stated[0], line) or network.ohms if stated else network.ohms
    words = [*options.split(), *ohms[stated.end() if stated else 0 :].split()]
    units = [unit for unit in map(frequency_unit, words) if unit]
    notations = [word for word in words if word in ("db", "ma", "ri")]
    if others := {"y", "z", "h", "g"} & set(words):
        raise UnreadableFile(
            gettext_noop("The file holds {kind}-parameters. Save it with S-parameters."),
            line=line,
            kind=min(others).upper(),
        )
    if max(len(units), len(notations)) > 1 or len(units) + len(notations) + words.count("s") != len(words):
        raise unexpected_row([text], line)
    network.unit, network.notation = [*units, network.unit][0], [*notations, network.notation][0]


def _read_version_1(network: _Network, lines: _Lines) -> None:
    in_noise = False
    for line, text in lines:
        numbers = _numbers(text, line)
        # Noise parameters begin where the frequency starts again.
        if len(numbers) == _NOISE_ROW and network.lines and numbers[0] <= network.numbers[-_FULL_ROW]:
            in_noise = True
        if len(numbers) != (_NOISE_ROW if in_noise else _FULL_ROW):
            raise UnreadableFile(
                gettext_noop(
                    "The row has {found} numbers, but a two-port's has {expected}. "
                    "The file is damaged, or is not of a two-port (.s2p)."
                ),
                line=line,
                found=len(numbers),
                expected=_NOISE_ROW if in_noise else _FULL_ROW,
            )
        if not in_noise:
            network.numbers.extend(numbers)
            network.lines.append(line)


def _keyword(text: str) -> tuple[str, str]:
    match = _KEYWORD.fullmatch(text)
    return (key_of(match[1]), match[2].strip().lower()) if match else ("", text)


def _read_keywords(network: _Network, lines: _Lines) -> None:
    found: dict[str, tuple[int, str]] = {}
    previous = ""
    for line, text in islice(lines, MAX_HEAD_LINES):
        key, value = _keyword(text)
        if previous == "begininformation":
            previous = key if key == "endinformation" else previous
            continue
        if key == "networkdata":
            break
        if text.startswith("#") and "#" not in found:
            key = "#"
            _read_options(network, line, text)
        elif key == "reference" or (not key and previous == "reference"):
            network.ohms = ([] if key else network.ohms) + _numbers(value, line)
            key = "reference"
        elif key in found or key not in (*_SETTINGS, "begininformation"):
            raise unexpected_row([text], line)
        found[key], previous = (line, value), key
    else:
        raise missing_setting("[Network Data]")

    def setting(name: str, *allowed: str) -> tuple[int, str]:
        if key_of(name) not in found:
            raise missing_setting(f"[{name}]")
        line, value = found[key_of(name)]
        if allowed and value not in allowed:
            raise UnreadableFile(
                gettext_noop("“{name}” is “{text}”, but must be {allowed}."),
                line=line,
                name=name,
                text=excerpt(value),
                allowed=" / ".join(allowed),
            )
        return line, value

    if "#" not in found:
        raise missing_setting("# Hz S DB R 50")
    setting("Number of Ports", "2")
    line, count = setting("Number of Frequencies")
    network.declared = point_count(count, line)
    if "matrixformat" in found and setting("Matrix Format", "full", "lower", "upper")[1] != "full":
        network.width = _TRIANGULAR_ROW
    elif setting("Two-Port Data Order", "21_12", "12_21")[1] == "12_21":
        network.s21_at = 5


def _read_version_2(network: _Network, lines: _Lines) -> None:
    """A point may run over several lines, but each begins on a new one."""
    wanted, in_noise = 0, False
    for line, text in lines:
        key = _keyword(text)[0]
        if key == "end" and not wanted:
            if after := next(lines, None):
                raise unexpected_row([after[1]], after[0])
            return
        if key == "noisedata" and not wanted:
            in_noise = True
        elif key or len(numbers := _numbers(text, line)) > (wanted or network.width):
            raise unexpected_row([text], line)
        elif not in_noise:
            if not wanted:
                network.lines.append(line)
            network.numbers.extend(numbers)
            wanted = (wanted or network.width) - len(numbers)
    raise missing_setting("[End]")


def _transmission(network: _Network) -> Correction:
    table = np.frombuffer(network.numbers).reshape(-1, network.width)
    first, second = table[:, network.s21_at], table[:, network.s21_at + 1]
    if not (first.any() or second.any()):
        raise UnreadableFile(gettext_noop("S21 is zero in every row, so it was not measured."))
    with np.errstate(all="ignore"):
        magnitude = np.hypot(first, second) if network.notation == "ri" else first
        value_db = first if network.notation == "db" else 20 * np.log10(magnitude)
    if value_db.max() < _FLOOR_DB:
        raise UnreadableFile(
            gettext_noop("S21 is under {floor} dB in every row, so it was not measured."), floor=_FLOOR_DB
        )
    warnings = tuple(
        Message(remarks.OTHER_IMPEDANCE, {"ohms": f"{ohms:g}"}) for ohms in sorted({*network.ohms} - {50})
    )
    frequency_hz = to_hz(table[:, 0], HZ_PER_UNIT[network.unit])
    correction = Correction("Touchstone", frequency_hz, value_db, "gain", warnings=warnings[:2])
    return checked(correction, network.lines.__getitem__)

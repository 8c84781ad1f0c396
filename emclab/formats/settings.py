"""The instrument settings written above a table, as name and value."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from emclab.formats.messages import UnreadableFile, gettext_noop
from emclab.formats.numbers import (
    DECIMAL_COMMA,
    Notation,
    excerpt,
    is_quantity,
    notation_of,
    python_spelling,
    split_unit,
)
from emclab.formats.sheet import Row
from emclab.formats.trace import HZ_PER_UNIT
from emclab.formats.units import frequency_unit, level_unit

# The names that instruments give to each setting, as `key_of` spells them.
POINTS = ("numberofpoints", "numpoints", "numberpoints", "points", "sweeppoints", "values", "点数")
DETECTOR = ("detector", "tracedetector", "detectortype", "detection", "检波器", "检波方式")
TRACE_MODE = ("tracemode", "tracetype", "迹线模式", "迹线类型")
LEVEL_UNIT = ("yunit", "yunits", "yaxisunit", "yaxisunits", "levelunit", "amplitudeunit", "amplitudeunits")
FREQUENCY_UNIT = ("xunit", "xunits", "xaxisunit", "xaxisunits", "frequencyunit", "frequnit", "频率单位")
_OFFSETS = ("refoffset", "refleveloffset", "referenceleveloffset", "leveloffset", "externalgain", "extgain")
_TRANSDUCERS = ("transducer", "primarytransducer", "secondarytransducer", "correction", "corrections")
_SCAN_TYPE = ("scantype", "scanmode", "sweeptype", "sweepmode", "扫描方式", "扫描类型", "扫描模式")
_SWITCHED_OFF = re.compile(r"[- ]*|off|none|no|false|0|n/?a", re.IGNORECASE)


class Setting(NamedTuple):
    line: int
    values: list[str]

    @property
    def text(self) -> str:
        return self.values[0] if self.values else ""

    def quantity(self) -> tuple[float, str] | None:
        """The first value as a number and its unit, which may be in the next cell."""
        values = [value for value in self.values if value]
        if not values:
            return None
        number, unit = split_unit(values[0])
        notation = notation_of(number)
        if notation is None:
            return None
        if not unit and len(values) > 1:
            unit = values[1]
        # A setting has no neighbours to settle "9,000", nor "9.000" Hz, which may be 9 kHz.
        in_hz = frequency_unit(unit) in (None, "Hz")
        if notation is Notation.UNSURE_COMMA or (notation is Notation.UNSURE_POINT and in_hz):
            return None
        return float(python_spelling(number, decimal_comma=notation in DECIMAL_COMMA)), unit


def key_of(name: str) -> str:
    """Return a name in lower case, with only its letters and digits."""
    return re.sub(r"[\W_]", "", name.lower())


class Settings:
    """A file's settings, looked up by `key_of` their name. Where a name is repeated, the last counts."""

    def __init__(self, rows: Iterable[Row] = ()) -> None:
        self._by_key: dict[str, list[Setting]] = {}
        for row in rows:
            self.add(row)

    def add(self, row: Row) -> None:
        name, *values = row.cells
        # "Detector: Peak" has its first value in the same cell.
        if match := re.fullmatch(r"([^:=]+)[:=] *(.+)", name):
            name, first_value = match.groups()
            values.insert(0, first_value)
        # "Span (MHz)" has the unit of its value in its name.
        match = re.fullmatch(r"(.+)[(\[](\w+)[)\]]:?", name)
        if match and frequency_unit(match[2]):
            name, unit = match.groups()
            values = [*values[:1], unit]
        self._by_key.setdefault(key_of(name), []).append(Setting(row.line, values))

    def all(self, *keys: str) -> list[Setting]:
        settings = []
        for key in keys:
            settings += self._by_key.get(key, [])
        return settings

    def values(self, *keys: str) -> list[str]:
        """Every value of every setting under these names."""
        values = []
        for setting in self.all(*keys):
            values += setting.values
        return values

    def get(self, *keys: str) -> Setting | None:
        """The last setting under the first of these names that the file has."""
        for key in keys:
            if key in self._by_key:
                return self._by_key[key][-1]
        return None

    def text(self, *keys: str) -> str:
        setting = self.get(*keys)
        return setting.text if setting else ""

    def frequencies_hz(self, *keys: str, bare_unit: str | None = None) -> list[float]:
        """Every value under these names, in Hz. One without a unit counts only if `bare_unit` is given."""
        frequencies_hz = []
        for setting in self.all(*keys):
            quantity = setting.quantity()
            if quantity is None:
                continue
            number, unit_text = quantity
            unit = frequency_unit(unit_text) or bare_unit
            if unit:
                frequencies_hz.append(round(number * HZ_PER_UNIT[unit], 6))
        return frequencies_hz

    def span_hz(self) -> tuple[float, float]:
        """The ends of one range of a scan table. Without both, it may be anywhere."""
        starts_hz = self.frequencies_hz("start", "startfrequency", bare_unit="Hz")
        stops_hz = self.frequencies_hz("stop", "stopfrequency", bare_unit="Hz")
        if starts_hz and stops_hz:
            return starts_hz[0], stops_hz[0]
        return 0, math.inf

    def level_unit(self) -> str | None:
        text = self.text(*LEVEL_UNIT)
        if unit := level_unit(text):
            return unit
        if re.fullmatch(r"[A-Za-z%/ ]+", text):
            return excerpt(text)
        # A garbled micro sign leaves the unit for a person to state.
        return None

    def frequency_unit(self) -> str | None:
        setting = self.get(*FREQUENCY_UNIT)
        if setting is None or not setting.text:
            return None
        if unit := frequency_unit(setting.text):
            return unit
        raise not_a_spectrum(setting.text, setting.line)

    def says_corrected(self) -> bool:
        """Whether an offset other than zero, or a transducer that is switched on, is in the levels."""
        has_offset = any(re.match(r"[-+]?[0.,]*[1-9]", setting.text) for setting in self.all(*_OFFSETS))
        has_transducer = any(not _SWITCHED_OFF.fullmatch(value) for value in self.values(*_TRANSDUCERS))
        return has_offset or has_transducer

    def says_stepped(self) -> bool:
        """Whether a receiver tuned to each point in turn. A time-domain scan sees between its points."""
        scan_type = " ".join(setting.text for setting in self.all(*_SCAN_TYPE)).lower()
        if re.search(r"time[ _-]?domain|\btd|tdom|fft|smooth|swept|时域", scan_type):
            return False
        is_receiver = re.search("receiver|接收机", self.text("mode", "instrumentmode").lower())
        return bool(is_receiver or re.search("step|discrete|步进", scan_type))

    def declared_points(self) -> int | None:
        setting = self.get(*POINTS)
        if setting is None or not is_quantity(setting.text):
            return None
        return point_count(setting.text, setting.line)


def point_count(text: str, line: int) -> int:
    digits = re.fullmatch(r"\+?([0-9]{1,12}|[0-9]{1,3}(?:[,. ][0-9]{3}){1,3})(?:[.,]0+)?", text)
    if digits is None:
        raise UnreadableFile(
            gettext_noop("“{text}” is not a count of points."), line=line, text=excerpt(text)
        )
    return int(re.sub(r"\D", "", digits[1]))


def not_a_spectrum(what: str, line: int) -> UnreadableFile:
    return UnreadableFile(
        gettext_noop("The file says “{what}”, so it does not hold levels over frequency."),
        line=line,
        what=excerpt(what),
    )


def missing_setting(name: str, line: int | None = None) -> UnreadableFile:
    return UnreadableFile(
        gettext_noop("The “{name}” line is missing. The file may be cut short or edited."),
        line=line,
        name=name,
    )

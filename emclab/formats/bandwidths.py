"""The measuring bandwidths that a file states, and the one that a trace is judged by."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from emclab.formats import remarks
from emclab.formats.messages import Message
from emclab.formats.numbers import excerpt
from emclab.formats.settings import Setting
from emclab.formats.sheet import Row
from emclab.formats.trace import HZ_PER_UNIT
from emclab.formats.units import frequency_unit

# The limits run from 150 kHz to 1 GHz, and change from 9 to 120 kHz of bandwidth at 30 MHz.
_LOWEST_HZ, _BAND_EDGE_HZ, _HIGHEST_HZ = 150e3, 30e6, 1e9
_CONDUCTED_HZ, _RADIATED_HZ = 9e3, 120e3
# Of the standard's bandwidth: what the rules accept in its place.
_LEAST_SHARE, _MOST_SHARE = 2 / 3, 1.2
# No analyser's filter is this many kHz wide, so a bare number from here on is in Hz.
_SURELY_HZ = 9000

_WIDTH = r"[ _.-]*(?:bw|band ?width)"
_RESOLUTION = (
    rf"(?<![a-z/])(?:rbw(?: ?/ ?vbw)?|(?:res(?:olution)?|if|meas(?:urement|uring)?){_WIDTH})"
    r"|(?:^|(?<=\t))(?<!video\t)(?:bw|bandwidth|带宽)|(?:分辨率?|中频|测量)带宽"
)
_VIDEO = rf"(?<![a-z/])(?:vbw|video{_WIDTH})|视频带宽"
_VALUE = re.compile(
    r"[\s:=/,;]*(\+?\d(?:[.,']?\d| \d{3})*(?:e[-+]?\d+)?)\.?(?:\s?([kmg]? ?hz|[km])|(?!\s?db))(?![a-z\d.])"
)


class Range(NamedTuple):
    """A bandwidth, and where it was used. Where the file does not say where, that is everywhere."""

    bandwidth_hz: float
    start_hz: float = 0.0
    stop_hz: float = math.inf


def bandwidth_hz_of(number: str, unit: str | None) -> float | None:
    """None where the number or its unit could be read in two ways."""
    quantity = Setting(0, [number, unit or ""]).quantity()
    if quantity is None or not 0 <= quantity[0] < 1e12:
        return None
    value, written = quantity
    if written:
        named = frequency_unit(written) or frequency_unit(written + "hz")
        return round(value * HZ_PER_UNIT[named], 6) if named else None
    if value * 1e3 in (_CONDUCTED_HZ, _RADIATED_HZ):
        return value * 1e3
    return value if value >= _SURELY_HZ or value == 0 else None


def stated_bandwidths(rows: Iterable[Row], bare_unit: str | None = None) -> tuple[list[float], list[Message]]:
    """Every resolution bandwidth in titles and settings, and a message for each that is not clear."""
    found_hz, messages = [], []
    for number, unit in _values_after(_RESOLUTION, rows):
        bandwidth_hz = bandwidth_hz_of(number, unit or bare_unit)
        if bandwidth_hz is None:
            messages.append(Message(remarks.UNCLEAR_BANDWIDTH, {"text": excerpt(number)}))
        elif bandwidth_hz:
            found_hz.append(bandwidth_hz)
    return found_hz, messages


def video_bandwidth_hz(rows: Iterable[Row], bare_unit: str | None = None) -> float | None:
    """The widest that the rows state."""
    stated = [bandwidth_hz_of(number, unit or bare_unit) for number, unit in _values_after(_VIDEO, rows)]
    return max(filter(None, stated), default=None)


def _values_after(name: str, rows: Iterable[Row]) -> list[tuple[str, str | None]]:
    """Each number with its unit, in forms such as "RBW,9,kHz", "RBW (Hz): 9000" and "RBW 200 Hz / 9 kHz"."""
    values = []
    for row in rows:
        text = "\t".join(row.cells).lower().lstrip("#!* ")
        for named in re.finditer(rf"(?:{name})(?![a-z])(?:\s?[(\[/_] ?(?:([kmg]?hz)|-?\d ?db)[)\]]?)?", text):
            position = named.end()
            while value := _VALUE.match(text, position):
                values.append((value[1], value[2] or named[1]))
                position = value.end()
    return values


def ranges_used(ranges: Sequence[Range], frequency_hz: NDArray[np.float64]) -> list[Range]:
    """The ranges of a scan table in which the trace has points, each cut to those points."""
    if len({declared.bandwidth_hz for declared in ranges}) < 2:
        return list(ranges)

    def has_inner_points(declared: Range) -> bool:
        return bool(((frequency_hz > declared.start_hz) & (frequency_hz < declared.stop_hz)).any())

    used = []
    unclaimed = np.ones(len(frequency_hz), bool)
    for declared in sorted(ranges, key=has_inner_points, reverse=True):
        inside = (frequency_hz >= declared.start_hz) & (frequency_hz <= declared.stop_hz)
        # A range that shares only an end point with the trace was not scanned.
        if has_inner_points(declared) or (inside & unclaimed).any():
            used.append(range_over(declared.bandwidth_hz, frequency_hz[inside]))
            unclaimed &= ~inside
    for declared in ranges:
        # A scan's last step may overshoot its range.
        past_stop_hz = frequency_hz - declared.stop_hz
        unclaimed &= (past_stop_hz < 0) | (past_stop_hz > declared.bandwidth_hz)
    if unclaimed.any():
        # These points may have had any of the bandwidths.
        used += [range_over(declared.bandwidth_hz, frequency_hz[unclaimed]) for declared in ranges]
    return used


def range_over(bandwidth_hz: float, frequency_hz: NDArray[np.float64]) -> Range:
    return Range(bandwidth_hz, float(frequency_hz.min()), float(frequency_hz.max()))


def settled_bandwidth(ranges: Sequence[Range]) -> tuple[float | None, Message | None]:
    """The bandwidth that a trace is judged by, and what must be said if it had several.

    Ranges outside the limits' band do not count. One inside it that has a wrong bandwidth sets the trace's.
    """
    every_hz = sorted({used.bandwidth_hz for used in ranges})
    if len(every_hz) < 2:
        return next(iter(every_hz), None), None
    judged = [used for used in ranges if _is_in_band(used)] or list(ranges)
    judged_hz = {used.bandwidth_hz for used in judged}
    wrong_hz = [used.bandwidth_hz for used in judged if not _is_near_standard(used)]
    if wrong_hz and len(judged_hz) > 1:
        listed = ", ".join(f"{bandwidth_hz / 1e3:g}" for bandwidth_hz in every_hz[:8])
        return min(wrong_hz), Message(remarks.SEVERAL_BANDWIDTHS, {"bandwidths": listed})
    listed = "; ".join(
        f"{used.bandwidth_hz / 1e3:g} kHz, {used.start_hz / 1e6:g} - {used.stop_hz / 1e6:g} MHz"
        for used in sorted(ranges, key=lambda used: used.start_hz)[:8]
    )
    by_range = Message(remarks.BANDWIDTH_BY_RANGE, {"ranges": listed})
    if len(judged_hz) > 1 and len({_standard_hz(used) for used in judged}) > 1:
        return None, by_range  # a trace across 30 MHz, with the standard's bandwidth on each side
    return min(judged_hz), by_range


def is_standard(used: Range) -> bool:
    standard_hz = _standard_hz(used)
    return standard_hz is not None and abs(used.bandwidth_hz - standard_hz) < 1


def _is_in_band(used: Range) -> bool:
    is_below = used.start_hz < _LOWEST_HZ and used.stop_hz <= _LOWEST_HZ
    is_above = used.start_hz >= _HIGHEST_HZ and used.stop_hz > _HIGHEST_HZ
    return not (is_below or is_above)


def _standard_hz(used: Range) -> float | None:
    """None for a range across 30 MHz, which no one bandwidth fits."""
    is_conducted = used.stop_hz <= _BAND_EDGE_HZ * 1.001
    is_radiated = used.start_hz >= _BAND_EDGE_HZ * 0.999
    if is_conducted and is_radiated:
        return _RADIATED_HZ if used.bandwidth_hz > _CONDUCTED_HZ * _MOST_SHARE else _CONDUCTED_HZ
    if is_conducted:
        return _CONDUCTED_HZ
    return _RADIATED_HZ if is_radiated else None


def _is_near_standard(used: Range) -> bool:
    standard_hz = _standard_hz(used)
    return standard_hz is not None and _LEAST_SHARE <= used.bandwidth_hz / standard_hz <= _MOST_SHARE

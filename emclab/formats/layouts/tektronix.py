"""CSV exports of Tektronix RSA analysers and SignalVu-PC: the Spectrum and EMC-EMI (EMCVu) displays."""

import re
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from emclab.formats import remarks
from emclab.formats.bandwidths import Range, ranges_used, video_bandwidth_hz
from emclab.formats.columns import Body
from emclab.formats.detectors import detector_named
from emclab.formats.line_names import line_in_rows
from emclab.formats.messages import UnreadableFile, gettext_noop
from emclab.formats.numbers import excerpt, is_quantity
from emclab.formats.settings import Settings, key_of, missing_setting, not_a_spectrum
from emclab.formats.sheet import Row, Sheet
from emclab.formats.trace import Trace, TraceFile
from emclab.formats.trace_collector import TraceCollector, read_counted, unexpected_row
from emclab.formats.units import frequency_unit, level_unit

_MOST_TRACE_SETTINGS = 20


class _Section(NamedTuple):
    title: str  # in lower case, with its brackets; "" for the rows above the first title
    rows: list[Row]


def recognises(sheet: Sheet) -> bool:
    return any(row.cells[0].lower() in ("[global parameters]", "[traces]") for row in sheet.head)


def read(sheet: Sheet) -> TraceFile:
    titles = [row.cells[0].lower() for row in sheet.head]
    if "[traces]" not in titles:
        raise missing_setting("[Traces]")
    head = sheet.head[: titles.index("[traces]") + 1]
    sections = _split_sections(head)
    untitled_rows = sections[0].rows
    display = untitled_rows[-1] if untitled_rows else head[0]
    if not re.fullmatch(r"(spectrum|emcemi)\d*", key_of(display.cells[0])):
        raise not_a_spectrum(display.cells[0], display.line)
    is_emc = key_of(display.cells[0]).startswith("emc")
    collector = TraceCollector("Tektronix EMCVu CSV" if is_emc else "Tektronix RSA CSV")
    parameters = _rows_under("[parameters]", sections)
    collector.check_settings(head)
    _report_spots(_rows_under("[results]", sections), collector)
    ranges = _scan_ranges(Settings(parameters), collector)
    line = line_in_rows(head)
    video_hz = _video_bandwidth_hz(head)

    position = head[-1].line
    while opening_row := next(sheet.rows(position), None):
        if opening_row.cells[0].lower() != "[trace]":
            raise unexpected_row(opening_row.cells, opening_row.line)
        title, *setting_rows = _trace_head(sheet, opening_row)
        settings = Settings(setting_rows)
        declared_points = settings.declared_points()
        if declared_points is None:
            raise missing_setting("NumberPoints", opening_row.line)
        position = sheet.end_of_numbers(setting_rows[-1].line)
        body = Body(sheet, setting_rows[-1].line, position, 2)
        frequency_hz, level = _frequencies_and_levels(
            read_counted(body, declared_points), settings, opening_row, collector
        )
        trace = Trace(
            frequency_hz,
            level,
            name=title.cells[0],
            unit=level_unit(title.cell(2)) or excerpt(title.cell(2)) or None,
            detector=_detector(title.cells[0], sections),
            bandwidth_hz=collector.bandwidth_of(ranges_used(ranges, frequency_hz)),
            corrected=Settings(head).says_corrected(),
            line=line,
        )
        collector.check_trace(trace, _trace_mode(_settings_of_trace(trace.name, sections)), video_hz)
        collector.add(trace, body)
    return collector.finish()


def _split_sections(rows: list[Row]) -> list[_Section]:
    sections = [_Section("", [])]
    for row in rows:
        if row.cells[0].startswith("["):
            sections.append(_Section(row.cells[0].lower(), []))
        else:
            sections[-1].rows.append(row)
    return sections


def _rows_under(title: str, sections: list[_Section]) -> list[Row]:
    rows = []
    for section in sections:
        if section.title == title:
            rows += section.rows
    return rows


def _trace_head(sheet: Sheet, opening_row: Row) -> list[Row]:
    """Return the rows between "[Trace]" and its numbers: its title, and then its settings."""
    rows: list[Row] = []
    for row in sheet.rows(opening_row.line):
        if is_quantity(row.cells[0]) or len(rows) == _MOST_TRACE_SETTINGS:
            break
        rows.append(row)
    if not rows:
        raise missing_setting("NumberPoints", opening_row.line)
    return rows


def _frequencies_and_levels(
    columns: list[NDArray[np.float64]], settings: Settings, opening_row: Row, collector: TraceCollector
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Tell which of two columns is which, and return the frequencies in Hz and the levels.

    The Spectrum display writes the level first and EMCVu the frequency, so the declared ends decide.
    """
    start = settings.get("xstart")
    stop = settings.get("xstop")
    if start is None or stop is None:
        unit = settings.frequency_unit()
        if unit is None:
            raise missing_setting("XUnits", opening_row.line)
        return collector.in_hz(columns[0], unit), columns[1]
    start_quantity = start.quantity()
    stop_quantity = stop.quantity()
    unit = frequency_unit(start_quantity[1]) if start_quantity else None
    if start_quantity is None or stop_quantity is None or unit is None:
        raise not_a_spectrum(" ".join(["XStart", *start.values]), start.line)
    declared_ends = [start_quantity[0], stop_quantity[0]]
    left, right = columns
    for frequency, level in ((left, right), (right, left)):
        if np.allclose([frequency.min(), frequency.max()], declared_ends, rtol=1e-3):
            return collector.in_hz(frequency, unit), level
    raise UnreadableFile(gettext_noop("Neither column runs from XStart to XStop."), line=start.line)


def _report_spots(results: list[Row], collector: TraceCollector) -> None:
    """Report that EMCVu's table of spots was not read, and whether it may hold final measurements.

    Until its spots are measured again, the table only lists the highest points of the scan.
    """
    spots = [row for row in results if is_quantity(row.cells[0])]
    if not spots:
        return
    final_columns: list[int] = []
    has_finals = False
    for row in results:
        names = [key_of(cell) for cell in row.cells]
        if any("detector" in name for name in names):
            final_columns = [
                column for column, name in enumerate(names) if "detector" in name and "scan" not in name
            ]
        elif row in spots and not final_columns:
            has_finals = True  # no heading says what its numbers are
        elif any(is_quantity(row.cell(column)) for column in final_columns):
            has_finals = True
    collector.warn(remarks.UNREAD_FINALS if has_finals else remarks.UNREAD_PEAK_LIST, line=spots[0].line)


def _scan_ranges(parameters: Settings, collector: TraceCollector) -> list[Range]:
    """Return each range's bandwidth and ends. EMCVu gives a value and a unit for each range, side by side."""
    starts = parameters.get("startfrequency")
    stops = parameters.get("stopfrequency")
    ranges = []
    for setting in parameters.all("rbw", "resolutionbandwidth"):
        for column, value in enumerate(setting.values):
            if not is_quantity(value):
                continue
            ends = Settings()
            if starts and stops:
                ends.add(Row(starts.line, ["start", *starts.values[column : column + 2]]))
                ends.add(Row(stops.line, ["stop", *stops.values[column : column + 2]]))
            cells = ["RBW", value]
            if column + 1 < len(setting.values) and frequency_unit(setting.values[column + 1]):
                cells.append(setting.values[column + 1])
            ranges += collector.stated_ranges([Row(setting.line, cells)], span_hz=ends.span_hz())
    return ranges


def _video_bandwidth_hz(head: list[Row]) -> float | None:
    switches = Settings(head).values("vbwenable", "videobandwidthenable")
    is_on = any(switch.lower() == "true" for switch in switches)
    return video_bandwidth_hz(head) if is_on else None


def _settings_of_trace(name: str, sections: list[_Section]) -> Settings:
    """Return the last [Trace Parameters] section that begins with this trace's name."""
    trace_settings = Settings()
    for title, rows in sections:
        if title == "[trace parameters]" and rows and key_of(rows[0].cells[0]) == key_of(name):
            trace_settings = Settings(rows)
    return trace_settings


def _trace_mode(trace_settings: Settings) -> str:
    return trace_settings.text("function", "traceprocessingfunction")


def _detector(name: str, sections: list[_Section]) -> str | None:
    trace_settings = _settings_of_trace(name, sections)
    mode = _trace_mode(trace_settings)
    if scan := re.fullmatch(r"scan(\d)", key_of(name)):
        rows = []
        for section in sections:
            rows += section.rows
        for row, next_row in pairwise(rows):
            is_switch = key_of(row.cells[0]) == f"scandetector{scan[1]}enabled"
            if is_switch and row.cell(1).lower() == "true" and key_of(next_row.cells[0]) == "detectortype":
                return detector_named(next_row.cell(1), mode)
    detection = trace_settings.text("detection")
    # The Spectrum display's plain average is of power. Its CISPR average is named so.
    if detection.lower() in ("average", "avg"):
        detection = "RMS"
    return detector_named(detection, mode)

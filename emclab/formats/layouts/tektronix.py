"""CSV exports of Tektronix RSA analysers and SignalVu-PC: the Spectrum and EMC-EMI (EMCVu) displays."""

import re
from itertools import pairwise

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


def recognises(sheet: Sheet) -> bool:
    return any(row.cells[0].lower() in ("[global parameters]", "[traces]") for row in sheet.head)


def read(sheet: Sheet) -> TraceFile:
    titles = [row.cells[0].lower() for row in sheet.head]
    if "[traces]" not in titles:
        raise missing_setting("[Traces]")
    head = sheet.head[: titles.index("[traces]") + 1]
    sections = _sections(head)
    display = sections[0][1][-1] if sections[0][1] else head[0]
    if not re.fullmatch(r"(spectrum|emcemi)\d*", key_of(display.cells[0])):
        raise not_a_spectrum(display.cells[0], display.line)
    is_emc = key_of(display.cells[0]).startswith("emc")
    collector = TraceCollector("Tektronix EMCVu CSV" if is_emc else "Tektronix RSA CSV")
    parameters = [row for title, rows in sections if title == "[parameters]" for row in rows]
    collector.check_settings(head)
    _report_spots([row for title, rows in sections if title == "[results]" for row in rows], collector)
    ranges = _ranges(Settings(parameters), collector)
    line, video_hz = line_in_rows(head), _video_bandwidth_hz(head)

    position = head[-1].line
    while opening := next(sheet.rows(position), None):
        if opening.cells[0].lower() != "[trace]":
            raise unexpected_row(opening.cells, opening.line)
        title, *described = _trace_head(sheet, opening)
        settings = Settings(described)
        if (declared := settings.declared_points()) is None:
            raise missing_setting("NumberPoints", opening.line)
        position = sheet.end_of_numbers(described[-1].line)
        body = Body(sheet, described[-1].line, position, 2)
        frequency_hz, level = _axes(read_counted(body, declared), settings, opening, collector)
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
        collector.check_trace(trace, _trace_mode(_own_settings(trace.name, sections)), video_hz)
        collector.add(trace, body)
    return collector.finish()


def _sections(rows: list[Row]) -> list[tuple[str, list[Row]]]:
    sections: list[tuple[str, list[Row]]] = [("", [])]
    for row in rows:
        if row.cells[0].startswith("["):
            sections.append((row.cells[0].lower(), []))
        else:
            sections[-1][1].append(row)
    return sections


def _trace_head(sheet: Sheet, opening: Row) -> list[Row]:
    rows: list[Row] = []
    for row in sheet.rows(opening.line):
        if is_quantity(row.cells[0]) or len(rows) == _MOST_TRACE_SETTINGS:
            break
        rows.append(row)
    if not rows:
        raise missing_setting("NumberPoints", opening.line)
    return rows


def _axes(
    columns: list[NDArray[np.float64]], settings: Settings, opening: Row, collector: TraceCollector
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The Spectrum display writes the level first and EMCVu the frequency, so the declared ends decide."""
    start, stop = settings.get("xstart"), settings.get("xstop")
    if start is None or stop is None:
        if (unit := settings.frequency_unit()) is None:
            raise missing_setting("XUnits", opening.line)
        return collector.in_hz(columns[0], unit), columns[1]
    first, last = start.quantity(), stop.quantity()
    if first is None or last is None or frequency_unit(first[1]) is None:
        raise not_a_spectrum(" ".join(["XStart", *start.values]), start.line)
    for frequency, level in (columns, columns[::-1]):
        if np.allclose([frequency.min(), frequency.max()], [first[0], last[0]], rtol=1e-3):
            return collector.in_hz(frequency, frequency_unit(first[1])), level
    raise UnreadableFile(gettext_noop("Neither column runs from XStart to XStop."), line=start.line)


def _report_spots(results: list[Row], collector: TraceCollector) -> None:
    """Until its spots are measured again, EMCVu's table only lists the highest points of the scan."""
    spots = [row for row in results if is_quantity(row.cells[0])]
    if not spots:
        return
    final_columns: list[int] = []
    has_finals = False
    for row in results:
        names = [key_of(cell) for cell in row.cells]
        if any("detector" in name for name in names):
            final_columns = [at for at, name in enumerate(names) if "detector" in name and "scan" not in name]
        elif row in spots and not final_columns:
            has_finals = True  # no heading says what its numbers are
        elif any(is_quantity(row.cell(column)) for column in final_columns):
            has_finals = True
    collector.warn(remarks.UNREAD_FINALS if has_finals else remarks.UNREAD_PEAK_LIST, line=spots[0].line)


def _ranges(parameters: Settings, collector: TraceCollector) -> list[Range]:
    """EMCVu gives a value and a unit for each range, side by side."""
    starts, stops = parameters.get("startfrequency"), parameters.get("stopfrequency")
    ranges = []
    for setting in parameters.all("rbw", "resolutionbandwidth"):
        for at, value in enumerate(setting.values):
            if not is_quantity(value):
                continue
            pair = slice(at, at + 2)
            ends = Settings()
            if starts and stops:
                ends.add(Row(starts.line, ["start", *starts.values[pair]]))
                ends.add(Row(stops.line, ["stop", *stops.values[pair]]))
            unit = [cell for cell in setting.values[pair][1:] if frequency_unit(cell)]
            ranges += collector.stated_ranges(
                [Row(setting.line, ["RBW", value, *unit])], None, ends.span_hz()
            )
    return ranges


def _video_bandwidth_hz(head: list[Row]) -> float | None:
    switches = Settings(head).all("vbwenable", "videobandwidthenable")
    is_on = any(value.lower() == "true" for switch in switches for value in switch.values)
    return video_bandwidth_hz(head) if is_on else None


def _own_settings(name: str, sections: list[tuple[str, list[Row]]]) -> Settings:
    own = Settings()
    for title, rows in sections:
        if title == "[trace parameters]" and rows and key_of(rows[0].cells[0]) == key_of(name):
            own = Settings(rows)
    return own


def _trace_mode(own: Settings) -> str:
    return own.text("function", "traceprocessingfunction")


def _detector(name: str, sections: list[tuple[str, list[Row]]]) -> str | None:
    own = _own_settings(name, sections)
    mode = _trace_mode(own)
    if scan := re.fullmatch(r"scan(\d)", key_of(name)):
        every_row = [row for _, rows in sections for row in rows]
        for row, following in pairwise(every_row):
            is_switch = key_of(row.cells[0]) == f"scandetector{scan[1]}enabled"
            if is_switch and row.cell(1).lower() == "true" and key_of(following.cells[0]) == "detectortype":
                return detector_named(following.cell(1), mode)
    detection = own.text("detection")
    # The Spectrum display's plain average is of power. Its CISPR average is named so.
    return detector_named("RMS" if detection.lower() in ("average", "avg") else detection, mode)

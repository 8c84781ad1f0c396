"""CSV exports of Tektronix RSA analysers and SignalVu-PC: the Spectrum and EMC-EMI (EMCVu) displays."""

import re
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from emclab.formats.collecting import TraceCollector, read_counted, unexpected_row
from emclab.formats.columns import Body
from emclab.formats.detectors import detector_named
from emclab.formats.messages import UnreadableFile, gettext_noop
from emclab.formats.numbers import excerpt, is_quantity
from emclab.formats.settings import Settings, key_of, missing_setting, not_a_spectrum
from emclab.formats.sheet import Row, Sheet
from emclab.formats.trace import Trace, TraceFile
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
    parameters = Settings(row for title, rows in sections if title == "[parameters]" for row in rows)
    results = [row for title, rows in sections if title == "[results]" for row in rows]
    if spots := [row for row in results if is_quantity(row.cells[0])]:
        collector.warn(
            gettext_noop(
                "The table of spots from line {line} on was not read. "
                "Enter its final measurements as readings."
            ),
            line=spots[0].line,
        )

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
            bandwidth_hz=collector.one_bandwidth(_bandwidths_hz(parameters)),
            corrected=Settings(head).says_corrected(),
        )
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


def _bandwidths_hz(parameters: Settings) -> list[float]:
    """EMCVu gives a value and a unit for each range, side by side."""
    pairs = Settings(
        Row(setting.line, ["rbw", value, unit])
        for setting in parameters.all("rbw", "resolutionbandwidth")
        for value, unit in zip(setting.values, setting.values[1:], strict=False)
    )
    return pairs.frequencies_hz("rbw")


def _detector(name: str, sections: list[tuple[str, list[Row]]]) -> str | None:
    own = Settings()
    for title, rows in sections:
        if title == "[trace parameters]" and rows and key_of(rows[0].cells[0]) == key_of(name):
            own = Settings(rows)
    mode = own.text("function", "traceprocessingfunction")
    if scan := re.fullmatch(r"scan(\d)", key_of(name)):
        every_row = [row for _, rows in sections for row in rows]
        for row, following in pairwise(every_row):
            is_switch = key_of(row.cells[0]) == f"scandetector{scan[1]}enabled"
            if is_switch and row.cell(1).lower() == "true" and key_of(following.cells[0]) == "detectortype":
                return detector_named(following.cell(1), mode)
    detection = own.text("detection")
    # The Spectrum display's plain average is of power. Its CISPR average is named so.
    return detector_named("RMS" if detection.lower() in ("average", "avg") else detection, mode)

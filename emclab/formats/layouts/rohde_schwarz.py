"""The ASCII export (.DAT) of Rohde & Schwarz receivers and analysers: settings, then counted blocks."""

import re

from emclab.formats.bandwidths import ranges_used
from emclab.formats.columns import Body
from emclab.formats.detectors import detector_named
from emclab.formats.layouts.rohde_schwarz_finals import read_finals
from emclab.formats.layouts.rohde_schwarz_setup import Setup
from emclab.formats.limits import MAX_HEAD_LINES
from emclab.formats.numbers import is_quantity
from emclab.formats.settings import Settings, key_of, missing_setting, not_a_spectrum, point_count
from emclab.formats.sheet import Row, Sheet
from emclab.formats.trace import Trace, TraceFile
from emclab.formats.trace_collector import TraceCollector, read_counted, unexpected_row

# Read over SCPI, the file comes with a block header such as "#524688" in front.
_FIRST_KEY = re.compile(r"\d*type")
_TRACE_START = re.compile(r"trace(?:\d*|(\d)final)")


def recognises(sheet: Sheet) -> bool:
    keys = [key_of(row.cells[0]) for row in sheet.head]
    has_type = any(map(_FIRST_KEY.fullmatch, keys[:10]))
    return (has_type or "xunit" in keys) and ("values" in keys or {"version", "xaxis"} <= set(keys))


def read(sheet: Sheet) -> TraceFile:
    collector = TraceCollector("R&S ASCII")
    setup = Setup(collector)
    # Models differ in whether a trace's settings come before or after its "Trace 1:" line.
    own = Settings()
    opening: Row | None = None  # of a trace whose values have not come yet
    finals: dict[int, Settings] = {}  # the settings under each "TRACE 1 FINAL:"
    in_finals, has_traces = False, False
    position, settings_read = 0, 0
    while row := next(sheet.rows(position), None):
        position, key = row.line, key_of(row.cells[0])
        settings_read += 1
        if is_quantity(row.cells[0]) or settings_read > MAX_HEAD_LINES:
            raise unexpected_row(row.cells, row.line)
        if start := _TRACE_START.fullmatch(key):
            if not has_traces:
                setup.open_first_trace()
                has_traces = True
            if opening:
                # The blocks of final measurements may share one list.
                if not (in_finals and start[1]):
                    _check_blank(own, opening)
                own = Settings()
            opening, in_finals = row, bool(start[1])
            if in_finals:
                own = finals[int(start[1])] = Settings()
        elif "final" in key and key.startswith("trace"):
            raise unexpected_row(row.cells, row.line)
        elif key == "values":
            position = sheet.end_of_numbers(row.line)
            name = " ".join(opening.cells).strip(": ") if opening else ""
            setup.settle()
            if in_finals:
                read_finals(sheet, row, position, finals, setup, collector)
            else:
                _read_values(sheet, row, position, name, own, setup, collector)
            own, opening, in_finals = Settings(), None, False
        else:
            if key.startswith("finaldetector") and "," in row.cells[0]:
                row = Row(row.line, [cell.strip() for cell in row.cells[0].split(",")])
            own.add(row)
            setup.add(row)
    if opening:
        _check_blank(own, opening)
    setup.settle()  # for what follows the last values
    return collector.finish()


def _check_blank(own: Settings, opening: Row) -> None:
    if own.text("tracemode").lower() != "blank":
        raise missing_setting("Values", opening.line)


def _read_values(
    sheet: Sheet, row: Row, stop: int, name: str, own: Settings, setup: Setup, collector: TraceCollector
) -> None:
    so_far = setup.settings
    declared = point_count(row.cell(1), row.line)
    if declared == 0 and not next(sheet.rows(row.line, stop), None):
        return
    if (mode := so_far.get("mode")) and re.search(r"demod|iq|network|nwa|noise", mode.text.lower()):
        raise not_a_spectrum(mode.text, mode.line)
    # The detector is never inherited from another trace.
    detector = own.text("detector")
    first = next(sheet.rows(row.line, stop), row)
    # Auto peak writes the highest and then the lowest level of each point.
    width = 3 if key_of(detector) == "autopeak" and len(first.cells) == 3 else 2
    body = Body(sheet, row.line, stop, width)
    frequency, *levels = read_counted(body, declared)
    frequency_hz = collector.in_hz(frequency, so_far.frequency_unit())
    trace = Trace(
        frequency_hz,
        levels[0].clip(min=levels[-1]),
        name=name,
        unit=so_far.level_unit(),
        detector=detector_named(detector, own.text("tracemode")),
        bandwidth_hz=collector.bandwidth_of(ranges_used(setup.ranges, frequency_hz)),
        corrected=so_far.says_corrected(),
        line=setup.line,
        stepped=so_far.says_stepped(),
    )
    collector.check_trace(trace, own.text("tracemode"), setup.video_bandwidth_hz)
    collector.add(trace, body)

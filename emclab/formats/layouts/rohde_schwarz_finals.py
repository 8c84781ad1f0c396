"""The list of final measurements in an R&S ASCII export: trace, frequency, level, margin, phase, ground."""

import numpy as np

from emclab.formats.bandwidths import ranges_used
from emclab.formats.columns import Body, read_columns
from emclab.formats.detectors import detector_named
from emclab.formats.layouts.rohde_schwarz_setup import Setup
from emclab.formats.messages import UnreadableFile, gettext_noop
from emclab.formats.settings import Settings, point_count
from emclab.formats.sheet import Row, Sheet
from emclab.formats.trace import Trace
from emclab.formats.trace_collector import TraceCollector, check_count, unexpected_row

# The list's columns, from 0.
_TRACE = 0
_FREQUENCY = 1
_LEVEL = 2
_MARGIN = 3
_PHASE = 4
_COLUMN_COUNT = 6
_PHASE_NAMES = ["", "N", "L", "L1", "L2", "L3"]
_TRACE_NUMBERS = range(1, 7)


def read_finals(
    sheet: Sheet,
    count: Row,
    stop: int,
    blocks: dict[int, Settings],
    setup: Setup,
    collector: TraceCollector,
) -> None:
    """Read the list under the "Values" row `count`, and add a trace for each trace number and phase.

    One list holds the rows of every trace. Each trace's own settings, in `blocks`, name its final detector.
    """
    file_settings = setup.settings
    declared_points = point_count(count.cell(1), count.line)
    first = next(sheet.rows(count.line, stop), None)
    if declared_points == 0 and first is None:
        return
    if first and len(first.cells) <= _MARGIN:
        raise UnreadableFile(
            gettext_noop("These final results do not begin with trace, frequency, level and margin."),
            line=first.line,
        )
    body = Body(sheet, count.line, stop, _COLUMN_COUNT)
    columns = read_columns(body, [_TRACE, _FREQUENCY, _LEVEL, _MARGIN], [_PHASE])
    trace_numbers = columns.numbers[_TRACE]
    phases = columns.words[_PHASE]
    check_count(body, len(trace_numbers), declared_points)
    is_wrong = ~np.isin(trace_numbers, _TRACE_NUMBERS)
    is_wrong |= ~np.isin(np.strings.upper(phases), _PHASE_NAMES)
    for units in columns.units.values():
        is_wrong |= units != ""
    if is_wrong.any():
        line = body.line_of(int(is_wrong.argmax()))
        raise unexpected_row(sheet.cells(line - 1), line)
    frequency_hz = collector.in_hz(columns.numbers[_FREQUENCY], file_settings.frequency_unit())
    for number in _TRACE_NUMBERS:
        trace_settings = blocks.get(number, Settings())
        for phase in np.unique(phases[trace_numbers == number]):
            rows = np.flatnonzero((trace_numbers == number) & (phases == phase))
            trace = Trace(
                frequency_hz[rows],
                columns.numbers[_LEVEL][rows],
                name=f"TRACE {number} FINAL {phase}".strip(),
                unit=trace_settings.level_unit() or file_settings.level_unit(),
                detector=detector_named(trace_settings.text("finaldetector")),
                bandwidth_hz=collector.bandwidth_of(ranges_used(setup.ranges, frequency_hz[rows])),
                is_finals=True,
                corrected=file_settings.says_corrected(),
                line=str(phase).upper() or setup.line,
            )
            collector.add(trace, body, rows)

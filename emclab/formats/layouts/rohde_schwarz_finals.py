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

_TRACE, _FREQUENCY, _LEVEL, _MARGIN, _PHASE, _WIDTH = 0, 1, 2, 3, 4, 6
_TRACE_NUMBERS = range(1, 7)


def read_finals(
    sheet: Sheet,
    count: Row,
    stop: int,
    blocks: dict[int, Settings],
    setup: Setup,
    collector: TraceCollector,
) -> None:
    """One list holds the rows of every trace. Each trace's own block names its final detector."""
    so_far = setup.settings
    declared = point_count(count.cell(1), count.line)
    first = next(sheet.rows(count.line, stop), None)
    if declared == 0 and first is None:
        return
    if first and len(first.cells) <= _MARGIN:
        raise UnreadableFile(
            gettext_noop("These final results do not begin with trace, frequency, level and margin."),
            line=first.line,
        )
    body = Body(sheet, count.line, stop, _WIDTH)
    columns = read_columns(body, [_TRACE, _FREQUENCY, _LEVEL, _MARGIN], [_PHASE])
    numbers, phases = columns.numbers[_TRACE], columns.words[_PHASE]
    check_count(body, len(numbers), declared)
    wrong = ~np.isin(numbers, _TRACE_NUMBERS) | ~np.isin(
        np.strings.upper(phases), ["", "N", "L", "L1", "L2", "L3"]
    )
    for units in columns.units.values():
        wrong |= units != ""
    if wrong.any():
        line = body.line_of(int(wrong.argmax()))
        raise unexpected_row(sheet.cells(line - 1), line)
    frequency_hz = collector.in_hz(columns.numbers[_FREQUENCY], so_far.frequency_unit())
    for number in _TRACE_NUMBERS:
        own = blocks.get(number, Settings())
        for phase in np.unique(phases[numbers == number]):
            rows = np.flatnonzero((numbers == number) & (phases == phase))
            trace = Trace(
                frequency_hz[rows],
                columns.numbers[_LEVEL][rows],
                name=f"TRACE {number} FINAL {phase}".strip(),
                unit=own.level_unit() or so_far.level_unit(),
                detector=detector_named(own.text("finaldetector")),
                bandwidth_hz=collector.bandwidth_of(ranges_used(setup.ranges, frequency_hz[rows])),
                is_finals=True,
                corrected=so_far.says_corrected(),
                line=str(phase).upper() or setup.line,
            )
            collector.add(trace, body, rows)

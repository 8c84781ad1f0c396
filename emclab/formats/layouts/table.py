"""A table with a frequency column and level columns, under any titles and settings."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from emclab.formats import remarks
from emclab.formats.bandwidths import Range, bandwidth_hz_of, range_over, ranges_used, video_bandwidth_hz
from emclab.formats.columns import Body, no_value, read_columns
from emclab.formats.detectors import detector_named, with_trace_mode
from emclab.formats.flags import closing_messages
from emclab.formats.headings import Role
from emclab.formats.layouts.cell_units import WrittenUnits, hz_per_row, written_units
from emclab.formats.layouts.table_cells import Cells, doubts_in_unread_columns, margins_add_up
from emclab.formats.layouts.table_makers import Maker, maker_of
from emclab.formats.layouts.table_roles import ColumnPlan, plan_columns
from emclab.formats.layouts.table_settings import check_not_a_limit_line, detector_of, line_of, trace_mode_of
from emclab.formats.limits import MAX_TRACES
from emclab.formats.line_names import line_in_rows, lines_in_column
from emclab.formats.messages import UnreadableFile, gettext_noop
from emclab.formats.numbers import excerpt
from emclab.formats.sheet import Sheet
from emclab.formats.table_locator import find_table
from emclab.formats.trace import Trace, TraceFile
from emclab.formats.trace_collector import TraceCollector, check_count, unexpected_unit
from emclab.formats.units import level_unit, to_hz


def read(sheet: Sheet) -> TraceFile:
    table = find_table(sheet)
    maker = maker_of(table)
    collector = TraceCollector(maker.format)
    collector.tell(closing_messages(table.footer))
    TableReader(table.body, maker, plan_columns(table, collector), collector).read()
    return collector.finish()


class TableReader:
    """Reads the columns that a plan names, and adds their traces to the collector."""

    def __init__(self, body: Body, maker: Maker, plan: ColumnPlan, collector: TraceCollector) -> None:
        self.body = body
        self.maker = maker
        self.plan = plan
        self.collector = collector
        self.levels = plan.having(Role.LEVEL)
        check_not_a_limit_line(maker, plan.headings)
        self.columns = read_columns(
            body,
            plan.having(Role.FREQUENCY, Role.LEVEL),
            plan.having(Role.UNIT, Role.DETECTOR, Role.SERIES, Role.BANDWIDTH, Role.CORRECTION),
            may_be_absent=self.levels,
        )
        self.count = len(self.columns.numbers[self.levels[0]])

    def read(self) -> None:
        check_count(self.body, self.count, self.maker.settings.declared_points())
        self._check_absent_levels()
        frequency_columns = self.plan.having(Role.FREQUENCY)
        frequencies_hz = {column: self._frequency_hz(column) for column in frequency_columns}
        if not self.maker.is_finals:
            self._check_span(frequencies_hz[frequency_columns[0]])
        self.collector.check_settings(self.maker.preamble)
        self.collector.tell(doubts_in_unread_columns(self.body, self.plan.headings, Cells(self.body)))
        for column in self._distinct_levels():
            self._read_column(column, frequencies_hz[self.plan.frequency_of[column]])

    def _read_column(self, column: int, frequency_hz: NDArray[np.float64]) -> None:
        maker = self.maker
        heading = self.plan.headings[column]
        level_headings = [self.plan.headings[level] for level in self.levels]
        whole_column = Trace(
            frequency_hz,
            self.columns.numbers[column],
            name=heading.text,
            heading=excerpt(heading.text),
            unit=self._level_unit(column),
            detector=detector_of(heading, maker, level_headings, self.collector),
            is_finals=maker.is_finals,
            corrected=self._includes_factors(column) or maker.settings.says_corrected(),
            line=line_of(heading, level_headings) or line_in_rows(maker.preamble),
            stepped=maker.settings.says_stepped() and not maker.is_finals,
        )
        mode = trace_mode_of(heading, maker, level_headings)
        for part, rows in self._split_into_series(whole_column):
            detector = part.detector
            if detector:
                detector = with_trace_mode(detector, mode)
            bandwidth_hz = self.collector.bandwidth_of(self._ranges(part.frequency_hz, rows))
            trace = replace(part, detector=detector, bandwidth_hz=bandwidth_hz)
            self.collector.check_trace(trace, mode, video_bandwidth_hz(maker.preamble, maker.bare_unit))
            self.collector.add(trace, self.body, rows)

    @cached_property
    def _has_factors(self) -> bool:
        """Whether a column of corrections holds anything but zeros."""
        for column in self.plan.having(Role.CORRECTION):
            if any(re.search("[1-9]", cell) for cell in self.columns.words[column]):
                return True
        return False

    def _includes_factors(self, column: int) -> bool:
        """Whether the table shows that its corrections are in this column. Warn where they may be missing."""
        heading = self.plan.headings[column]
        if heading.corrected:
            return True
        if not self._has_factors:
            return False
        if margins_add_up(self.body, self.plan.headings, column):
            return True
        if heading.corrected is False:
            self.collector.warn(remarks.WITHOUT_CORRECTIONS, heading=excerpt(heading.text))
            return False
        has_uncorrected_column = any(other.corrected is False for other in self.plan.headings)
        if self.maker.applies_factors or has_uncorrected_column:
            return True
        self.collector.warn(remarks.CORRECTIONS_IN_DOUBT, heading=excerpt(heading.text))
        return False

    def _check_absent_levels(self) -> None:
        """Refuse a row without any level, and a hole in a sweep. Report other empty cells.

        Final measurements need not use every detector at every frequency.
        """
        absent_by_column = {column: np.isnan(self.columns.numbers[column]) for column in self.levels}
        has_no_level = np.logical_and.reduce(list(absent_by_column.values()))
        if has_no_level.any():
            raise no_value(self.levels[0], self.body.line_of(int(has_no_level.argmax())))
        for column, is_absent in absent_by_column.items():
            if not is_absent.any():
                continue
            if not (self.maker.is_finals or is_absent.all()):
                raise no_value(column, self.body.line_of(int(is_absent.argmax())))
            self.collector.warn(
                remarks.EMPTY_CELLS,
                heading=excerpt(self.plan.headings[column].text),
                count=int(is_absent.sum()),
            )

    def _distinct_levels(self) -> list[int]:
        """Return the level columns without repeats.

        A signal list repeats a column when two of its three detectors are the same.
        """
        columns: list[int] = []
        for column in self.levels:
            if not any(self._are_identical(earlier, column) for earlier in columns):
                columns.append(column)
        return columns

    def _are_identical(self, column: int, other: int) -> bool:
        return (
            self.plan.headings[column] == self.plan.headings[other]
            and self.plan.frequency_of[column] == self.plan.frequency_of[other]
            and np.array_equal(self.columns.numbers[column], self.columns.numbers[other], equal_nan=True)
        )

    def _written_units(self, column: int) -> WrittenUnits:
        return written_units(self.columns, column, beside=column + 1 in self.plan.having(Role.UNIT))

    def _frequency_hz(self, column: int) -> NDArray[np.float64]:
        values = self.columns.numbers[column]
        stated_unit = self.plan.headings[column].unit or self.maker.settings.frequency_unit()
        scale = hz_per_row(self._written_units(column), stated_unit, self.body)
        if scale is None:
            return self.collector.in_hz(values, stated_unit or self.maker.bare_unit)
        return to_hz(values, scale)

    def _level_unit(self, column: int) -> str | None:
        stated_unit = self.plan.headings[column].unit
        for text, rows in self._written_units(column):
            unit = level_unit(text)
            if unit is None or stated_unit not in (None, unit):
                raise unexpected_unit(text, self.body.line_of(int(rows.argmax())))
            stated_unit = unit
        return stated_unit or self.maker.settings.level_unit()

    def _ranges(self, frequency_hz: NDArray[np.float64], rows: NDArray[np.intp] | None) -> list[Range]:
        """The bandwidths of one trace, from the settings and from its rows."""
        ranges = self.collector.stated_ranges(self.maker.preamble, self.maker.bare_unit)
        ranges = ranges_used(ranges, frequency_hz)
        for column in self.plan.having(Role.BANDWIDTH):
            unit = self.plan.headings[column].unit or self.maker.bare_unit
            cells = self.columns.words[column] if rows is None else self.columns.words[column][rows]
            distinct_cells = np.unique(cells)
            if len(distinct_cells) > MAX_TRACES:
                self.collector.warn(remarks.UNCLEAR_BANDWIDTH, text=excerpt(self.plan.headings[column].text))
                continue
            for cell in map(str, distinct_cells):
                if bandwidth_hz := bandwidth_hz_of(cell, unit):
                    ranges.append(range_over(bandwidth_hz, frequency_hz[cells == cell]))
                elif re.search(r"\d", cell):
                    self.collector.warn(remarks.UNCLEAR_BANDWIDTH, text=excerpt(cell))
        return ranges

    def _split_into_series(self, whole_column: Trace) -> Iterator[tuple[Trace, NDArray[np.intp] | None]]:
        """Yield a trace for each line, polarisation and detector that the rows name.

        With each come its rows of the body, or None if the column is one whole trace.
        """
        is_pending = ~np.isnan(whole_column.level)
        key_columns = self.plan.having(Role.SERIES, Role.DETECTOR)
        if not key_columns and is_pending.all():
            yield whole_column, None
            return
        line_by_cell = {}
        for column in key_columns:
            line_by_cell[column] = lines_in_column(np.unique(self.columns.words[column]).tolist())
        for _ in range(MAX_TRACES):
            if not is_pending.any():
                return
            # The next series is the first pending row, and every row that has the same keys.
            first_row = int(is_pending.argmax())
            is_in_series = is_pending.copy()
            trace = whole_column
            for column in key_columns:
                cells = self.columns.words[column]
                key = cells[first_row]
                is_in_series &= cells == key
                if not key and (cells != "").any():
                    raise no_value(column, self.body.line_of(first_row))
                trace = replace(trace, name=f"{trace.name} {key}".strip())
                if not key:
                    continue
                if self.plan.headings[column].role is Role.DETECTOR:
                    trace = self._with_detector(trace, str(key), first_row)
                else:
                    trace = replace(trace, line=line_by_cell[column][key])
            rows = np.flatnonzero(is_in_series)
            yield (
                replace(trace, frequency_hz=whole_column.frequency_hz[rows], level=whole_column.level[rows]),
                rows,
            )
            is_pending &= ~is_in_series
        if is_pending.any():
            raise UnreadableFile(gettext_noop("The file has more than {limit} traces."), limit=MAX_TRACES)

    def _with_detector(self, trace: Trace, text: str, row: int) -> Trace:
        detector = detector_named(text)
        if trace.detector not in (None, detector):
            raise UnreadableFile(
                gettext_noop("The row names the detector “{text}”, but the table names {detector}."),
                line=self.body.line_of(row),
                text=excerpt(text),
                detector=trace.detector or "",
            )
        return replace(trace, detector=detector)

    def _check_span(self, frequency_hz: NDArray[np.float64]) -> None:
        """Refuse data that end short of the declared sweep.

        Where no count of points is declared, only the span shows that rows are missing.
        """

        def declared_hz(*keys: str) -> list[float]:
            return self.maker.settings.frequencies_hz(*keys, bare_unit=self.maker.bare_unit)

        stops_hz = declared_hz("stopfrequency", "stopfreq", "stop", "终止频率")
        centres_hz = declared_hz("centerfrequency", "centerfreq")
        spans_hz = declared_hz("span", "spanfreq")
        if not stops_hz and centres_hz and spans_hz:
            stops_hz = [centres_hz[-1] + spans_hz[-1] / 2]
        if not stops_hz or self.collector.assumes_frequency_unit:
            return
        last_two_hz = np.sort(frequency_hz)[-2:]
        highest_hz = last_two_hz[-1]
        step_hz = highest_hz - last_two_hz[0]
        allowed_steps = 0.5 if self.maker.exact_span else 1.5
        if max(stops_hz) - highest_hz > step_hz * allowed_steps:
            raise UnreadableFile(
                gettext_noop(
                    "The data end at {found} MHz, but the file declares a sweep to {declared} MHz. "
                    "It is cut short or edited."
                ),
                line=self.body.line_of(self.count - 1),
                found=f"{highest_hz / 1e6:g}",
                declared=f"{max(stops_hz) / 1e6:g}",
            )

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
    def __init__(self, body: Body, maker: Maker, plan: ColumnPlan, collector: TraceCollector) -> None:
        self.body, self.maker, self.plan, self.collector = body, maker, plan, collector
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
        frequencies = {column: self._frequency_hz(column) for column in self.plan.having(Role.FREQUENCY)}
        if not self.maker.is_finals:
            self._check_span(next(iter(frequencies.values())))
        self.collector.check_settings(self.maker.preamble)
        self.collector.tell(doubts_in_unread_columns(self.body, self.plan.headings, Cells(self.body)))
        for column in self._distinct_levels():
            self._read_column(column, frequencies[self.plan.frequency_of[column]])

    def _read_column(self, column: int, frequency_hz: NDArray[np.float64]) -> None:
        maker, heading = self.maker, self.plan.headings[column]
        level_headings = [self.plan.headings[level] for level in self.levels]
        whole = Trace(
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
        for part, rows in self._series(whole):
            trace = replace(
                part,
                detector=part.detector and with_trace_mode(part.detector, mode),
                bandwidth_hz=self.collector.bandwidth_of(self._ranges(part.frequency_hz, rows)),
            )
            self.collector.check_trace(trace, mode, video_bandwidth_hz(maker.preamble, maker.bare_unit))
            self.collector.add(trace, self.body, rows)

    @cached_property
    def _has_factors(self) -> bool:
        cells = (cell for column in self.plan.having(Role.CORRECTION) for cell in self.columns.words[column])
        return any(re.search("[1-9]", cell) for cell in cells)

    def _includes_factors(self, column: int) -> bool:
        heading = self.plan.headings[column]
        if heading.corrected or not self._has_factors:
            return bool(heading.corrected)
        if margins_add_up(self.body, self.plan.headings, column):
            return True
        if heading.corrected is False:
            template = remarks.WITHOUT_CORRECTIONS
        elif self.maker.applies_factors or any(other.corrected is False for other in self.plan.headings):
            return True
        else:
            template = remarks.CORRECTIONS_IN_DOUBT
        self.collector.warn(template, heading=excerpt(heading.text))
        return False

    def _check_absent_levels(self) -> None:
        """Final measurements need not use every detector at every frequency. A sweep has no holes."""
        absent = {column: np.isnan(self.columns.numbers[column]) for column in self.levels}
        if (nothing := np.logical_and.reduce(list(absent.values()))).any():
            raise no_value(self.levels[0], self.body.line_of(int(nothing.argmax())))
        for column, missing in absent.items():
            if not missing.any():
                continue
            if not (self.maker.is_finals or missing.all()):
                raise no_value(column, self.body.line_of(int(missing.argmax())))
            self.collector.warn(
                remarks.EMPTY_CELLS,
                heading=excerpt(self.plan.headings[column].text),
                count=int(missing.sum()),
            )

    def _distinct_levels(self) -> list[int]:
        """A signal list repeats a column when two of its three detectors are the same."""
        kept: list[int] = []
        for column in self.levels:
            is_repeat = any(
                self.plan.headings[other] == self.plan.headings[column]
                and self.plan.frequency_of[other] == self.plan.frequency_of[column]
                and np.array_equal(self.columns.numbers[other], self.columns.numbers[column], equal_nan=True)
                for other in kept
            )
            if not is_repeat:
                kept.append(column)
        return kept

    def _written_units(self, column: int) -> WrittenUnits:
        return written_units(self.columns, column, beside=column + 1 in self.plan.having(Role.UNIT))

    def _frequency_hz(self, column: int) -> NDArray[np.float64]:
        values = self.columns.numbers[column]
        stated = self.plan.headings[column].unit or self.maker.settings.frequency_unit()
        scale = hz_per_row(self._written_units(column), stated, self.body)
        if scale is None:
            return self.collector.in_hz(values, stated or self.maker.bare_unit)
        return to_hz(values, scale)

    def _level_unit(self, column: int) -> str | None:
        stated = self.plan.headings[column].unit
        for text, rows in self._written_units(column):
            unit = level_unit(text)
            if unit is None or stated not in (None, unit):
                raise unexpected_unit(text, self.body.line_of(int(rows.argmax())))
            stated = unit
        return stated or self.maker.settings.level_unit()

    def _ranges(self, frequency_hz: NDArray[np.float64], rows: NDArray[np.intp] | None) -> list[Range]:
        """The bandwidths of one trace, from the settings and from its rows."""
        ranges = self.collector.stated_ranges(self.maker.preamble, self.maker.bare_unit)
        ranges = ranges_used(ranges, frequency_hz)
        for column in self.plan.having(Role.BANDWIDTH):
            unit = self.plan.headings[column].unit or self.maker.bare_unit
            cells = self.columns.words[column] if rows is None else self.columns.words[column][rows]
            stated = np.unique(cells)
            if len(stated) > MAX_TRACES:
                self.collector.warn(remarks.UNCLEAR_BANDWIDTH, text=excerpt(self.plan.headings[column].text))
                continue
            for cell in map(str, stated):
                if bandwidth_hz := bandwidth_hz_of(cell, unit):
                    ranges.append(range_over(bandwidth_hz, frequency_hz[cells == cell]))
                elif re.search(r"\d", cell):
                    self.collector.warn(remarks.UNCLEAR_BANDWIDTH, text=excerpt(cell))
        return ranges

    def _series(self, whole: Trace) -> Iterator[tuple[Trace, NDArray[np.intp] | None]]:
        """One trace for each line, polarisation and detector that the rows name."""
        left = ~np.isnan(whole.level)
        keys = self.plan.having(Role.SERIES, Role.DETECTOR)
        if not keys and left.all():
            yield whole, None
            return
        lines = {column: lines_in_column(np.unique(self.columns.words[column]).tolist()) for column in keys}
        for _ in range(MAX_TRACES):
            if not left.any():
                return
            first, chosen, trace = int(left.argmax()), left.copy(), whole
            for column in keys:
                words = self.columns.words[column]
                chosen &= words == words[first]
                if not words[first] and (words != "").any():
                    raise no_value(column, self.body.line_of(first))
                trace = replace(trace, name=f"{trace.name} {words[first]}".strip())
                if self.plan.headings[column].role is Role.DETECTOR and words[first]:
                    trace = self._with_detector(trace, str(words[first]), first)
                elif words[first]:
                    trace = replace(trace, line=lines[column][words[first]])
            rows = np.flatnonzero(chosen)
            yield replace(trace, frequency_hz=whole.frequency_hz[rows], level=whole.level[rows]), rows
            left &= ~chosen
        if left.any():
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
        """Where no count of points is declared, only the span shows that rows are missing."""

        def declared(*keys: str) -> list[float]:
            return self.maker.settings.frequencies_hz(*keys, bare_unit=self.maker.bare_unit)

        stops = declared("stopfrequency", "stopfreq", "stop", "终止频率")
        centres, spans = declared("centerfrequency", "centerfreq"), declared("span", "spanfreq")
        if not stops and centres and spans:
            stops = [centres[-1] + spans[-1] / 2]
        if not stops or self.collector.assumes_frequency_unit:
            return
        highest = np.sort(frequency_hz)[-2:]
        step = highest[-1] - highest[0]
        if max(stops) - highest[-1] > step * (0.5 if self.maker.exact_span else 1.5):
            raise UnreadableFile(
                gettext_noop(
                    "The data end at {found} MHz, but the file declares a sweep to {declared} MHz. "
                    "It is cut short or edited."
                ),
                line=self.body.line_of(self.count - 1),
                found=f"{highest[-1] / 1e6:g}",
                declared=f"{max(stops) / 1e6:g}",
            )

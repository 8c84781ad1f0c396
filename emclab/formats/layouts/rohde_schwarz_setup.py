"""The settings of an R&S ASCII export that hold for several traces."""

import re

from emclab.formats.bandwidths import Range, video_bandwidth_hz
from emclab.formats.line_names import line_in_rows
from emclab.formats.settings import Settings, key_of
from emclab.formats.sheet import Row
from emclab.formats.trace_collector import TraceCollector

_RANGE_START = re.compile(r"(?:scan|range)\d+")


class Setup:
    """The settings read so far. Units and bandwidths hold until given again, as for a second window."""

    def __init__(self, collector: TraceCollector) -> None:
        self.settings = Settings()
        self.ranges: list[Range] = []
        self.video_bandwidth_hz: float | None = None
        self.line: str | None = None
        self._collector = collector
        self._new_rows: list[Row] = []
        # The line that is named above the first trace. One named under a trace is that trace's alone.
        self._file_line: str | None = None

    def add(self, row: Row) -> None:
        self.settings.add(row)
        self._new_rows.append(row)

    def open_first_trace(self) -> None:
        self._file_line = line_in_rows(self._new_rows)

    def settle(self) -> None:
        """Take in the settings since the last block of values, for the block that follows."""
        rows = self._new_rows
        self._new_rows = []
        self._collector.check_settings(rows)
        self.ranges = self._scan_table(rows) or self.ranges
        self.video_bandwidth_hz = video_bandwidth_hz(rows, "Hz") or self.video_bandwidth_hz
        self.line = line_in_rows(rows)
        if self.line is None:
            self.line = self._file_line
        elif self.line != self._file_line:
            self._file_line = None

    def _scan_table(self, rows: list[Row]) -> list[Range]:
        blocks: list[list[Row]] = [[]]
        for row in rows:
            if _RANGE_START.fullmatch(key_of(row.cells[0])):
                blocks.append([])
            blocks[-1].append(row)
        ranges = self._collector.stated_ranges(blocks[0], "Hz")
        for block in blocks[1:]:
            ranges += self._collector.stated_ranges(block, "Hz", Settings(block).span_hz())
        return ranges

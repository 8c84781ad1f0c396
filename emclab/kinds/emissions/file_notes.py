"""What an emission test must say of the files behind its scans."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import combinations

from emclab.formats.messages import Message
from emclab.formats.trace import Trace
from emclab.kinds.emissions.terms import for_wording
from emclab.kinds.file_messages import answered
from emclab.kinds.schema import Json
from emclab.standards.findings import Deviation, Finding, Note, NoteType
from emclab.standards.ydt983.emissions.limits import LimitSet
from emclab.standards.ydt983.emissions.measurements import Scan
from emclab.standards.ydt983.emissions.remarks import on_ambient


class FileRemark(StrEnum):
    OTHER_BANDWIDTH = "other_bandwidth"
    CORRECTED_TWICE = "corrected_twice"
    AMBIENT_IS_THE_SCAN = "ambient_is_the_scan"
    AMBIENT_IS_ANOTHER_SCAN = "ambient_is_another_scan"
    AMBIENT_TAKEN_AS_SCAN = "ambient_taken_as_scan"
    SAME_TRACE = "same_trace"
    ONE_SWEEP_TWO_LINES = "one_sweep_two_lines"
    NEGATIVE_OFFSET = "negative_offset"
    ALL_ZERO = "all_zero"
    LINE_RENAMED = "line_renamed"
    SAME_FILE_LINE = "same_file_line"
    # Only in results that version 0.1.0 stored.
    READER_WARNING = "reader_warning"


class Source(StrEnum):
    """The phrases that say which file a reader's message is about."""

    SCAN = "source_scan"
    AMBIENT = "source_ambient"
    CORRECTION = "source_correction"


@dataclass(frozen=True)
class UsedTrace:
    """A trace as its file has it, with what the reader said of it."""

    trace: Trace
    messages: Sequence[Message]


@dataclass(frozen=True, kw_only=True)
class UsedRow:
    """A row of scans, as it was loaded. Its scan may be a table of finals."""

    scan: Scan
    measured: UsedTrace
    ambient: UsedTrace | None
    # An offset or the set-up's factors were added to its levels.
    is_corrected_here: bool
    # The scan's unit, where the ambient file left its own unit or detector to be taken from the scan.
    ambient_assumed_unit: str | None
    line_is_renamed: bool
    file_name: str
    offset_db: float

    @property
    def place(self) -> Json:
        """The values by which a sentence says which scan it is about."""
        scan = self.scan
        return {"sample": scan.sample or None, "line": scan.line, "detector": scan.sweep.detector.value}


def review_files(rows: Sequence[UsedRow], limits: LimitSet) -> tuple[list[Finding], list[Note]]:
    """Return the findings of files that cannot show a pass, and the notes on anything unusual in them."""
    findings: list[Finding] = []
    notes: list[Note] = [
        *_copied_ambients(rows),
        *_copied_scans(rows, limits.clause),
        *_shared_file_lines(rows, limits.clause),
        *_detectors_given_as_lines(rows, limits.clause),
    ]
    for row in rows:
        notes += _row_notes(row, limits)
        for source, used_trace in ((Source.SCAN, row.measured), (Source.AMBIENT, row.ambient)):
            if used_trace is None:
                continue
            source_values = for_wording({"code": source.value, **row.place})
            reader_findings, reader_notes = answered(used_trace.messages, limits.clause, source_values)
            findings += reader_findings
            notes += reader_notes
    return findings, notes


def _row_notes(row: UsedRow, limits: LimitSet) -> Iterator[Note]:
    clause = limits.clause
    place = row.place
    for sweep in (row.scan.sweep, row.scan.ambient):
        if sweep and sweep.bandwidth_hz and round(sweep.bandwidth_hz) != limits.bandwidth_hz:
            widths = {"used_khz": sweep.bandwidth_hz / 1e3, "bandwidth_khz": limits.bandwidth_hz / 1e3}
            yield Note(NoteType.RECORD, clause, FileRemark.OTHER_BANDWIDTH.value, place | widths)
    is_corrected_in_file = row.measured.trace.corrected or (row.ambient and row.ambient.trace.corrected)
    if row.is_corrected_here and is_corrected_in_file:
        yield Deviation(clause, FileRemark.CORRECTED_TWICE.value, place)
    if row.offset_db < 0:
        yield Deviation(clause, FileRemark.NEGATIVE_OFFSET.value, place | {"offset_db": row.offset_db})
    if not row.measured.trace.level.any():
        yield Deviation(clause, FileRemark.ALL_ZERO.value, place)
    if row.ambient_assumed_unit:
        values = place | {"unit": row.ambient_assumed_unit}
        yield Deviation("5.4.1", FileRemark.AMBIENT_TAKEN_AS_SCAN.value, values)
    if row.line_is_renamed:
        values = place | {"file_line": row.measured.trace.line}
        yield Note(NoteType.RECORD, clause, FileRemark.LINE_RENAMED.value, values)
    if row.measured.trace.is_finals:
        yield from on_ambient(row.scan, limits)


def _copied_ambients(rows: Sequence[UsedRow]) -> Iterator[Deviation]:
    """Yield a deviation for each ambient (5.4.1) that has the very levels of a scan of the running EUT."""
    for row in _longest_first(rows):
        ambient = row.scan.ambient
        if ambient is None:
            continue
        if ambient.repeats(row.scan.sweep):
            yield Deviation("5.4.1", FileRemark.AMBIENT_IS_THE_SCAN.value, row.place)
        elif any(ambient.repeats(other.scan.sweep) for other in rows):
            yield Deviation("5.4.1", FileRemark.AMBIENT_IS_ANOTHER_SCAN.value, row.place)


def _copied_scans(rows: Sequence[UsedRow], clause: str) -> Iterator[Deviation]:
    """Yield a deviation for each trace that is given for several lines or samples."""
    for copies in _group_copies(rows):
        places = sorted({(scan.sample, scan.line) for scan in copies})
        if len(places) > 1:
            names = [_place_name(sample, line) for sample, line in places]
            yield Deviation(clause, FileRemark.SAME_TRACE.value, {"places": names})


def _group_copies(rows: Sequence[UsedRow]) -> list[list[Scan]]:
    """Group the scans by their levels, since a copy of a file has another name."""
    groups: list[list[Scan]] = []
    for row in _longest_first(rows):
        for group in groups:
            if group[0].sweep.repeats(row.scan.sweep):
                group.append(row.scan)
                break
        else:
            groups.append([row.scan])
    return groups


def _longest_first(rows: Sequence[UsedRow]) -> list[UsedRow]:
    return sorted(rows, key=lambda row: len(row.scan.sweep.level_db), reverse=True)


def _shared_file_lines(rows: Sequence[UsedRow], clause: str) -> Iterator[Deviation]:
    """Yield a deviation where the files of several of a sample's lines all name the same line.

    The lab's names cannot be compared with the files' here, but two lines should at least differ in them.
    """
    stated_lines: dict[tuple[str, str], set[str]] = defaultdict(set)
    for row in rows:
        file_line = row.measured.trace.line
        if row.line_is_renamed and file_line:
            stated_lines[row.scan.sample, file_line].add(row.scan.line)
    for (sample, file_line), lines in stated_lines.items():
        if len(lines) > 1:
            names = [_place_name(sample, line) for line in sorted(lines)]
            values = {"places": names, "file_line": file_line}
            yield Deviation(clause, FileRemark.SAME_FILE_LINE.value, values)


def _detectors_given_as_lines(rows: Sequence[UsedRow], clause: str) -> Iterator[Deviation]:
    """Yield a deviation where a file's traces of different detectors are given for different lines.

    A file with one trace for each detector holds a single sweep, which is of a single line.
    """
    rows_by_file: dict[str, list[UsedRow]] = defaultdict(list)
    for row in rows:
        if not row.measured.trace.line:
            rows_by_file[row.file_name].append(row)
    for file_rows in rows_by_file.values():
        detectors_by_place: dict[str, set[str]] = defaultdict(set)
        for row in file_rows:
            detectors_by_place[_place_name(row.scan.sample, row.scan.line)].add(row.scan.sweep.detector)
        pairs = combinations(detectors_by_place.values(), 2)
        if any(first.isdisjoint(second) for first, second in pairs):
            values = {"places": sorted(detectors_by_place)}
            yield Deviation(clause, FileRemark.ONE_SWEEP_TWO_LINES.value, values)


def _place_name(sample: str, line: str) -> str:
    return f"{sample} {line}".strip()

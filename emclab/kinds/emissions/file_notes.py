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
        scan = self.scan
        return {"sample": scan.sample or None, "line": scan.line, "detector": scan.sweep.detector.value}


def on_files(rows: Sequence[UsedRow], limits: LimitSet) -> tuple[list[Finding], list[Note]]:
    findings: list[Finding] = []
    notes: list[Note] = [
        *_on_copies(rows, limits.clause),
        *_on_file_lines(rows, limits.clause),
        *_on_detectors_as_lines(rows, limits.clause),
    ]
    for row in rows:
        notes += _on_row(row, limits)
        for source, used in ((Source.SCAN, row.measured), (Source.AMBIENT, row.ambient)):
            if used:
                blocking, remarks = answered(
                    used.messages, limits.clause, for_wording({"code": source.value, **row.place})
                )
                findings += blocking
                notes += remarks
    return findings, notes


def _on_row(row: UsedRow, limits: LimitSet) -> Iterator[Note]:
    clause, place = limits.clause, row.place
    for sweep in (row.scan.sweep, row.scan.ambient):
        if sweep and sweep.bandwidth_hz and round(sweep.bandwidth_hz) != limits.bandwidth_hz:
            widths = {"used_khz": sweep.bandwidth_hz / 1e3, "bandwidth_khz": limits.bandwidth_hz / 1e3}
            yield Note(NoteType.RECORD, clause, FileRemark.OTHER_BANDWIDTH.value, place | widths)
    if row.is_corrected_here and any(used.trace.corrected for used in (row.measured, row.ambient) if used):
        yield Deviation(clause, FileRemark.CORRECTED_TWICE.value, place)
    if row.offset_db < 0:
        yield Deviation(clause, FileRemark.NEGATIVE_OFFSET.value, place | {"offset_db": row.offset_db})
    if not row.measured.trace.level.any():
        yield Deviation(clause, FileRemark.ALL_ZERO.value, place)
    if row.ambient_assumed_unit:
        yield Deviation(
            "5.4.1", FileRemark.AMBIENT_TAKEN_AS_SCAN.value, place | {"unit": row.ambient_assumed_unit}
        )
    if row.line_is_renamed:
        values = place | {"file_line": row.measured.trace.line}
        yield Note(NoteType.RECORD, clause, FileRemark.LINE_RENAMED.value, values)
    if row.measured.trace.is_finals:
        yield from on_ambient(row.scan, limits)


def _on_copies(rows: Sequence[UsedRow], clause: str) -> Iterator[Deviation]:
    """By content, since a copy of a file has another name."""
    alike: list[list[Scan]] = []
    for row in sorted(rows, key=lambda row: len(row.scan.sweep.level_db), reverse=True):
        scan = row.scan
        if copies := next((scans for scans in alike if scans[0].sweep.repeats(scan.sweep)), None):
            copies.append(scan)
        else:
            alike.append([scan])
        if scan.ambient and scan.ambient.repeats(scan.sweep):
            yield Deviation("5.4.1", FileRemark.AMBIENT_IS_THE_SCAN.value, row.place)
        elif scan.ambient and any(scan.ambient.repeats(other.scan.sweep) for other in rows):
            yield Deviation("5.4.1", FileRemark.AMBIENT_IS_ANOTHER_SCAN.value, row.place)
    for scans in alike:
        places = sorted({(scan.sample, scan.line) for scan in scans})
        if len(places) > 1:
            names = [f"{sample} {line}".strip() for sample, line in places]
            yield Deviation(clause, FileRemark.SAME_TRACE.value, {"places": names})


def _on_file_lines(rows: Sequence[UsedRow], clause: str) -> Iterator[Deviation]:
    """Where the lab's names cannot be compared with the files', two lines should at least differ in them."""
    stated: dict[tuple[str, str], set[str]] = defaultdict(set)
    for row in rows:
        if row.line_is_renamed and row.measured.trace.line:
            stated[row.scan.sample, row.measured.trace.line].add(row.scan.line)
    for (sample, file_line), lines in stated.items():
        if len(lines) > 1:
            names = [f"{sample} {line}".strip() for line in sorted(lines)]
            yield Deviation(
                clause, FileRemark.SAME_FILE_LINE.value, {"places": names, "file_line": file_line}
            )


def _on_detectors_as_lines(rows: Sequence[UsedRow], clause: str) -> Iterator[Deviation]:
    """A file with one trace for each detector holds a single sweep, which is of a single line."""
    by_file: dict[str, list[UsedRow]] = defaultdict(list)
    for row in rows:
        if not row.measured.trace.line:
            by_file[row.file_name].append(row)
    for same_file in by_file.values():
        detectors: dict[str, set[str]] = defaultdict(set)
        for row in same_file:
            detectors[f"{row.scan.sample} {row.scan.line}".strip()].add(row.scan.sweep.detector)
        if any(first.isdisjoint(second) for first, second in combinations(detectors.values(), 2)):
            yield Deviation(clause, FileRemark.ONE_SWEEP_TWO_LINES.value, {"places": sorted(detectors)})

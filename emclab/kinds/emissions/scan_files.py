"""From the files that a document names to corrected scans. What does not fit together is refused."""

from dataclasses import asdict, dataclass, field
from enum import StrEnum

import numpy as np
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from emclab.formats.messages import UnreadableFile
from emclab.formats.trace import HZ_PER_UNIT, Trace, TraceFile
from emclab.kinds.declaration import Files
from emclab.kinds.emissions.documents import MOST_READINGS, EmissionDocument, ScanRow
from emclab.kinds.emissions.terms import UNITS
from emclab.kinds.schema import InvalidDocument, Json
from emclab.standards.findings import Note, NoteType
from emclab.standards.ydt983.emissions.ambient import AmbientScans
from emclab.standards.ydt983.emissions.limits import Detector, LimitSet
from emclab.standards.ydt983.emissions.measurements import DBM_TO_DBUV, Reading, Scan
from emclab.standards.ydt983.emissions.sweeps import LEVEL_BOUND_DB, Sweep, are_levels


class FileRemark(StrEnum):
    OTHER_BANDWIDTH = "other_bandwidth"
    CORRECTED_TWICE = "corrected_twice"
    AMBIENT_IS_THE_SCAN = "ambient_is_the_scan"
    AMBIENT_TAKEN_AS_SCAN = "ambient_taken_as_scan"
    READER_WARNING = "reader_warning"


@dataclass
class Loaded:
    scans: list[Scan] = field(default_factory=list)
    # From tables of final measurements.
    readings: list[Reading] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)


def load_scans(document: EmissionDocument, files: Files, limits: LimitSet) -> Loaded:
    """Raises InvalidDocument, with a problem for each row that has one."""
    loaded = Loaded()
    problems: dict[str, str] = {}
    lone_sample = document.sample_names[0]
    for index, row in enumerate(document.scans):
        try:
            _load(row, row.sample or lone_sample, files, limits, loaded)
        except InvalidDocument as invalid:
            problems |= {f"scans.{index}.{path}": text for path, text in invalid.problems.items()}
    if problems:
        raise InvalidDocument(problems)
    return loaded


def _load(row: ScanRow, sample: str, files: Files, limits: LimitSet, loaded: Loaded) -> None:
    file = _opened(files, row.file, "file")
    trace = _chosen(file, row.trace, "trace")
    detector = _detector(_agreed(trace.detector, row.detector, "detector"), "detector")
    unit = _unit(_agreed(trace.unit, row.unit, "unit"), limits, "unit")
    sweep = _sweep(row, file, trace, detector, unit, "file")
    remarks = _remarks(row, file, trace, limits)

    ambient = None
    if row.ambient_file:
        ambient, ambient_remarks = _ambient(row, trace, detector, unit, files, limits)
        remarks += ambient_remarks
        if np.array_equal(ambient.level_db, sweep.level_db):
            remarks.append((FileRemark.AMBIENT_IS_THE_SCAN, {}))

    place = {"sample": sample or None, "line": row.line, "detector": detector.value}
    loaded.notes += [
        Note(NoteType.WARNING, limits.clause, code.value, place | more) for code, more in remarks
    ]
    if trace.is_finals:
        loaded.readings += _finals(Scan(row.line, sweep, ambient, sample), limits)
    else:
        loaded.scans.append(Scan(row.line, sweep, ambient, sample))


def _ambient(
    row: ScanRow, scan: Trace, detector: Detector, unit: str, files: Files, limits: LimitSet
) -> tuple[Sweep, list[tuple[FileRemark, Json]]]:
    """Where the ambient file does not name its detector or unit, it has the scan's."""
    file = _opened(files, row.ambient_file or "", "ambient_file")
    alike = [
        n
        for n, trace in enumerate(file.traces, 1)
        if (trace.detector, trace.is_finals) == (detector, scan.is_finals)
    ]
    # Another trace of the scan's own file is an ambient only when someone says so.
    evident = alike[0] if len(alike) == 1 and row.ambient_file != row.file else None
    trace = _chosen(file, row.ambient_trace or evident, "ambient_trace")
    if trace.is_finals and not scan.is_finals:
        cause = _("This is a table of final readings. The ambient of a scan must be a scan.")
        raise InvalidDocument({"ambient_file": cause})
    remarks = _remarks(row, file, trace, limits)
    if not (trace.unit or row.unit) or not (trace.detector or row.detector):
        remarks.append((FileRemark.AMBIENT_TAKEN_AS_SCAN, {"unit": unit}))
    detector = _detector(trace.detector or detector, "ambient_file")
    unit = _unit(trace.unit or unit, limits, "ambient_file")
    return _sweep(row, file, trace, detector, unit, "ambient_file"), remarks


def _opened(files: Files, name: str, path: str) -> TraceFile:
    try:
        return files.traces(name)
    except UnreadableFile as unreadable:
        raise InvalidDocument({path: unreadable.worded(_)}) from None


def _chosen(file: TraceFile, number: int | None, path: str) -> Trace:
    count = len(file.traces)
    if number is None and count != 1:
        cause = _("The file has {count} traces: say which one, from 1 to {count}.")
    elif (number or 1) > count:
        cause = _("The file has no such trace: the last one with data is number {count}.")
    else:
        return file.traces[(number or 1) - 1]
    raise InvalidDocument({path: cause.format(count=count)})


def _agreed(in_file: str | None, stated: str | None, path: str) -> str:
    if in_file and stated and in_file != stated:
        cause = _("The file says {in_file}, not {stated}.").format(in_file=in_file, stated=stated)
        raise InvalidDocument({path: cause})
    if not (value := in_file or stated):
        raise InvalidDocument({path: _("The file does not say, so it must be stated.")})
    return value


def _detector(name: str, path: str) -> Detector:
    if name not in Detector.__members__:
        cause = _("The trace was measured with the detector {name}. Only PK, QP and AV can be judged.")
        raise InvalidDocument({path: cause.format(name=name)})
    return Detector(name)


def _unit(unit: str, limits: LimitSet, path: str) -> str:
    if unit == limits.unit or (unit, limits.unit) == ("dBm", "dBuV"):
        return unit
    if unit == "dBuV/m":
        cause = _("The unit {unit} is a field strength. A conducted test needs a voltage, in dBµV or dBm.")
    elif unit in UNITS:
        cause = _("The unit {unit} needs an antenna factor to become a field strength. Use a scan in dBµV/m.")
    else:
        cause = _("Levels in the unit {unit} cannot be compared with a limit in {needed}.")
    raise InvalidDocument({path: cause.format(unit=UNITS.get(unit, unit), needed=UNITS[limits.unit])})


def _sweep(row: ScanRow, file: TraceFile, trace: Trace, detector: Detector, unit: str, path: str) -> Sweep:
    frequency_hz = trace.frequency_hz
    if file.assumed_frequency_unit:
        if not row.frequency_unit:
            cause = _("The file does not name its frequency unit, so it must be stated.")
            if path == "ambient_file":
                cause = _("The ambient file does not name its frequency unit, so it must be stated.")
            raise InvalidDocument({"frequency_unit": cause})
        frequency_hz = frequency_hz * (
            HZ_PER_UNIT[row.frequency_unit] / HZ_PER_UNIT[file.assumed_frequency_unit]
        )
    level_db = _corrected_db(row, trace.level, unit)
    if not are_levels(level_db):
        cause = _("The trace has levels beyond ±{bound} dB, which cannot be measurements.")
        raise InvalidDocument({path: cause.format(bound=LEVEL_BOUND_DB)})
    # Float noise must not move a point across a step in the limit, or out of the band.
    return Sweep(detector, frequency_hz.clip(max=1e15).round(3), level_db)


def _corrected_db(row: ScanRow, level: NDArray[np.float64], unit: str) -> NDArray[np.float64]:
    """The one place where a file's levels become the levels that are judged, for a scan and its ambient."""
    return level + (float(row.offset_db) + (DBM_TO_DBUV if unit == "dBm" else 0.0))


def _remarks(row: ScanRow, file: TraceFile, trace: Trace, limits: LimitSet) -> list[tuple[FileRemark, Json]]:
    remarks: list[tuple[FileRemark, Json]] = [
        (FileRemark.READER_WARNING, {"warning": asdict(warning)}) for warning in file.warnings
    ]
    if trace.bandwidth_hz and round(trace.bandwidth_hz) != limits.bandwidth_hz:
        widths = {"used_khz": trace.bandwidth_hz / 1e3, "bandwidth_khz": limits.bandwidth_hz / 1e3}
        remarks.append((FileRemark.OTHER_BANDWIDTH, widths))
    if trace.corrected and row.offset_db:
        remarks.append((FileRemark.CORRECTED_TWICE, {"offset_db": float(row.offset_db)}))
    return remarks


def _finals(table: Scan, limits: LimitSet) -> list[Reading]:
    sweep = table.sweep
    if len(sweep.level_db) > MOST_READINGS:
        cause = _("A table of final readings takes at most {count} rows.")
        raise InvalidDocument({"file": cause.format(count=MOST_READINGS)})
    ambient = AmbientScans([table.ambient] if table.ambient else [], limits.bandwidth_hz)
    return [
        Reading(table.line, hz, sweep.detector, level_db, ambient.at(hz, sweep.detector), table.sample)
        for hz, level_db in zip(sweep.frequency_hz.tolist(), sweep.level_db.tolist(), strict=True)
    ]

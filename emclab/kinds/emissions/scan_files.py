"""From a document's rows and files to corrected levels. What does not fit together is refused."""

import math
from dataclasses import dataclass, field, replace

import numpy as np
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from emclab.formats.messages import UnreadableFile
from emclab.formats.trace import Trace, TraceFile, restated_hz
from emclab.kinds.declaration import Files
from emclab.kinds.emissions.chain import Chain
from emclab.kinds.emissions.documents import MOST_READINGS, EmissionDocument, ReadingRow, ScanRow
from emclab.kinds.emissions.file_notes import FileRemark, Source, UsedRow, UsedTrace, on_files
from emclab.kinds.emissions.lines import is_renamed
from emclab.kinds.emissions.terms import UNITS
from emclab.kinds.file_messages import answered
from emclab.kinds.schema import InvalidDocument
from emclab.standards.factors import Factor
from emclab.standards.findings import Finding, Note
from emclab.standards.rounding import round_db
from emclab.standards.ydt983.emissions.ambient import AmbientScans
from emclab.standards.ydt983.emissions.bandwidths import bandwidth_of
from emclab.standards.ydt983.emissions.limits import Detector, LimitSet
from emclab.standards.ydt983.emissions.measurements import DBM_TO_DBUV, Reading, Scan
from emclab.standards.ydt983.emissions.sweeps import LEVEL_BOUND_DB, Sweep, are_levels

__all__ = ["FileRemark", "Loaded", "load"]

# The thermal noise of 50 Ω in 9 kHz is above this, so a lower level is in dBm.
LOWEST_LEVEL_DB = -30


@dataclass
class Loaded:
    scans: list[Scan] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    # Those of files that cannot show a pass.
    findings: list[Finding] = field(default_factory=list)


def load(document: EmissionDocument, files: Files, limits: LimitSet, added_db: float = 0.0) -> Loaded:
    """`added_db` goes onto every level and ambient. Raises InvalidDocument, for each row with a problem."""
    chain = Chain(document.corrections, files, limits)
    loader = _Loader(files, limits, document.lines, chain, added_db)
    problems: dict[str, str] = {}
    lone_sample = document.sample_names[0]
    for path, row in document.rows():
        try:
            if isinstance(row, ScanRow):
                loader.scan(row, row.sample or lone_sample)
            else:
                loader.reading(row, row.sample or lone_sample)
        except InvalidDocument as invalid:
            problems |= {f"{path}.{name}": text for name, text in invalid.problems.items()}
    if problems:
        raise InvalidDocument(problems)
    findings, notes = on_files(loader.used, limits)
    for name, messages in chain.messages.items():
        blocking, remarks = answered(messages, limits.clause, {"code": Source.CORRECTION.value, "name": name})
        findings += blocking
        notes += remarks
    return replace(loader.loaded, findings=findings, notes=notes)


@dataclass
class _Loader:
    files: Files
    limits: LimitSet
    lines: list[str]
    chain: Chain
    added_db: float
    loaded: Loaded = field(default_factory=Loaded)
    used: list[UsedRow] = field(default_factory=list)

    def reading(self, row: ReadingRow, sample: str) -> None:
        frequency_hz, factor_db = float(row.frequency_mhz * 1_000_000), None
        if row.reading_db is not None:
            factor_db = self.chain.at(self.chain.factors_for(row, "reading_db"), frequency_hz)
        added_db = (factor_db or 0) + self.added_db
        level_db = float(row.level_db or row.reading_db or 0) + added_db
        ambient_db = None if row.ambient_db is None else float(row.ambient_db) + added_db
        if round_db(level_db - self.added_db) < LOWEST_LEVEL_DB:
            cause = _("No receiver reads under {lowest} {unit}. If this level is in dBm, add 106.99 dB.")
            cause = cause.format(lowest=LOWEST_LEVEL_DB, unit=UNITS[self.limits.unit])
            raise InvalidDocument({"level_db" if row.reading_db is None else "reading_db": cause})
        detector, bandwidth_hz = Detector(row.detector), _stated_bandwidth_hz(row)
        self.loaded.readings.append(
            Reading(row.line, frequency_hz, detector, level_db, ambient_db, sample, factor_db, bandwidth_hz)
        )

    def scan(self, row: ScanRow, sample: str) -> None:
        file = _opened(self.files, row.file, "file")
        trace = _chosen(file, row.trace, "trace")
        line_is_renamed = is_renamed(trace.line, row.line, self.lines)
        detector = _detector(_agreed(trace.detector, row.detector, "detector"), "detector")
        unit = _agreed(trace.unit, row.unit, "unit")
        factors = self._factors(row, trace, unit)
        trace_as_used = replace(
            trace,
            detector=detector,
            unit=_unit(unit, self.limits, factors, "unit"),
            bandwidth_hz=_bandwidth_hz(row, trace),
        )
        sweep = self._sweep(row, file, trace_as_used, factors, "file")
        ambient, used_ambient, assumed_unit = None, None, None
        if row.ambient_file:
            ambient, used_ambient = self._ambient(row, trace_as_used, factors)
            if not (used_ambient.trace.unit or row.unit) or not (used_ambient.trace.detector or row.detector):
                assumed_unit = unit

        def factor_db_at(frequency_hz: float) -> float:
            return self.chain.at(factors, frequency_hz) + float(row.offset_db)

        is_corrected_here = bool(factors or row.offset_db)
        scan = Scan(row.line, sweep, ambient, sample, factor_db_at if is_corrected_here else None)
        if trace.is_finals:
            self.loaded.readings += _finals(scan, self.limits)
        else:
            self.loaded.scans.append(scan)
        self.used.append(
            UsedRow(
                scan=scan,
                measured=UsedTrace(trace, file.messages_about(trace)),
                ambient=used_ambient,
                is_corrected_here=is_corrected_here,
                ambient_assumed_unit=assumed_unit,
                line_is_renamed=line_is_renamed,
                file_name=row.file,
                offset_db=float(row.offset_db),
            )
        )

    def _factors(self, row: ScanRow, trace: Trace, unit: str) -> list[Factor]:
        if row.factors == "included" or not (self.chain or row.factors):
            return []
        if row.factors is None and (trace.corrected or unit == "dBuV/m"):
            cause = _(
                "The file's levels are already corrected. Say whether the set-up's factors are in them."
            )
            raise InvalidDocument({"factors": cause})
        return self.chain.factors_for(row, "factors" if row.factors else "unit")

    def _ambient(self, row: ScanRow, scan: Trace, factors: list[Factor]) -> tuple[Sweep, UsedTrace]:
        """Where the ambient file does not name its detector or unit, it has the scan's."""
        file = _opened(self.files, row.ambient_file or "", "ambient_file")
        alike = [
            n
            for n, trace in enumerate(file.traces, 1)
            if (trace.detector, trace.is_finals) == (scan.detector, scan.is_finals)
        ]
        # Another trace of the scan's own file is an ambient only when someone says so.
        evident = alike[0] if len(alike) == 1 and row.ambient_file != row.file else None
        trace = _chosen(file, row.ambient_trace or evident, "ambient_trace")
        if trace.is_finals and not scan.is_finals:
            cause = _("This is a table of final readings. The ambient of a scan must be a scan.")
            raise InvalidDocument({"ambient_file": cause})
        trace_as_used = replace(
            trace,
            detector=_detector(trace.detector or str(scan.detector), "ambient_file"),
            unit=_unit(trace.unit or str(scan.unit), self.limits, factors, "ambient_file"),
            bandwidth_hz=trace.bandwidth_hz or _stated_bandwidth_hz(row),
        )
        sweep = self._sweep(row, file, trace_as_used, factors, "ambient_file")
        return sweep, UsedTrace(trace, file.messages_about(trace))

    def _sweep(self, row: ScanRow, file: TraceFile, trace: Trace, factors: list[Factor], path: str) -> Sweep:
        """The one place where a file's levels become the levels that are judged."""
        frequency_hz = _frequency_hz(row, file, trace, path)
        level_db = trace.level + (
            float(row.offset_db) + self.added_db + (DBM_TO_DBUV if trace.unit == "dBm" else 0.0)
        )
        if factors:
            level_db += self.chain.added_db(factors, frequency_hz, path)
        if not are_levels(level_db):
            cause = _("The trace has levels beyond ±{bound} dB, which cannot be measurements.")
            raise InvalidDocument({path: cause.format(bound=LEVEL_BOUND_DB)})
        self._refuse_dbm(level_db, "unit" if path == "file" else path)
        detector = Detector(str(trace.detector))
        return Sweep(detector, frequency_hz, level_db, trace.bandwidth_hz, trace.stepped, trace.level)

    def _refuse_dbm(self, level_db: NDArray[np.float64], path: str) -> None:
        # Counting is far quicker than a median, which is then seldom needed.
        if 2 * np.count_nonzero(level_db < LOWEST_LEVEL_DB + self.added_db) < len(level_db):
            return
        median_db = round_db(float(np.median(level_db)) - self.added_db)
        if median_db < LOWEST_LEVEL_DB:
            cause = _(
                "With its factors, the median of the trace is {median:.2f} {unit}. No receiver reads under "
                "{lowest} {unit}, so the unit must be dBm."
            )
            unit = UNITS[self.limits.unit]
            raise InvalidDocument({path: cause.format(median=median_db, unit=unit, lowest=LOWEST_LEVEL_DB)})


def _stated_bandwidth_hz(row: ReadingRow | ScanRow) -> float | None:
    return None if row.bandwidth_khz is None else float(row.bandwidth_khz * 1000)


def _bandwidth_hz(row: ScanRow, trace: Trace) -> float | None:
    stated_hz = _stated_bandwidth_hz(row)
    if trace.bandwidth_hz and stated_hz and not math.isclose(trace.bandwidth_hz, stated_hz, rel_tol=1e-3):
        in_file, stated = f"{trace.bandwidth_hz / 1e3:g} kHz", f"{stated_hz / 1e3:g} kHz"
        cause = _("The file says {in_file}, not {stated}.").format(in_file=in_file, stated=stated)
        raise InvalidDocument({"bandwidth_khz": cause})
    return trace.bandwidth_hz or stated_hz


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


def _unit(unit: str, limits: LimitSet, factors: list[Factor], path: str) -> str:
    # A radiated test's factors always hold an antenna's, which turns a voltage into a field strength.
    if unit in (("dBuV", "dBm") if factors or limits.unit == "dBuV" else (limits.unit,)):
        return unit
    if unit == limits.unit:
        cause = _("The unit {unit} already includes an antenna factor, so the set-up's cannot be added.")
    elif unit == "dBuV/m":
        cause = _("The unit {unit} is a field strength. A conducted test needs a voltage, in dBµV or dBm.")
    elif unit in UNITS:
        cause = _(
            "The unit {unit} needs an antenna factor to become a field strength. Name a set-up with an "
            "antenna, or use a scan in dBµV/m."
        )
    else:
        cause = _("Levels in the unit {unit} cannot be compared with a limit in {needed}.")
    raise InvalidDocument({path: cause.format(unit=UNITS.get(unit, unit), needed=UNITS[limits.unit])})


def _frequency_hz(row: ScanRow, file: TraceFile, trace: Trace, path: str) -> NDArray[np.float64]:
    frequency_hz = trace.frequency_hz
    if file.assumed_frequency_unit:
        if not row.frequency_unit:
            cause = _("The file does not name its frequency unit, so it must be stated.")
            if path == "ambient_file":
                cause = _("The ambient file does not name its frequency unit, so it must be stated.")
            raise InvalidDocument({"frequency_unit": cause})
        frequency_hz = restated_hz(frequency_hz, file.assumed_frequency_unit, row.frequency_unit)
    # Float noise must not move a point across a step in the limit, or out of the band.
    return frequency_hz.clip(max=1e15).round(3)


def _finals(table: Scan, limits: LimitSet) -> list[Reading]:
    sweep = table.sweep
    if len(sweep.level_db) > MOST_READINGS:
        cause = _("A table of final readings takes at most {count} rows.")
        raise InvalidDocument({"file": cause.format(count=MOST_READINGS)})
    ambient = AmbientScans(
        [table.ambient] if table.ambient else [], limits.bandwidth_hz, limits.widest_bin_hz
    )
    bandwidth = bandwidth_of(sweep.bandwidth_hz, limits.bandwidth_hz)
    return [
        Reading(
            table.line,
            hz,
            sweep.detector,
            level_db,
            ambient.at(hz, sweep.detector, bandwidth=bandwidth),
            table.sample,
            table.factor_db_at(hz) if table.factor_db_at else None,
            sweep.bandwidth_hz,
        )
        for hz, level_db in zip(sweep.frequency_hz.tolist(), sweep.level_db.tolist(), strict=True)
    ]

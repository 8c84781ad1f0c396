"""What the report must say of an emission test, beside its verdicts."""

from collections.abc import Iterator, Sequence
from typing import Any

from emclab.standards.findings import Note, NoteType
from emclab.standards.rounding import margin_db
from emclab.standards.ydt983.emissions.ambient import QUIET_UNDER_LIMIT_DB, are_noisy
from emclab.standards.ydt983.emissions.bandwidths import Bandwidth, bandwidth_of
from emclab.standards.ydt983.emissions.batch import K_TABLE, k_factor
from emclab.standards.ydt983.emissions.codes import Reason, Remark
from emclab.standards.ydt983.emissions.coverage import count_points_in_band
from emclab.standards.ydt983.emissions.curves import Curve
from emclab.standards.ydt983.emissions.deviations import distance_values
from emclab.standards.ydt983.emissions.frequencies import Range, joined, mhz
from emclab.standards.ydt983.emissions.limits import Detector, Limit, LimitSet, between
from emclab.standards.ydt983.emissions.measurements import EmissionTest, Scan
from emclab.standards.ydt983.emissions.points import Emission
from emclab.standards.ydt983.emissions.steps import Steps
from emclab.standards.ydt983.emissions.sweeps import Sweep, selected_ranges


def _note(type_: NoteType, clause: str, remark: Remark, **values: Any) -> Note:
    return Note(type_, clause, remark.value, values)


def _in_mhz(ranges_hz: Sequence[Range]) -> list[list[float]]:
    return [[mhz(start_hz), mhz(stop_hz)] for start_hz, stop_hz in ranges_hz]


def notes_on_conditions(test: EmissionTest) -> Iterator[Note]:
    """Yield the notes on a batch of one (5.3), a shorter distance and the user's premises."""
    limits = test.tabled_limits
    if test.batch_size == 1:
        yield _note(NoteType.RECORD, "5.3", Remark.SINGLE_SAMPLE)
    if test.distance_m is None or limits.reference_distance_m is None:
        return
    if test.distance_m < limits.reference_distance_m:
        yield _note(NoteType.RECORD, "5.5.2.6", Remark.SHORTER_DISTANCE, **distance_values(test))
    if test.user_premises:
        yield _note(NoteType.RECORD, "5.5.2.3", Remark.USER_PREMISES)


def notes_on_data(test: EmissionTest) -> Iterator[Note]:
    """Yield the notes on data outside the band, unstated bandwidths, wide steps and the ambient."""
    yield from _notes_on_data_out_of_band(test)
    yield from _notes_on_unstated_bandwidths(test)
    if test.signal_port:
        return
    yield from _notes_on_wide_steps(test)
    ambient_notes: list[Note] = []
    for scan in test.scans:
        ambient_notes += on_ambient(scan, test.tabled_limits)
    # They are sorted so that the order of entry decides nothing.
    yield from sorted(ambient_notes, key=repr)
    for line in test.lines:
        if bands_hz := noisy_bands_hz(test, line):
            yield _note(NoteType.RECORD, "5.4.1", Remark.NOISY_BANDS, line=line, bands_mhz=_in_mhz(bands_hz))


def _notes_on_data_out_of_band(test: EmissionTest) -> Iterator[Note]:
    limits = test.tabled_limits
    reading_count = sum(1 for reading in test.readings if not limits.covers(reading.frequency_hz))
    point_count = 0
    for scan in test.scans:
        point_count += len(scan.sweep.frequency_hz) - count_points_in_band(scan.sweep, limits)
    if reading_count or point_count:
        yield _note(
            NoteType.RECORD,
            limits.clause,
            Remark.OUT_OF_BAND,
            reading_count=reading_count,
            point_count=point_count,
            start_mhz=mhz(limits.band_hz[0]),
            stop_mhz=mhz(limits.band_hz[1]),
        )


def _notes_on_unstated_bandwidths(test: EmissionTest) -> Iterator[Note]:
    limits = test.tabled_limits
    sweeps = [scan.sweep for scan in test.scans]
    sweeps += [scan.ambient for scan in test.scans if scan.ambient]
    reading_count = sum(1 for reading in test.readings if reading.bandwidth_hz is None)
    scan_count = sum(1 for sweep in sweeps if sweep.bandwidth_hz is None)
    if reading_count or scan_count:
        yield _note(
            NoteType.RECORD,
            limits.clause,
            Remark.BANDWIDTH_ASSUMED,
            bandwidth_khz=limits.bandwidth_hz / 1e3,
            reading_count=reading_count,
            scan_count=scan_count,
        )


def _notes_on_wide_steps(test: EmissionTest) -> Iterator[Note]:
    limits = test.tabled_limits
    bins_hz = []
    for scan in test.scans:
        if bin_hz := _widest_bin_hz(scan.sweep, limits):
            bins_hz.append(bin_hz)
    if bins_hz:
        widths = {"step_khz": round(max(bins_hz) / 1e3, 3), "bandwidth_khz": limits.bandwidth_hz / 1e3}
        yield _note(NoteType.RECORD, limits.clause, Remark.WIDE_STEPS, count=len(bins_hz), **widths)
        yield _note(NoteType.INTERPRETATION, limits.record_clause, Remark.OURS_STEPS)


def _widest_bin_hz(sweep: Sweep, limits: LimitSet) -> float:
    """The widest step in the band that is over the bandwidth and still searches. Zero if there is none."""
    bins = Steps(sweep, limits.bandwidth_hz, limits.widest_bin_hz).bins
    start_hz, stop_hz = sweep.frequency_hz[bins], sweep.frequency_hz[bins + 1]
    in_band = (stop_hz > limits.band_hz[0]) & (start_hz < limits.band_hz[1])
    return float((stop_hz - start_hz)[in_band].max(initial=0))


def on_ambient(scan: Scan, limits: LimitSet) -> Iterator[Note]:
    """Yield a note on how an ambient counts that was not measured as its scan was (5.4.1).

    None of these differences can hide an excess.
    """
    if scan.ambient is None:
        return
    detector = scan.sweep.detector
    place = {"sample": scan.sample or None, "line": scan.line, "detector": detector.value}
    if scan.ambient.detector != detector:
        is_lower = scan.ambient.detector.rank < detector.rank
        remark = Remark.AMBIENT_LOWER_DETECTOR if is_lower else Remark.AMBIENT_HIGHER_DETECTOR
        yield _note(NoteType.RECORD, "5.4.1", remark, ambient_detector=scan.ambient.detector.value, **place)
    bandwidth = bandwidth_of(scan.ambient.bandwidth_hz, limits.bandwidth_hz)
    if bandwidth not in (Bandwidth.RIGHT, bandwidth_of(scan.sweep.bandwidth_hz, limits.bandwidth_hz)):
        remark = Remark.AMBIENT_NARROW if bandwidth is Bandwidth.NARROW else Remark.AMBIENT_WIDE
        yield _note(NoteType.RECORD, "5.4.1", remark, **place)


def noisy_bands_hz(test: EmissionTest, line: str) -> list[Range]:
    """Return the ranges in which an ambient is less than 6 dB under its detector's limit (5.4.1)."""
    limits = test.limits
    bands_hz = []
    for reading in test.readings:
        if reading.line != line or reading.ambient_db is None or not limits.covers(reading.frequency_hz):
            continue
        limit_db = _limit_for(limits, reading.detector).at(reading.frequency_hz)
        if margin_db(limit_db, reading.ambient_db) < QUIET_UNDER_LIMIT_DB:
            bands_hz.append((reading.frequency_hz, reading.frequency_hz))
    for ambient in {scan.ambient for scan in test.scans if scan.ambient and scan.line == line}:
        part = between(ambient.frequency_hz, *limits.band_hz)
        frequency_hz = ambient.frequency_hz[part]
        limit = _limit_for(limits, ambient.detector).hundredths_at(frequency_hz)
        bands_hz += selected_ranges(frequency_hz, are_noisy(limit, ambient.level_hundredths[part]))
    return joined(bands_hz, limits.bandwidth_hz)


def _limit_for(limits: LimitSet, detector: Detector) -> Limit:
    """Return the limit of this detector, or else that of the detector nearest to it in rank."""
    return min(limits.limits, key=lambda limit: abs(limit.detector.rank - detector.rank))


def notes_on_interpolation(test: EmissionTest, curves: Sequence[Curve]) -> Iterator[Note]:
    """Yield the notes on what was interpolated, and on named bands in which nothing was (5.5.2.6 b)."""
    bandwidth_hz = test.tabled_limits.bandwidth_hz
    for line in test.lines:
        stretches_hz = []
        for curve in curves:
            if curve.scan.line == line:
                stretches_hz += curve.interpolated_hz
        if stretches_hz:
            bands_mhz = _in_mhz(joined(stretches_hz, bandwidth_hz))
            yield _note(NoteType.RECORD, "5.5.2.6", Remark.INTERPOLATED, line=line, bands_mhz=bands_mhz)
    unused_hz = []
    for band_hz in sorted(test.interpolate_hz):
        if not any(curve.interpolated[between(curve.frequency_hz, *band_hz)].any() for curve in curves):
            unused_hz.append(band_hz)
    if unused_hz:
        yield _note(NoteType.RECORD, "5.5.2.6", Remark.NOTHING_INTERPOLATED, bands_mhz=_in_mhz(unused_hz))


def interpretations(
    test: EmissionTest, emissions: Sequence[Emission], two_detectors_used: bool
) -> Iterator[Note]:
    """Yield a note for each rule of ours that decided something in this test."""
    limits = test.tabled_limits
    points = [emission.point for emission in emissions if not emission.superseded]
    reasons = {emission.reason for emission in emissions}
    lines_with_readings = {(reading.sample, reading.line) for reading in test.readings}
    lines_with_scans = {(scan.sample, scan.line) for scan in test.scans}
    bandwidths_hz = [reading.bandwidth_hz for reading in test.readings]
    bandwidths_hz += [scan.sweep.bandwidth_hz for scan in test.scans]

    if any(bandwidth_of(used_hz, limits.bandwidth_hz) is not Bandwidth.RIGHT for used_hz in bandwidths_hz):
        yield _note(NoteType.INTERPRETATION, limits.clause, Remark.OURS_BANDWIDTH)
    if any(-0.01 <= point.margin_db <= 0 for point in points):
        yield _note(NoteType.INTERPRETATION, limits.clause, Remark.OURS_ROUNDING)
    if any(point.detector == Detector.PK for point in points):
        yield _note(NoteType.INTERPRETATION, limits.clause, Remark.OURS_PEAK)
    if lines_with_scans and points:
        yield _note(NoteType.INTERPRETATION, limits.clause, Remark.OURS_SCAN_EMISSIONS)
    if two_detectors_used or Reason.NEEDS_FINAL in reasons or Reason.NEEDS_HIGHER_DETECTOR in reasons:
        yield _note(NoteType.INTERPRETATION, limits.clause, Remark.OURS_SAME_FREQUENCY)
    if lines_with_readings - lines_with_scans:
        yield _note(NoteType.INTERPRETATION, limits.record_clause, Remark.OURS_BAND_SEARCHED)
    if Reason.AMBIENT_UNKNOWN in reasons or Reason.OVER_LIMIT_QUIET_SITE in reasons:
        yield _note(NoteType.INTERPRETATION, "5.4.1", Remark.OURS_NO_AMBIENT)
    if test.batch_size == 2:
        yield _note(NoteType.INTERPRETATION, "5.3", Remark.OURS_TWO_SAMPLES)
    if test.has_batch_statistic and emissions:
        yield _note(NoteType.INTERPRETATION, "5.3", Remark.OURS_BATCH_MEMBERS)
    if len(points) > 1:
        yield _note(NoteType.INTERPRETATION, limits.record_clause, Remark.OURS_LEAST_MARGIN)
    if test.has_batch_statistic and emissions and test.batch_size not in K_TABLE:
        values = {"sample_count": test.batch_size, "k": round(k_factor(test.batch_size), 4)}
        yield _note(NoteType.INTERPRETATION, "5.3", Remark.OURS_LARGE_BATCH, **values)

"""What is unusual in an emission test, and is for the approver to answer."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from emclab.standards.findings import Deviation
from emclab.standards.rounding import margin_db, round_db
from emclab.standards.ydt983.emissions.bandwidths import Bandwidth, bandwidth_of
from emclab.standards.ydt983.emissions.channels import Channel
from emclab.standards.ydt983.emissions.codes import Remark
from emclab.standards.ydt983.emissions.curves import Curve
from emclab.standards.ydt983.emissions.frequencies import mhz, same_range
from emclab.standards.ydt983.emissions.levels import levels_of
from emclab.standards.ydt983.emissions.limits import Detector, LimitSet, between
from emclab.standards.ydt983.emissions.measurements import EmissionTest, Reading
from emclab.standards.ydt983.emissions.points import Point
from emclab.standards.ydt983.emissions.steps import Steps
from emclab.standards.ydt983.emissions.sweeps import Sweep

SHORTEST_DISTANCE_M = 3
MOST_ABOVE_PEAK_SCAN_DB = 6.0
# Only slow pulses have their quasi-peak level this far under their peak.
FAR_UNDER_PEAK_DB = 20.0


def find_site_deviations(test: EmissionTest) -> Iterator[Deviation]:
    """Yield a deviation for an unusual distance (5.5.2.6), and for a site with no check (5.5.2.3)."""
    limits = test.tabled_limits
    if test.distance_m is None or limits.reference_distance_m is None:
        return
    if test.distance_m < SHORTEST_DISTANCE_M:
        values = {"distance_m": test.distance_m, "shortest_m": SHORTEST_DISTANCE_M}
        yield Deviation("5.5.2.6", Remark.VERY_SHORT_DISTANCE.value, values)
    elif test.distance_m > limits.reference_distance_m:
        yield Deviation("5.5.2.6", Remark.LONGER_DISTANCE.value, distance_values(test))
    if test.site_validated_at_m is None and not (test.site_check_failed or test.user_premises):
        yield Deviation("5.5.2.3", Remark.SITE_VALIDATION_UNKNOWN.value, {"distance_m": test.distance_m})


def distance_values(test: EmissionTest) -> dict[str, float | None]:
    limits = test.tabled_limits
    return {
        "distance_m": test.distance_m,
        "reference_distance_m": limits.reference_distance_m,
        "shift_db": abs(round_db(limits.distance_shift_db(test.distance_m))),
    }


def find_finals_above_the_scan(test: EmissionTest) -> Iterator[Deviation]:
    """Yield a deviation where final readings are more than 6 dB above the peak scan.

    There is one for each sample and line, since a wrong factor raises all of its finals.
    """
    limits = test.tabled_limits
    for sample in sorted(test.samples):
        for line in test.lines:
            excesses = _readings_above_peak_scans(test, sample, line)
            if not excesses:
                continue
            values = {
                "sample": sample or None,
                "line": line,
                "frequencies_mhz": sorted({mhz(reading.frequency_hz) for reading, _above_db in excesses}),
                "above_db": max(above_db for _reading, above_db in excesses),
            }
            yield Deviation(limits.clause, Remark.FINAL_ABOVE_SCAN.value, values)


def _readings_above_peak_scans(test: EmissionTest, sample: str, line: str) -> list[tuple[Reading, float]]:
    """Return each reading that is too far above the peak scans, and by how many dB it is above them."""
    limits = test.tabled_limits
    readings = test.readings_of(sample, line)
    if not readings:
        return []
    peak_sweeps = []
    for scan in test.scans_of(sample, line):
        is_narrow = bandwidth_of(scan.sweep.bandwidth_hz, limits.bandwidth_hz) is Bandwidth.NARROW
        if scan.sweep.detector == Detector.PK and not is_narrow:
            peak_sweeps.append((scan.sweep, Steps(scan.sweep, limits.bandwidth_hz, limits.widest_bin_hz)))
    excesses = []
    for reading in readings:
        tops_db = []
        for sweep, steps in peak_sweeps:
            top_db = _top_db(sweep, steps, reading.frequency_hz, limits)
            if top_db is not None:
                tops_db.append(top_db)
        above_db = margin_db(reading.level_db, max(tops_db, default=reading.level_db))
        if above_db > MOST_ABOVE_PEAK_SCAN_DB:
            excesses.append((reading, above_db))
    return excesses


def _top_db(sweep: Sweep, steps: Steps, frequency_hz: float, limits: LimitSet) -> float | None:
    """The sweep's highest measured level at the same frequency."""
    if not steps.sees(frequency_hz):
        return None
    step_hz = steps.width_at(frequency_hz)
    start_hz, stop_hz = same_range(frequency_hz, limits.bandwidth_hz, step_hz, limits.limits[0])
    # The point that holds the emission can lie across a step in the limit, or outside the band.
    part = between(
        sweep.frequency_hz,
        min(start_hz, frequency_hz - step_hz / 2),
        max(stop_hz, frequency_hz + step_hz / 2),
    )
    return float(sweep.level_db[part].max()) if part.start < part.stop else None


def find_finals_at_the_floor(test: EmissionTest, channels: Sequence[Channel]) -> Iterator[Deviation]:
    """Yield a deviation where a QP final at the very centre of a wide bin found nothing.

    The emission may be beside it.
    """
    for channel in channels:
        if channel.limit.detector != Detector.QP or not channel.readings[Detector.QP]:
            continue
        frequencies_mhz = set()
        for curve in channel.curves[Detector.PK]:
            for peak in curve.emissions:
                if peak.is_over and _found_only_the_floor(channel, curve, peak):
                    frequencies_mhz.add(mhz(peak.frequency_hz))
        if frequencies_mhz:
            values = {
                "sample": channel.sample or None,
                "line": channel.line,
                "frequencies_mhz": sorted(frequencies_mhz),
            }
            yield Deviation(test.tabled_limits.clause, Remark.FINAL_AT_FLOOR.value, values)


def _found_only_the_floor(channel: Channel, curve: Curve, peak: Point) -> bool:
    finals = channel.readings_in(channel.same_range(peak), Detector.QP)
    if not finals or peak.step_hz <= 2 * channel.bandwidth_hz:
        return False
    floor_db = min(
        curve.level_nearest(peak.frequency_hz - 2 * peak.step_hz),
        curve.level_nearest(peak.frequency_hz + 2 * peak.step_hz),
    )
    for final in finals:
        was_tuned = abs(final.frequency_hz - peak.frequency_hz) > channel.bandwidth_hz / 2
        if was_tuned or final.level_db > min(floor_db, peak.level_db - FAR_UNDER_PEAK_DB):
            return False
    return True


def find_detectors_out_of_order(test: EmissionTest, channels: Sequence[Channel]) -> Iterator[Deviation]:
    """Yield a deviation where an AV level is over the QP limit, and a QP reading is under it.

    One signal cannot give both.
    """
    frequencies_by_limit: dict[Detector, set[float]] = defaultdict(set)
    for channel in channels:
        limit = channel.limit.detector
        if not (channel.readings[limit] and _lower_detector_is_over(channel)):
            continue
        for point, _minor, finals in levels_of(channel):
            if point.detector.rank < limit.rank and finals and not any(final.is_over for final in finals):
                frequencies_by_limit[limit].add(mhz(point.frequency_hz))
    for limit, frequencies_mhz in frequencies_by_limit.items():
        values = {"limit": limit.value, "frequencies_mhz": sorted(frequencies_mhz)}
        yield Deviation(test.tabled_limits.clause, Remark.LOWER_DETECTOR_OVER_LIMIT.value, values)


def _lower_detector_is_over(channel: Channel) -> bool:
    lower_detectors = [detector for detector in Detector if detector.rank < channel.limit.detector.rank]
    return any(channel.has_level_over(detector) for detector in lower_detectors)

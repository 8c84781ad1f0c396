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


def of_the_site(test: EmissionTest) -> Iterator[Deviation]:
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


def finals_above_the_scan(test: EmissionTest) -> Iterator[Deviation]:
    """One for each sample and line, since a wrong factor raises all of its finals."""
    limits = test.tabled_limits
    for sample in sorted(test.samples):
        for line in test.lines:
            above = _above_peak_scans(test, sample, line)
            if not above:
                continue
            values = {
                "sample": sample or None,
                "line": line,
                "frequencies_mhz": sorted({mhz(reading.frequency_hz) for reading, _above_db in above}),
                "above_db": max(above_db for _reading, above_db in above),
            }
            yield Deviation(limits.clause, Remark.FINAL_ABOVE_SCAN.value, values)


def _above_peak_scans(test: EmissionTest, sample: str, line: str) -> list[tuple[Reading, float]]:
    limits, readings = test.tabled_limits, test.readings_of(sample, line)
    if not readings:
        return []
    scans = []
    for scan in test.scans_of(sample, line):
        is_narrow = bandwidth_of(scan.sweep.bandwidth_hz, limits.bandwidth_hz) is Bandwidth.NARROW
        if scan.sweep.detector == Detector.PK and not is_narrow:
            scans.append((scan.sweep, Steps(scan.sweep, limits.bandwidth_hz, limits.widest_bin_hz)))
    above = []
    for reading in readings:
        tops_db = [_top_db(sweep, steps, reading.frequency_hz, limits) for sweep, steps in scans]
        scanned_db = max((top_db for top_db in tops_db if top_db is not None), default=reading.level_db)
        if (above_db := margin_db(reading.level_db, scanned_db)) > MOST_ABOVE_PEAK_SCAN_DB:
            above.append((reading, above_db))
    return above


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


def finals_at_the_floor(test: EmissionTest, channels: Sequence[Channel]) -> Iterator[Deviation]:
    """A QP final at the very centre of a wide bin, which found nothing: the emission may be beside it."""
    for channel in channels:
        if channel.limit.detector != Detector.QP or not channel.readings[Detector.QP]:
            continue
        frequencies_mhz = set()
        for curve in channel.curves[Detector.PK]:
            for peak in curve.emissions:
                if peak.is_over and _found_only_the_floor(channel, curve, peak):
                    frequencies_mhz.add(mhz(peak.frequency_hz))
        if frequencies_mhz:
            place = {"sample": channel.sample or None, "line": channel.line}
            values = place | {"frequencies_mhz": sorted(frequencies_mhz)}
            yield Deviation(test.tabled_limits.clause, Remark.FINAL_AT_FLOOR.value, values)


def _found_only_the_floor(channel: Channel, curve: Curve, peak: Point) -> bool:
    finals = channel.readings_in(channel.same_range(peak), Detector.QP)
    if not finals or peak.step_hz <= 2 * channel.bandwidth_hz:
        return False
    floor_db = min(curve.level_nearest(peak.frequency_hz + steps * peak.step_hz) for steps in (-2, 2))
    for final in finals:
        was_tuned = abs(final.frequency_hz - peak.frequency_hz) > channel.bandwidth_hz / 2
        if was_tuned or final.level_db > min(floor_db, peak.level_db - FAR_UNDER_PEAK_DB):
            return False
    return True


def detectors_out_of_order(test: EmissionTest, channels: Sequence[Channel]) -> Iterator[Deviation]:
    """An AV level over the QP limit, with a QP reading under it: one signal cannot give both."""
    found: dict[Detector, set[float]] = defaultdict(set)
    for channel in channels:
        limit = channel.limit.detector
        if not (channel.readings[limit] and _lower_detector_is_over(channel)):
            continue
        for point, _minor, finals in levels_of(channel):
            if point.detector.rank < limit.rank and finals and not any(final.is_over for final in finals):
                found[limit].add(mhz(point.frequency_hz))
    for limit, frequencies_mhz in found.items():
        values = {"limit": limit.value, "frequencies_mhz": sorted(frequencies_mhz)}
        yield Deviation(test.tabled_limits.clause, Remark.LOWER_DETECTOR_OVER_LIMIT.value, values)


def _lower_detector_is_over(channel: Channel) -> bool:
    for detector in Detector:
        if detector.rank < channel.limit.detector.rank:
            if any(reading.is_over for reading in channel.readings[detector]):
                return True
            if any(curve.is_over for curve in channel.curves[detector]):
                return True
    return False

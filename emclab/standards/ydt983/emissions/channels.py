"""All that was measured on one sample and line, set against one limit."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from operator import attrgetter

from emclab.standards.rounding import round_db
from emclab.standards.ydt983.emissions.ambient import AmbientScans
from emclab.standards.ydt983.emissions.bandwidths import Bandwidth, bandwidth_of
from emclab.standards.ydt983.emissions.curves import Curve
from emclab.standards.ydt983.emissions.frequencies import Range, same_range
from emclab.standards.ydt983.emissions.limits import Detector, Limit, between
from emclab.standards.ydt983.emissions.measurements import EmissionTest, Reading
from emclab.standards.ydt983.emissions.points import Point

FREQUENCY = attrgetter("frequency_hz")


def points_in(points: Sequence[Point], range_hz: Range) -> Sequence[Point]:
    """Return the points in a range, ends included. They must be in ascending order of frequency."""
    start = bisect_left(points, range_hz[0], key=FREQUENCY)
    stop = bisect_right(points, range_hz[1], key=FREQUENCY)
    return points[start:stop]


class Channel:
    """The readings and scans of one sample and line, by detector, set against one limit."""

    def __init__(self, test: EmissionTest, sample: str, line: str, limit: Limit) -> None:
        self.sample = sample
        self.line = line
        self.limit = limit
        self.quiet_site = test.quiet_site
        limits = test.tabled_limits
        self.bandwidth_hz = limits.bandwidth_hz

        scans = test.scans_of(sample, line)
        ambients = [scan.ambient for scan in scans if scan.ambient]
        self._ambients = AmbientScans(ambients, self.bandwidth_hz, limits.widest_bin_hz)
        self.curves: dict[Detector, list[Curve]] = {detector: [] for detector in Detector}
        for scan in scans:
            in_band = between(scan.sweep.frequency_hz, *limits.band_hz)
            if in_band.start < in_band.stop:
                self.curves[scan.sweep.detector].append(Curve(scan, limit, self._ambients, test))
        self.readings: dict[Detector, list[Point]] = {detector: [] for detector in Detector}
        for reading in sorted(test.readings_of(sample, line), key=FREQUENCY):
            self.readings[reading.detector].append(self.point_of(reading))

    def has_data(self, detector: Detector) -> bool:
        return bool(self.readings[detector] or self.curves[detector])

    def has_level_over(self, detector: Detector) -> bool:
        """Whether any reading or scan with this detector is over the limit."""
        if any(reading.is_over for reading in self.readings[detector]):
            return True
        return any(curve.is_over for curve in self.curves[detector])

    def readings_in(self, range_hz: Range, detector: Detector) -> Sequence[Point]:
        return points_in(self.readings[detector], range_hz)

    def same_range(self, point: Point) -> Range:
        """Return the frequencies that count as the same as the point's."""
        return same_range(point.frequency_hz, self.bandwidth_hz, point.step_hz, self.limit)

    def same_frequency_top(self, curve: Curve, frequency_hz: float, step_hz: float = 0.0) -> Point | None:
        """The scan's highest point at the same frequency. A scan that skips the frequency has none."""
        if not curve.steps.sees(frequency_hz):
            return None
        step_hz = max(step_hz, curve.steps.width_at(frequency_hz))
        return curve.highest_in(same_range(frequency_hz, self.bandwidth_hz, step_hz, self.limit))

    def conclusive_readings(self, range_hz: Range) -> list[Point]:
        """The readings in a range whose detector and bandwidth can show that the limit is met."""
        readings: list[Point] = []
        for detector in self.limit.detector.and_higher():
            readings += self.readings_in(range_hz, detector)
        return [reading for reading in readings if reading.bandwidth is not Bandwidth.NARROW]

    def conclusive_curves(self) -> list[Curve]:
        """The scans whose detector and bandwidth can show that the limit is met, lowest detector first."""
        curves = []
        for detector in self.limit.detector.and_higher():
            curves += self.curves[detector]
        return [curve for curve in curves if curve.bandwidth is not Bandwidth.NARROW]

    def is_covered(self, point: Point) -> bool:
        """Whether a conclusive reading or scan measured the point's frequency."""
        if self.conclusive_readings(self.same_range(point)):
            return True
        return any(curve.steps.sees(point.frequency_hz) for curve in self.conclusive_curves())

    def point_of(self, reading: Reading) -> Point:
        bandwidth = bandwidth_of(reading.bandwidth_hz, self.bandwidth_hz)
        if reading.ambient_db is None:
            ambient_db = self._ambients.at(reading.frequency_hz, reading.detector, bandwidth=bandwidth)
        else:
            ambient_db = round_db(reading.ambient_db)
        return Point(
            sample=reading.sample,
            line=reading.line,
            frequency_hz=reading.frequency_hz,
            detector=reading.detector,
            level_db=round_db(reading.level_db),
            limit=self.limit.detector,
            limit_db=self.limit.at(reading.frequency_hz),
            ambient_db=ambient_db,
            factor_db=None if reading.factor_db is None else round_db(reading.factor_db),
            bandwidth=bandwidth,
            bandwidth_hz=reading.bandwidth_hz,
        )

"""All that was measured on one sample and line, set against one limit."""

from bisect import bisect_left, bisect_right
from operator import attrgetter

from emclab.standards.rounding import round_db
from emclab.standards.ydt983.emissions.ambient import AmbientScans
from emclab.standards.ydt983.emissions.curves import Curve
from emclab.standards.ydt983.emissions.frequencies import Range, same_range
from emclab.standards.ydt983.emissions.limits import Detector, Limit, between
from emclab.standards.ydt983.emissions.measurements import EmissionTest, Reading
from emclab.standards.ydt983.emissions.points import Point

_FREQUENCY = attrgetter("frequency_hz")


class Channel:
    def __init__(self, test: EmissionTest, sample: str, line: str, limit: Limit) -> None:
        self.sample = sample
        self.line = line
        self.limit = limit
        self.quiet_site = test.quiet_site
        self.bandwidth_hz = test.tabled_limits.bandwidth_hz

        scans = test.scans_of(sample, line)
        self._ambients = AmbientScans([scan.ambient for scan in scans if scan.ambient], self.bandwidth_hz)
        self.curves: dict[Detector, list[Curve]] = {detector: [] for detector in Detector}
        for scan in scans:
            in_band = between(scan.sweep.frequency_hz, *test.tabled_limits.band_hz)
            if in_band.start < in_band.stop:
                self.curves[scan.sweep.detector].append(Curve(scan, limit, self._ambients, test))
        self.readings: dict[Detector, list[Point]] = {detector: [] for detector in Detector}
        for reading in sorted(test.readings_of(sample, line), key=_FREQUENCY):
            self.readings[reading.detector].append(self.point_of(reading))

    def readings_in(self, range_hz: Range, detector: Detector) -> list[Point]:
        readings = self.readings[detector]
        start = bisect_left(readings, range_hz[0], key=_FREQUENCY)
        return readings[start : bisect_right(readings, range_hz[1], key=_FREQUENCY)]

    def at_same_frequency(self, point: Point, detector: Detector) -> list[Point]:
        """That detector's readings at the point's frequency, or else each scan's highest point there."""
        same_hz = same_range(point.frequency_hz, self.bandwidth_hz, point.step_hz, self.limit)
        if readings := self.readings_in(same_hz, detector):
            return readings
        tops = (
            self.same_frequency_top(curve, point.frequency_hz, point.step_hz)
            for curve in self.curves[detector]
        )
        return [top for top in tops if top]

    def same_frequency_top(self, curve: Curve, frequency_hz: float, step_hz: float = 0.0) -> Point | None:
        step_hz = max(step_hz, curve.step_at(frequency_hz))
        return curve.highest_in(same_range(frequency_hz, self.bandwidth_hz, step_hz, self.limit))

    def point_of(self, reading: Reading) -> Point:
        if reading.ambient_db is None:
            ambient_db = self._ambients.at(reading.frequency_hz, reading.detector)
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
        )

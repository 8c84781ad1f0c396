"""Which level of each sample enters a batch's statistic for one emission (5.3). The rule is ours."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from emclab.standards.rounding import margin_db
from emclab.standards.ydt983.emissions.channels import FREQUENCY, Channel, points_in
from emclab.standards.ydt983.emissions.curves import BESIDE_EMISSION_DB, Curve
from emclab.standards.ydt983.emissions.frequencies import Range, drift_range, near_range
from emclab.standards.ydt983.emissions.limits import between
from emclab.standards.ydt983.emissions.points import Point, highest


class Sample:
    """One unit's readings and scan emissions that nothing has replaced."""

    def __init__(self, channel: Channel, levels: Sequence[Point]) -> None:
        self.channel = channel
        self.levels = sorted(levels, key=FREQUENCY)
        self._readings = [
            point for point in self.levels if not point.from_scan and not self._measured_the_floor(point)
        ]

    def near(self, range_hz: Range) -> Point | None:
        """The worst reading in the range, if there is one. No reading excuses a scan's excess beside it."""
        readings = points_in(self._readings, range_hz)
        if not readings:
            return None
        scan_points_over = [
            point for point in points_in(self.levels, range_hz) if point.from_scan and point.is_over
        ]
        return highest([*readings, *scan_points_over])

    def within_drift(self, frequency_hz: float) -> Point | None:
        """The worst level within 20 %, or else the highest point there of the lowest detector's scan."""
        range_hz = drift_range(frequency_hz)
        if worst := highest(points_in(self.levels, range_hz)):
            return worst
        curves = [curve for curve in self.channel.conclusive_curves() if curve.steps.sees(frequency_hz)]
        if not curves:
            return None
        lowest_detector = curves[0].detector
        return highest(curve.highest_in(range_hz) for curve in curves if curve.detector == lowest_detector)

    def _measured_the_floor(self, reading: Point) -> bool:
        """Whether the reading was taken at another unit's frequency, beside this unit's own emission."""
        for curve in self.channel.conclusive_curves():
            if not curve.steps.sees(reading.frequency_hz):
                continue
            scanned_db = curve.level_nearest(reading.frequency_hz)
            for emission in points_in(curve.emissions, drift_range(reading.frequency_hz)):
                if margin_db(emission.level_db, scanned_db) >= BESIDE_EMISSION_DB:
                    return True
            if reading.level_db <= scanned_db and self._is_on_a_flank(reading, curve):
                return True
        return False

    def _is_on_a_flank(self, reading: Point, curve: Curve) -> bool:
        """Whether a higher reading is of the same maximum. A coarse scan shows no fall between the two."""
        maximum_hz = curve.maximum_nearest_hz(reading.frequency_hz)
        for other in self.channel.readings_in(drift_range(reading.frequency_hz), reading.detector):
            is_higher = other.level_db > reading.level_db
            if is_higher and curve.maximum_nearest_hz(other.frequency_hz) == maximum_hz:
                return True
        return False


@dataclass(frozen=True)
class Group:
    """One emission across the samples."""

    emission: Point
    # In the order of the samples. None where a sample has nothing there.
    members: tuple[Point | None, ...]
    # Where the members were looked for.
    range_hz: Range


def find_groups(samples: Sequence[Sample]) -> Iterator[Group]:
    """Yield each different set of levels that some sample's emission calls for, worst first."""
    sample_names = [sample.channel.sample for sample in samples]
    levels: list[Point] = []
    for sample in samples:
        levels += sample.levels
    levels.sort(key=FREQUENCY)
    frequency_hz = np.array([point.frequency_hz for point in levels])
    margins_db = np.array([point.margin_db for point in levels])
    seen_members = set()
    for emission in sorted(levels, key=lambda point: point.order):
        range_hz = near_range(emission.frequency_hz, samples[0].channel.bandwidth_hz)
        members = _near_readings(samples, range_hz)
        if not members:
            range_hz = drift_range(emission.frequency_hz)
            # The worse one's statistic covers it. This look spares most emissions the search of each sample.
            if _is_covered(emission, margins_db[between(frequency_hz, *range_hz)].min()):
                continue
            members = [sample.within_drift(emission.frequency_hz) for sample in samples]
            if any(_is_covered(emission, member.margin_db) for member in members if member):
                continue
        if emission.is_over:
            members[sample_names.index(emission.sample)] = emission
        if tuple(members) not in seen_members:
            seen_members.add(tuple(members))
            yield Group(emission, tuple(members), range_hz)


def _near_readings(samples: Sequence[Sample], range_hz: Range) -> list[Point | None]:
    """Return each sample's worst reading in the range, or an empty list unless every sample has one."""
    members: list[Point | None] = []
    for sample in samples:
        member = sample.near(range_hz)
        if member is None:
            return []
        members.append(member)
    return members


def _is_covered(emission: Point, other_margin_db: float) -> bool:
    """Whether a worse level's statistic stands for an emission. One over the limit enters itself."""
    return not emission.is_over and bool(other_margin_db < emission.margin_db)

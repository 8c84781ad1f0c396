"""A scan set against one limit."""

from functools import cached_property

import numpy as np

from emclab.standards.rounding import chunks, round_db
from emclab.standards.ydt983.emissions.ambient import AmbientScans, failure_allowed
from emclab.standards.ydt983.emissions.frequencies import Range, near_range
from emclab.standards.ydt983.emissions.limits import Limit, between
from emclab.standards.ydt983.emissions.masking import interpolate_masked
from emclab.standards.ydt983.emissions.measurements import EmissionTest, Scan
from emclab.standards.ydt983.emissions.points import Point
from emclab.standards.ydt983.emissions.search import OVER, Profile, ranked_excess
from emclab.standards.ydt983.emissions.sweeps import FEWEST_POINTS, selected_ranges


class Curve:
    """The scan's points in the band, of which there must be some, with masked stretches interpolated."""

    def __init__(self, scan: Scan, limit: Limit, ambients: AmbientScans, test: EmissionTest) -> None:
        self.scan = scan
        self.detector = scan.sweep.detector
        self._limit = limit
        self._ambients = ambients
        self._quiet_site = test.quiet_site
        self._bandwidth_hz = test.tabled_limits.bandwidth_hz

        in_band = between(scan.sweep.frequency_hz, *test.tabled_limits.band_hz)
        self.frequency_hz = scan.sweep.frequency_hz[in_band]
        self.level = scan.sweep.level_hundredths[in_band]
        self._limit_level, limit_remainder = limit.hundredths_and_remainders_at(self.frequency_hz)
        level_remainder = scan.sweep.level_remainders[in_band]
        self.interpolated = np.zeros(len(self.level), dtype=np.bool_)
        if test.interpolate_hz:
            # A higher detector overstates the ambient, and could mask the unit's own emission.
            ambient = ambients.over(self.frequency_hz, [self.detector], scan.ambient)
            self.level, self.interpolated = interpolate_masked(
                self.frequency_hz, self.level, self._limit_level, ambient, test.interpolate_hz
            )
        # Each part of the limit's remainders is needed once, so the excess can take its place.
        excess = limit_remainder
        for part in chunks(len(excess)):
            remainder = level_remainder[part] - limit_remainder[part]
            if test.interpolate_hz:
                remainder[self.interpolated[part]] = 0
            excess[part] = ranked_excess(self.level[part] - self._limit_level[part], remainder)
        self._profile = Profile(self.frequency_hz, excess, self._bandwidth_hz)
        self._points: dict[int, Point] = {}

    @cached_property
    def interpolated_hz(self) -> list[Range]:
        return selected_ranges(self.frequency_hz, self.interpolated)

    @property
    def is_over(self) -> bool:
        return bool(self._profile.excess[self._profile.highest(0, len(self.level))] > OVER)

    def emissions(self) -> list[Point]:
        indices = self._profile.peaks()
        if self.is_over:
            indices += self._profile.further(indices, self._limit)
            # With no ambient, the rule decides the same at every point.
            if self.detector == self._limit.detector and not self._ambients.is_empty:
                indices += self._hidden_failures(indices)
        return [self._point(index) for index in indices]

    def interpolated_tops(self) -> list[Point]:
        """The highest interpolated point of each stretch."""
        tops = []
        for stretch_hz in self.interpolated_hz:
            part = between(self.frequency_hz, *stretch_hz)
            indices = part.start + np.flatnonzero(self.interpolated[part])
            tops.append(self._point(int(indices[self._profile.excess[indices].argmax()])))
        return tops

    def highest_in(self, range_hz: Range) -> Point | None:
        part = between(self.frequency_hz, *range_hz)
        return self._point(self._profile.highest(part.start, part.stop)) if part.start < part.stop else None

    def step_at(self, frequency_hz: float) -> float:
        step_hz = self.scan.sweep.step_at(frequency_hz)
        if len(self.frequency_hz) >= FEWEST_POINTS:
            return step_hz
        # A handful of points must not speak for the whole band.
        return min(step_hz, near_range(frequency_hz, self._bandwidth_hz)[1] - frequency_hz)

    def _hidden_failures(self, emissions: list[int]) -> list[int]:
        """Points that fail beside a higher emission on which the ambient allows no decision."""
        excess = self._profile.excess
        over = [index for index in emissions if excess[index] > OVER]
        if not over:
            return []
        ambient = self._ambients.over(self.frequency_hz, self.detector.and_higher(), self.scan.ambient)
        decided = (
            failure_allowed(self.level, self._limit_level, ambient, self._quiet_site) | self.interpolated
        )
        if decided[over].all() or not decided.any():
            return []
        failures = Profile(self.frequency_hz, excess * decided, self._bandwidth_hz)
        return failures.further([index for index in over if decided[index]], self._limit)

    def _point(self, index: int) -> Point:
        if index not in self._points:
            frequency_hz = self.frequency_hz.item(index)
            factor_db_at = None if self.interpolated[index] else self.scan.factor_db_at
            self._points[index] = Point(
                sample=self.scan.sample,
                line=self.scan.line,
                frequency_hz=frequency_hz,
                detector=self.detector,
                level_db=self.level.item(index) / 100,
                limit=self._limit.detector,
                limit_db=self._limit_level.item(index) / 100,
                ambient_db=self._ambients.at(frequency_hz, self.detector, self.scan.ambient),
                from_scan=True,
                factor_db=round_db(factor_db_at(frequency_hz)) if factor_db_at else None,
                step_hz=self.step_at(frequency_hz),
                interpolated=self.interpolated.item(index),
            )
        return self._points[index]

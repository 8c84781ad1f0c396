"""A scan set against one limit."""

import math
from functools import cached_property
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from emclab.standards.rounding import chunks, margin_db, round_db
from emclab.standards.ydt983.emissions.ambient import AmbientScans, are_failures_allowed
from emclab.standards.ydt983.emissions.bandwidths import Bandwidth, bandwidth_of
from emclab.standards.ydt983.emissions.frequencies import Range, is_nearest
from emclab.standards.ydt983.emissions.limits import Limit, between
from emclab.standards.ydt983.emissions.masked_bands import interpolate_masked
from emclab.standards.ydt983.emissions.measurements import EmissionTest, Scan
from emclab.standards.ydt983.emissions.points import Point
from emclab.standards.ydt983.emissions.search import OVER, Profile, ranked_excess
from emclab.standards.ydt983.emissions.steps import Steps
from emclab.standards.ydt983.emissions.sweeps import selected_ranges

# Noise over the limit has thousands. Once this many deny the pass, the rest wait until those are settled.
MOST_OPEN_SPIKES = 100
# Where a scan is this far under an emission, a reading is of something else.
BESIDE_EMISSION_DB = 6.0
# A reading that is no more than this above the scan may be its noise.
NOISE_DB = 3.0


class Curve:
    """The scan's points in the band, of which there must be some, with masked stretches interpolated.

    `level` is in hundredths of a dB, and `interpolated` says which of its values are estimates.
    """

    def __init__(self, scan: Scan, limit: Limit, ambients: AmbientScans, test: EmissionTest) -> None:
        self.scan = scan
        self.detector = scan.sweep.detector
        self._limit = limit
        self._ambients = ambients
        self._quiet_site = test.quiet_site
        self._bandwidth_hz = test.tabled_limits.bandwidth_hz
        self.bandwidth = bandwidth_of(scan.sweep.bandwidth_hz, self._bandwidth_hz)
        self.steps = Steps(scan.sweep, self._bandwidth_hz, test.tabled_limits.widest_bin_hz)
        self._can_fail = self.detector == limit.detector and self.bandwidth is not Bandwidth.WIDE
        self._in_batch = test.has_batch_statistic
        self._most_spikes = _most_spikes(scan, test, self._can_fail)

        in_band = between(scan.sweep.frequency_hz, *test.tabled_limits.band_hz)
        self._first_in_band = in_band.start
        self.frequency_hz = scan.sweep.frequency_hz[in_band]
        self.level = scan.sweep.level_hundredths[in_band]
        self._limit_level, limit_remainder = limit.hundredths_and_remainders_at(self.frequency_hz)
        level_remainder = scan.sweep.level_remainders[in_band]
        self.interpolated = np.zeros(len(self.level), dtype=np.bool_)
        if test.interpolate_hz:
            ambient = ambients.masking(self.frequency_hz, scan, test)
            gaps = self.steps.gaps - in_band.start
            self.level, self.interpolated = interpolate_masked(
                self.frequency_hz, self.level, self._limit_level, ambient, test.interpolate_hz, gaps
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
        worst_index = self._profile.highest(0, len(self.level))
        return bool(self._profile.excess[worst_index] > OVER)

    @cached_property
    def emissions(self) -> list[Point]:
        """The scan's emissions, in ascending order of frequency."""
        indices = self._maxima.tolist()
        if self.is_over:
            # Too wide a filter shows an emission on both sides of a step, though it is on only one.
            step_up = self.bandwidth is not Bandwidth.WIDE
            indices += self._profile.further(indices, self._limit, step_up)
            # With no ambient, the rule decides the same at every point.
            if self._can_fail and not self._ambients.is_empty:
                indices += self._hidden_failures(indices)
        return [self._point(index) for index in sorted(set(indices))]

    @cached_property
    def _maxima(self) -> NDArray[np.intp]:
        """The indices of the emissions that are local maxima. Further ones lie on a hump or a skirt."""
        indices = set(self._profile.peaks())
        if self.is_over:
            spikes = self._profile.spikes(slice(0, len(self.level)), OVER)
            indices.update(islice(spikes, self._most_spikes))
        return np.array(sorted(indices))

    @cached_property
    def _maxima_hz(self) -> NDArray[np.float64]:
        return self.frequency_hz[self._maxima]

    def is_measured_by(self, emission: Point, final_hz: float) -> bool:
        """Whether a final reading at the same frequency is of this emission, and not of a nearer maximum."""
        distance_hz = abs(final_hz - emission.frequency_hz)
        half_bandwidth_hz = self._bandwidth_hz / 2
        if distance_hz == 0 or emission.frequency_hz not in self._maxima_hz:
            return True
        range_hz = final_hz - distance_hz - 1, final_hz + distance_hz + 1
        rivals = self._maxima[between(self._maxima_hz, *range_hz)].tolist()
        if distance_hz > half_bandwidth_hz:
            # A spike under the limit is no emission beside a higher one, but a final can be of it.
            rivals += self._profile.spikes(between(self.frequency_hz, *range_hz), -math.inf)
        # Of two that are equally near, the worse stays open.
        rivals.sort(key=self._profile.excess.item)
        rivals_hz = self.frequency_hz[rivals].tolist()
        return is_nearest(emission.frequency_hz, final_hz, rivals_hz, half_bandwidth_hz)

    def is_missed_by(self, emission: Point, final: Point) -> bool:
        """Whether a final reading was tuned beside the emission, and found only what the scan has there.

        One that is clearly higher than the scan there has followed an emission that drifted.
        """
        scanned_db = self.level_nearest(final.frequency_hz)
        # In a batch, a reading that is too low widens S, and could fail units that are all under the limit.
        if not self._in_batch:
            step_hz = self.steps.width_at(final.frequency_hz)
            beside = between(self.frequency_hz, final.frequency_hz - step_hz, final.frequency_hz + step_hz)
            scanned_db = max([scanned_db, *(self.level[beside] / 100).tolist()])
        if final.frequency_hz == emission.frequency_hz or margin_db(final.level_db, scanned_db) > NOISE_DB:
            return False
        return margin_db(emission.level_db, scanned_db) >= BESIDE_EMISSION_DB

    def level_nearest(self, frequency_hz: float) -> float:
        """Return the level of the point nearest to a frequency, in dB."""
        return self.level.item(_index_nearest(self.frequency_hz, frequency_hz)) / 100

    def maximum_nearest_hz(self, frequency_hz: float) -> float:
        return self._maxima_hz.item(_index_nearest(self._maxima_hz, frequency_hz))

    def interpolated_tops(self) -> list[Point]:
        """The highest interpolated point of each stretch."""
        tops = []
        for stretch_hz in self.interpolated_hz:
            part = between(self.frequency_hz, *stretch_hz)
            indices = part.start + np.flatnonzero(self.interpolated[part])
            tops.append(self._point(int(indices[self._profile.excess[indices].argmax()])))
        return tops

    def highest_in(self, range_hz: Range) -> Point | None:
        """Return the point with the least margin in a range, or None if the scan has none there."""
        part = between(self.frequency_hz, *range_hz)
        if part.start >= part.stop:
            return None
        return self._point(self._profile.highest(part.start, part.stop))

    def level_of_sweep_point(self, index: int) -> float:
        """Return a point's level, in dB, by its index in the whole sweep. It may be outside the band."""
        index_in_band = index - self._first_in_band
        if 0 <= index_in_band < len(self.level):
            return self.level.item(index_in_band) / 100
        return self.scan.sweep.level_hundredths.item(index) / 100

    def _hidden_failures(self, emission_indices: list[int]) -> list[int]:
        """Return the points that fail beside a higher emission on which the ambient allows no decision."""
        excess = self._profile.excess
        indices_over = [index for index in emission_indices if excess[index] > OVER]
        if not indices_over:
            return []
        ambient = self._ambients.over(
            self.frequency_hz, self.detector.and_higher(), self.scan.ambient, self.bandwidth
        )
        is_decided = are_failures_allowed(self.level, self._limit_level, ambient, self._quiet_site)
        is_decided |= self.interpolated
        if is_decided[indices_over].all() or not is_decided.any():
            return []
        # The search runs again, with every undecided point set to the limit.
        failures = Profile(self.frequency_hz, np.where(is_decided, excess, 0), self._bandwidth_hz)
        return failures.further([index for index in indices_over if is_decided[index]], self._limit)

    def _point(self, index: int) -> Point:
        if index in self._points:
            return self._points[index]
        frequency_hz = self.frequency_hz.item(index)
        is_interpolated = self.interpolated.item(index)
        factor_db = None
        if self.scan.factor_db_at and not is_interpolated:
            factor_db = round_db(self.scan.factor_db_at(frequency_hz))
        self._points[index] = Point(
            sample=self.scan.sample,
            line=self.scan.line,
            frequency_hz=frequency_hz,
            detector=self.detector,
            level_db=self.level.item(index) / 100,
            limit=self._limit.detector,
            limit_db=self._limit_level.item(index) / 100,
            ambient_db=self._ambients.at(frequency_hz, self.detector, self.scan.ambient, self.bandwidth),
            from_scan=True,
            factor_db=factor_db,
            step_hz=self.steps.width_at(frequency_hz),
            interpolated=is_interpolated,
            bandwidth=self.bandwidth,
            bandwidth_hz=self.scan.sweep.bandwidth_hz,
        )
        return self._points[index]


def _most_spikes(scan: Scan, test: EmissionTest, can_fail: bool) -> int | None:
    """Return how many spikes over the limit are enough for some to deny the pass, or None for all."""
    if test.has_batch_statistic:
        return None
    if can_fail:
        return MOST_OPEN_SPIKES
    for other in test.scans_of(scan.sample, scan.line):
        if other.sweep.detector != scan.sweep.detector or other.sweep.bandwidth_hz != scan.sweep.bandwidth_hz:
            # The other scan may replace any number of them.
            return None
    # A final replaces the nearest spike, and at most one more on each side within half a bandwidth.
    return MOST_OPEN_SPIKES + 3 * len(test.readings_of(scan.sample, scan.line))


def _index_nearest(ascending_hz: NDArray[np.float64], frequency_hz: float) -> int:
    before = max(int(ascending_hz.searchsorted(frequency_hz)) - 1, 0)
    return before + int(np.abs(ascending_hz[before : before + 2] - frequency_hz).argmin())

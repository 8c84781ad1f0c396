"""Ambient noise (5.4.1). C is the measured level, N the ambient and L the limit."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from emclab.standards.rounding import hundredths, margin_db
from emclab.standards.ydt983.emissions.bandwidths import Bandwidth, bandwidth_of
from emclab.standards.ydt983.emissions.limits import Detector, between
from emclab.standards.ydt983.emissions.measurements import EmissionTest, Scan
from emclab.standards.ydt983.emissions.points import Point
from emclab.standards.ydt983.emissions.steps import Steps
from emclab.standards.ydt983.emissions.sweeps import Sweep

QUIET_UNDER_LIMIT_DB = 6.0
UNDER_LEVEL_DB = 6.0
UNDER_LIMIT_DB = 4.8
NOISE_FLOOR_DB = 3.0
# In an array of hundredths, where no ambient was measured. It is below every level.
UNKNOWN = -(2**30)

Hundredths = NDArray[np.int32]


def is_own_emission(point: Point) -> bool:
    """N ≤ C − 6 dB (5.4.1 a)."""
    return point.ambient_db is not None and margin_db(point.level_db, point.ambient_db) >= UNDER_LEVEL_DB


def is_noise_floor(point: Point) -> bool:
    """Within 3 dB of its ambient."""
    return point.ambient_db is not None and margin_db(point.level_db, point.ambient_db) <= NOISE_FLOOR_DB


def allows_failure(point: Point, quiet_site: bool) -> bool:
    """N ≤ C − 6 dB and N ≤ L − 4.8 dB. A measured ambient overrides the word that the site is quiet."""
    if point.ambient_db is None:
        return quiet_site
    return is_own_emission(point) and margin_db(point.limit_db, point.ambient_db) >= UNDER_LIMIT_DB


def failure_allowed(
    level: Hundredths, limit: Hundredths, ambient: Hundredths, quiet_site: bool
) -> NDArray[np.bool_]:
    """`allows_failure` for every point of a scan."""
    clear = are_own_emissions(level, ambient) & (limit - ambient >= round(UNDER_LIMIT_DB * 100))
    return clear if quiet_site else clear & (ambient != UNKNOWN)


def are_own_emissions(level: Hundredths, ambient: Hundredths) -> NDArray[np.bool_]:
    return level - ambient >= round(UNDER_LEVEL_DB * 100)


def are_noisy(limit: Hundredths, ambient: Hundredths) -> NDArray[np.bool_]:
    """Where the ambient is less than 6 dB under the limit."""
    return limit - ambient < round(QUIET_UNDER_LIMIT_DB * 100)


class AmbientScans:
    """The ambient scans of one sample and line."""

    def __init__(self, sweeps: Sequence[Sweep], bandwidth_hz: float, widest_bin_hz: float = 0.0) -> None:
        self._sweeps = sweeps
        self._bandwidth_hz = bandwidth_hz
        self._steps = {sweep: Steps(sweep, bandwidth_hz, widest_bin_hz) for sweep in sweeps}

    @property
    def is_empty(self) -> bool:
        return not self._sweeps

    def over(
        self,
        frequency_hz: NDArray[np.float64],
        detectors: Sequence[Detector],
        own: Sweep | None = None,
        bandwidth: Bandwidth = Bandwidth.RIGHT,
    ) -> Hundredths:
        """N at ascending frequencies: from a scan's own ambient, else from the first detector that has it.

        Too narrow a bandwidth reads the ambient too low, so it serves only levels that were taken with one.
        """
        narrowest = min(bandwidth, Bandwidth.RIGHT)
        usable = [sweep for sweep in self._sweeps if self._bandwidth_of(sweep) >= narrowest]
        return self._highest(frequency_hz, usable, detectors, own)

    def masking(self, frequency_hz: NDArray[np.float64], scan: Scan, test: EmissionTest) -> Hundredths:
        """N for interpolating a scan. Whatever overstates it could mask the unit's own emission."""
        bandwidth = self._bandwidth_of(scan.sweep)
        usable = [
            sweep
            for sweep in self._sweeps
            if self._bandwidth_of(sweep) == bandwidth and not test.is_a_scan(sweep)
        ]
        if scan.ambient and test.is_a_scan(scan.ambient):
            usable = []
        return self._highest(frequency_hz, usable, [scan.sweep.detector], scan.ambient)

    def at(
        self,
        frequency_hz: float,
        detector: Detector,
        own: Sweep | None = None,
        bandwidth: Bandwidth = Bandwidth.RIGHT,
    ) -> float | None:
        """N for one level. A higher detector bounds it from above; a lower one proves nothing."""
        if self.is_empty:
            return None
        ambient = int(self.over(np.array([frequency_hz]), detector.and_higher(), own, bandwidth)[0])
        return None if ambient == UNKNOWN else ambient / 100

    def _bandwidth_of(self, sweep: Sweep) -> Bandwidth:
        return bandwidth_of(sweep.bandwidth_hz, self._bandwidth_hz)

    def _highest(
        self,
        frequency_hz: NDArray[np.float64],
        sweeps: Sequence[Sweep],
        detectors: Sequence[Detector],
        own: Sweep | None,
    ) -> Hundredths:
        tiers = [[sweep for sweep in sweeps if sweep.detector == detector] for detector in detectors]
        if own and own in sweeps and own.detector in detectors:
            tiers.insert(0, [own])
        ambient = np.full(len(frequency_hz), UNKNOWN, dtype=np.int32)
        for tier in filter(None, tiers):
            missing = ambient == UNKNOWN
            if not missing.any():
                break
            for sweep in tier:
                np.maximum(ambient, self._resampled(sweep, frequency_hz), out=ambient, where=missing)
        return ambient

    def _resampled(self, sweep: Sweep, frequency_hz: NDArray[np.float64]) -> Hundredths:
        """Linear between the sweep's points, and unknown beyond its ends and in its gaps."""
        same = between(sweep.frequency_hz, frequency_hz[0], frequency_hz[-1])
        if np.array_equal(sweep.frequency_hz[same], frequency_hz):
            return sweep.level_hundredths[same]
        ambient = np.full(len(frequency_hz), UNKNOWN, dtype=np.int32)
        part = between(frequency_hz, sweep.frequency_hz[0], sweep.frequency_hz[-1])
        ambient[part] = hundredths(np.interp(frequency_hz[part], sweep.frequency_hz, sweep.level_db))
        if len(self._steps[sweep].gaps):
            ambient[self._steps[sweep].are_in_gaps(frequency_hz)] = UNKNOWN
        return ambient

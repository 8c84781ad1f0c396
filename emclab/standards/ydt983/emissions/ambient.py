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
    """Whether a level is the unit's own, because its ambient is known and N ≤ C − 6 dB (5.4.1 a)."""
    return point.ambient_db is not None and margin_db(point.level_db, point.ambient_db) >= UNDER_LEVEL_DB


def is_noise_floor(point: Point) -> bool:
    """Whether a level is no more than 3 dB above its ambient."""
    return point.ambient_db is not None and margin_db(point.level_db, point.ambient_db) <= NOISE_FLOOR_DB


def allows_failure(point: Point, quiet_site: bool) -> bool:
    """Whether the ambient is low enough for a level over the limit to be a failure.

    YD/T 983, 5.4.1: N ≤ C − 6 dB and N ≤ L − 4.8 dB. With no measured ambient, the word that the site is
    quiet decides.
    """
    if point.ambient_db is None:
        return quiet_site
    return is_own_emission(point) and margin_db(point.limit_db, point.ambient_db) >= UNDER_LIMIT_DB


def are_failures_allowed(
    level: Hundredths, limit: Hundredths, ambient: Hundredths, quiet_site: bool
) -> NDArray[np.bool_]:
    """Return `allows_failure` for every point of a scan. Levels are in hundredths of a dB."""
    is_clear = are_own_emissions(level, ambient) & (limit - ambient >= round(UNDER_LIMIT_DB * 100))
    if not quiet_site:
        is_clear &= ambient != UNKNOWN
    return is_clear


def are_own_emissions(level: Hundredths, ambient: Hundredths) -> NDArray[np.bool_]:
    """Return where N ≤ C − 6 dB (5.4.1 a). That includes each point whose ambient is unknown."""
    return level - ambient >= round(UNDER_LEVEL_DB * 100)


def are_noisy(limit: Hundredths, ambient: Hundredths) -> NDArray[np.bool_]:
    """Return where the ambient is less than 6 dB under the limit (5.4.1)."""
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
        """Return the ambient at ascending frequencies, in hundredths of a dB, or UNKNOWN.

        It comes from a scan's `own` ambient, or else from the first of `detectors` that has it. Too narrow a
        bandwidth reads the ambient too low, so it serves only levels that were taken with one.
        """
        narrowest = min(bandwidth, Bandwidth.RIGHT)
        usable = [sweep for sweep in self._sweeps if self._bandwidth_of(sweep) >= narrowest]
        return self._highest_ambient(frequency_hz, usable, detectors, own)

    def masking(self, frequency_hz: NDArray[np.float64], scan: Scan, test: EmissionTest) -> Hundredths:
        """Return the ambient that decides where a scan is interpolated (5.5.2.6 b).

        Whatever overstates it could mask the unit's own emission, so only an ambient with the scan's detector
        and bandwidth counts, and none that is itself a scan of the running unit.
        """
        bandwidth = self._bandwidth_of(scan.sweep)
        usable = [
            sweep
            for sweep in self._sweeps
            if self._bandwidth_of(sweep) == bandwidth and not test.is_a_scan(sweep)
        ]
        if scan.ambient and test.is_a_scan(scan.ambient):
            usable = []
        return self._highest_ambient(frequency_hz, usable, [scan.sweep.detector], scan.ambient)

    def at(
        self,
        frequency_hz: float,
        detector: Detector,
        own: Sweep | None = None,
        bandwidth: Bandwidth = Bandwidth.RIGHT,
    ) -> float | None:
        """Return the ambient for one level, in dB, or None if it is not known.

        An ambient with a higher detector bounds it from above; one with a lower detector proves nothing.
        """
        if self.is_empty:
            return None
        ambient = int(self.over(np.array([frequency_hz]), detector.and_higher(), own, bandwidth)[0])
        return None if ambient == UNKNOWN else ambient / 100

    def _bandwidth_of(self, sweep: Sweep) -> Bandwidth:
        return bandwidth_of(sweep.bandwidth_hz, self._bandwidth_hz)

    def _highest_ambient(
        self,
        frequency_hz: NDArray[np.float64],
        sweeps: Sequence[Sweep],
        detectors: Sequence[Detector],
        own: Sweep | None,
    ) -> Hundredths:
        # Each tier of sweeps fills only the frequencies that the tiers before it left unknown.
        tiers = []
        if own and own in sweeps and own.detector in detectors:
            tiers.append([own])
        for detector in detectors:
            if tier := [sweep for sweep in sweeps if sweep.detector == detector]:
                tiers.append(tier)
        ambient = np.full(len(frequency_hz), UNKNOWN, dtype=np.int32)
        for tier in tiers:
            is_unknown = ambient == UNKNOWN
            if not is_unknown.any():
                break
            for sweep in tier:
                np.maximum(ambient, self._resample(sweep, frequency_hz), out=ambient, where=is_unknown)
        return ambient

    def _resample(self, sweep: Sweep, frequency_hz: NDArray[np.float64]) -> Hundredths:
        """Interpolate linearly between a sweep's points. Beyond its ends and in gaps it is UNKNOWN."""
        shared_part = between(sweep.frequency_hz, frequency_hz[0], frequency_hz[-1])
        if np.array_equal(sweep.frequency_hz[shared_part], frequency_hz):
            return sweep.level_hundredths[shared_part]
        ambient = np.full(len(frequency_hz), UNKNOWN, dtype=np.int32)
        part = between(frequency_hz, sweep.frequency_hz[0], sweep.frequency_hz[-1])
        ambient[part] = hundredths(np.interp(frequency_hz[part], sweep.frequency_hz, sweep.level_db))
        if len(self._steps[sweep].gaps):
            ambient[self._steps[sweep].are_in_gaps(frequency_hz)] = UNKNOWN
        return ambient

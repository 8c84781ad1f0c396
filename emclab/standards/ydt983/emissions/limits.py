"""Emission limits as data (5.1.1, 5.2), and their change with distance (5.5.2.6 a)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from emclab.standards.rounding import hundredths_and_remainders, round_db


class Detector(StrEnum):
    """A receiver's detectors, from the highest to the lowest. For one signal, PK ≥ QP ≥ AV."""

    PK = "PK"
    QP = "QP"
    AV = "AV"

    @property
    def rank(self) -> int:
        return _RANKS[self]

    def and_higher(self) -> list["Detector"]:
        """The detectors that can show this one's limit to be met, lowest first."""
        return list(_RANKS)[self.rank :]


# An analyser with 401 points, set a little wider than the band, has bins of this share of it.
_BINS_IN_BAND = 380
_RANKS = {Detector.AV: 0, Detector.QP: 1, Detector.PK: 2}


@dataclass(frozen=True)
class Segment:
    """A piece of a limit, linear in log f. Both ends belong to it."""

    start_hz: float
    stop_hz: float
    start_db: float
    stop_db: float

    def over(self, frequency_hz: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return the unrounded limit, in dB, at these frequencies. A flat segment gives one for all."""
        level_db = np.array([self.start_db], dtype=np.float64)
        if self.start_db == self.stop_db:
            return level_db
        return level_db + self.db_per_decade * np.log10(frequency_hz / self.start_hz)

    @property
    def db_per_decade(self) -> float:
        return (self.stop_db - self.start_db) / math.log10(self.stop_hz / self.start_hz)


@dataclass(frozen=True)
class Limit:
    """Adjoining segments in ascending order. Where two meet, the lower limit holds."""

    detector: Detector
    segments: tuple[Segment, ...]

    @property
    def band_hz(self) -> tuple[float, float]:
        return self.segments[0].start_hz, self.segments[-1].stop_hz

    def at(self, frequency_hz: float) -> float:
        """Return the limit at a frequency in the band, in dBµV or dBµV/m, rounded to 0.01 dB.

        It is linear in log f, and the lower limit holds at a transition (YD/T 983, Tables 1 to 4).
        """
        limits_db = []
        for segment in self.segments:
            if segment.start_hz <= frequency_hz <= segment.stop_hz:
                decades = math.log10(frequency_hz / segment.start_hz)
                limits_db.append(segment.start_db + segment.db_per_decade * decades)
        return round_db(min(limits_db))

    def hundredths_at(self, frequency_hz: NDArray[np.float64]) -> NDArray[np.int32]:
        """The limit in hundredths of a dB, at ascending frequencies in the band."""
        return self.hundredths_and_remainders_at(frequency_hz)[0]

    def hundredths_and_remainders_at(
        self, frequency_hz: NDArray[np.float64]
    ) -> tuple[NDArray[np.int32], NDArray[np.float32]]:
        """Return the limit as `hundredths_at` does, and what was rounded away from each value."""
        limit = np.full(len(frequency_hz), np.iinfo(np.int32).max, dtype=np.int32)
        remainder = np.zeros(len(frequency_hz), dtype=np.float32)
        previous_stop = 0
        for segment in self.segments:
            part = between(frequency_hz, segment.start_hz, segment.stop_hz)
            # The points that this segment shares with the one before take the lower of the two limits.
            joint = slice(part.start, previous_stop)
            previous_limit = limit[joint].copy()
            limit[part], remainder[part] = hundredths_and_remainders(segment.over(frequency_hz[part]))
            np.minimum(limit[joint], previous_limit, out=limit[joint])
            previous_stop = part.stop
        return limit, remainder

    def shifted(self, shift_db: float) -> "Limit":
        segments = (
            replace(segment, start_db=segment.start_db + shift_db, stop_db=segment.stop_db + shift_db)
            for segment in self.segments
        )
        return Limit(self.detector, tuple(segments))

    def side_hz(self, frequency_hz: float, *, step_up: bool = False) -> tuple[float, float]:
        """Return the range around a frequency that holds no step in the limit.

        With `step_up`, the range goes on across a step to a higher limit, and ends only at one to a lower.
        """
        start_hz, stop_hz = self.band_hz
        for below, above in pairwise(self.segments):
            if below.stop_db == above.start_db:
                continue
            rises = above.start_db > below.stop_db
            # The frequency of the step itself belongs to the side with the lower limit.
            last_below_hz = below.stop_hz if rises else math.nextafter(below.stop_hz, 0)
            if frequency_hz <= last_below_hz:
                if not (step_up and rises):
                    stop_hz = min(stop_hz, last_below_hz)
            elif rises or not step_up:
                start_hz = math.nextafter(last_below_hz, math.inf)
        return start_hz, stop_hz


@dataclass(frozen=True)
class LimitSet:
    """The limits of one class for one kind of test. They share a band."""

    clause: str
    record_clause: str
    unit: str
    bandwidth_hz: float
    limits: tuple[Limit, ...]
    reference_distance_m: float | None = None
    # What the test scans, where these limits hold over only a part of it.
    scanned_band_hz: tuple[float, float] | None = None

    @cached_property
    def band_hz(self) -> tuple[float, float]:
        return self.limits[0].band_hz

    @property
    def widest_bin_hz(self) -> float:
        """The widest step of a linear sweep that still searches the band."""
        start_hz, stop_hz = self.scanned_band_hz or self.band_hz
        return (stop_hz - start_hz) / _BINS_IN_BAND

    def covers(self, frequency_hz: float) -> bool:
        return self.band_hz[0] <= frequency_hz <= self.band_hz[1]

    def shifted(self, shift_db: float) -> "LimitSet":
        return replace(self, limits=tuple(limit.shifted(shift_db) for limit in self.limits))

    def distance_shift_db(self, distance_m: float | None) -> float:
        """Return what is added to the limit at another distance, in dB: 20·log10(d1/d2).

        YD/T 983, 5.5.2.6 a: L2 = L1·d1/d2 in µV/m, where d1 is the reference distance and d2 is `distance_m`.
        It is zero for limits that have no distance.
        """
        if distance_m is None or self.reference_distance_m is None:
            return 0.0
        return 20 * math.log10(self.reference_distance_m / distance_m)


def between(frequency_hz: NDArray[np.float64], start_hz: float, stop_hz: float) -> slice:
    """The points of an ascending array from one frequency to another, both included."""
    return slice(int(frequency_hz.searchsorted(start_hz)), int(frequency_hz.searchsorted(stop_hz, "right")))


# Each row is a segment: its start and stop in Hz, and the limit at each in dB.
_Rows = tuple[tuple[float, float, float, float], ...]


def _limit(detector: Detector, rows: _Rows) -> Limit:
    return Limit(detector, tuple(Segment(*row) for row in rows))


def _conducted(qp: _Rows, av: _Rows) -> LimitSet:
    return LimitSet(
        clause="5.1.1",
        record_clause="5.5.1.5",
        unit="dBuV",
        bandwidth_hz=9e3,
        limits=(_limit(Detector.QP, qp), _limit(Detector.AV, av)),
    )


def _radiated(qp: _Rows) -> LimitSet:
    return LimitSet(
        clause="5.2",
        record_clause="5.5.2.5",
        unit="dBuV/m",
        bandwidth_hz=120e3,
        limits=(_limit(Detector.QP, qp),),
        reference_distance_m=10,
    )


# 5.1.1: Table 1 for class B, and Table 2 for class A.
CONDUCTED_LIMITS: Mapping[str, LimitSet] = {
    "B": _conducted(
        qp=((150e3, 500e3, 66, 56), (500e3, 5e6, 56, 56), (5e6, 30e6, 60, 60)),
        av=((150e3, 500e3, 56, 46), (500e3, 5e6, 46, 46), (5e6, 30e6, 50, 50)),
    ),
    "A": _conducted(
        qp=((150e3, 500e3, 79, 79), (500e3, 30e6, 73, 73)),
        av=((150e3, 500e3, 66, 66), (500e3, 30e6, 60, 60)),
    ),
}

# 5.2: Table 3 for class B, and Table 4 for class A.
RADIATED_LIMITS: Mapping[str, LimitSet] = {
    "B": _radiated(((30e6, 230e6, 30, 30), (230e6, 1e9, 37, 37))),
    "A": _radiated(((30e6, 230e6, 40, 40), (230e6, 1e9, 47, 47))),
}

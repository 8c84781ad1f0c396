"""A level set against a limit, and the decision on it."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from emclab.standards.findings import Verdict
from emclab.standards.rounding import round_db
from emclab.standards.ydt983.emissions.bandwidths import Bandwidth
from emclab.standards.ydt983.emissions.codes import Reason
from emclab.standards.ydt983.emissions.frequencies import mhz
from emclab.standards.ydt983.emissions.limits import Detector


@dataclass(frozen=True, kw_only=True)
class Point:
    """A reading, or a point of a scan. Its decibels are rounded."""

    sample: str
    line: str
    frequency_hz: float
    detector: Detector
    level_db: float
    limit: Detector
    limit_db: float
    ambient_db: float | None = None
    from_scan: bool = False
    step_hz: float = 0.0
    interpolated: bool = False
    factor_db: float | None = None
    bandwidth: Bandwidth = Bandwidth.RIGHT
    bandwidth_hz: float | None = None

    @property
    def can_fail(self) -> bool:
        """Whether it would fail if it were over the limit, and not call for a final reading."""
        return self.detector == self.limit and self.bandwidth is not Bandwidth.WIDE

    @property
    def margin_db(self) -> float:
        return round_db(self.limit_db - self.level_db)

    @property
    def is_over(self) -> bool:
        return self.level_db > self.limit_db

    @cached_property
    def order(self) -> tuple[Any, ...]:
        """A key that sorts the least margin first. Every field breaks ties, so entry order never does."""
        ambient_db = math.inf if self.ambient_db is None else self.ambient_db
        place = self.frequency_hz, self.line, self.sample, self.limit, self.detector.rank
        source = self.from_scan, self.interpolated, ambient_db, self.step_hz, repr(self.factor_db)
        return self.margin_db, *place, *source, self.bandwidth_hz or 0.0


@dataclass(frozen=True)
class Emission:
    """A point, with the verdict on it and the reason."""

    point: Point
    verdict: Verdict
    reason: Reason
    # Further values of its finding, as plain JSON.
    details: Mapping[str, Any] = field(default_factory=dict)
    # Another emission gives the truer margin, as a lower detector does, and stands for it in the record.
    superseded: bool = False
    # A scan's lesser maximum. Of those that pass, only a few become findings.
    minor: bool = False

    @property
    def order(self) -> tuple[Any, ...]:
        return *self.point.order, self.reason, self.minor

    def as_minor(self) -> "Emission":
        # Several times as fast as `dataclasses.replace`, and a scan has hundreds.
        return Emission(self.point, self.verdict, self.reason, self.details, self.superseded, minor=True)

    def values(self, unit: str) -> dict[str, Any]:
        """Return the values of the emission's finding, as plain JSON."""
        point = self.point
        return {
            "sample": point.sample or None,
            "line": point.line,
            "frequency_mhz": mhz(point.frequency_hz),
            "limit": point.limit.value,
            "detector": point.detector.value,
            "factor_db": point.factor_db,
            "level_db": point.level_db,
            "limit_db": point.limit_db,
            "margin_db": point.margin_db,
            "ambient_db": point.ambient_db,
            "unit": unit,
            "interpolated": point.interpolated,
            **self.details,
        }


def highest(points: Iterable[Point | None]) -> Point | None:
    """Return the point with the least margin, or None if there is none."""
    top = None
    for point in points:
        if point and (top is None or point.order < top.order):
            top = point
    return top

"""Judges one sample and line against one limit, whichever detectors were used (5.1.1, 5.2, 5.4.1)."""

from emclab.standards.findings import Verdict
from emclab.standards.rounding import margin_db
from emclab.standards.ydt983.emissions.ambient import allows_failure, is_own_emission
from emclab.standards.ydt983.emissions.channels import Channel
from emclab.standards.ydt983.emissions.codes import Reason
from emclab.standards.ydt983.emissions.limits import Detector
from emclab.standards.ydt983.emissions.points import Emission, Point, highest


def judge_channel(channel: Channel) -> list[Emission]:
    emissions = []
    # A scan's point that replaces a higher detector's is judged in its turn, though it be no
    # maximum of its own scan. Detectors come highest first, so a chain is followed to its end.
    replacing: dict[Detector, list[Point]] = {detector: [] for detector in Detector}
    for detector in Detector:
        for point, minor in _points(channel, detector, replacing[detector]):
            if detector == channel.limit.detector:
                emission = _with_own_detector(point, channel.quiet_site)
            elif detector.rank < channel.limit.detector.rank:
                if any(channel.at_same_frequency(point, d) for d in channel.limit.detector.and_higher()):
                    continue
                emission = Emission(point, Verdict.INCOMPLETE, Reason.NEEDS_HIGHER_DETECTOR)
            else:
                lower = _with_lower_detector(channel, point)
                if point.is_over and lower:
                    replacing[lower[0].detector] += [other for other in lower if other.from_scan]
                    continue
                emission = _with_higher_detector(point, superseded=bool(lower))
            emissions.append(emission.as_minor() if minor else emission)
    return emissions


def _points(channel: Channel, detector: Detector, replacing: list[Point]) -> list[tuple[Point, bool]]:
    """What there is to judge with one detector, and whether each is a scan's lesser maximum."""
    if detector == channel.limit.detector:
        # With the limit's own detector, the scan's emissions already answer for each point over it.
        replacing = [point for point in replacing if not point.is_over]
    minor: dict[Point, bool] = dict.fromkeys(replacing, False)
    for curve in channel.curves[detector]:
        found = curve.emissions()
        worst = highest(found)
        for point in found:
            minor[point] = minor.get(point, True) and point != worst
        minor |= {top: False for top in curve.interpolated_tops() if not top.is_over}
    return [(reading, False) for reading in channel.readings[detector]] + list(minor.items())


def _with_lower_detector(channel: Channel, point: Point) -> list[Point]:
    """What the lowest detector that is not below the limit's measured at the point's frequency."""
    for detector in channel.limit.detector.and_higher():
        if detector == point.detector:
            break
        found = channel.at_same_frequency(point, detector)
        if point.is_over and is_own_emission(point):
            found = [other for other in found if not other.interpolated]
        if found:
            return found
    return []


def _with_higher_detector(point: Point, *, superseded: bool) -> Emission:
    if point.is_over:
        return Emission(point, Verdict.INCOMPLETE, Reason.NEEDS_FINAL)
    return Emission(point, Verdict.PASS, Reason.MET_BY_HIGHER_DETECTOR, superseded=superseded)


def _with_own_detector(point: Point, quiet_site: bool) -> Emission:
    if not point.is_over:
        return Emission(point, Verdict.PASS, Reason.MEETS_LIMIT)
    if point.interpolated:
        # The estimate is the unit's own level: there is no ambient in it.
        return Emission(point, Verdict.FAIL, Reason.OVER_LIMIT_INTERPOLATED)
    if point.ambient_db is None:
        if quiet_site:
            return Emission(point, Verdict.FAIL, Reason.OVER_LIMIT_QUIET_SITE)
        return Emission(point, Verdict.INCONCLUSIVE, Reason.AMBIENT_UNKNOWN)
    details = {
        "ambient_under_level_db": margin_db(point.level_db, point.ambient_db),
        "ambient_under_limit_db": margin_db(point.limit_db, point.ambient_db),
    }
    if allows_failure(point, quiet_site):
        return Emission(point, Verdict.FAIL, Reason.OVER_LIMIT, details)
    return Emission(point, Verdict.INCONCLUSIVE, Reason.AMBIENT_TOO_HIGH, details)

"""Judges one sample and line against one limit, whichever detectors were used (5.1.1, 5.2, 5.4.1)."""

from emclab.standards.findings import Verdict
from emclab.standards.rounding import margin_db
from emclab.standards.ydt983.emissions.ambient import allows_failure
from emclab.standards.ydt983.emissions.bandwidths import Bandwidth
from emclab.standards.ydt983.emissions.channels import Channel
from emclab.standards.ydt983.emissions.codes import Reason
from emclab.standards.ydt983.emissions.levels import Level, levels_of
from emclab.standards.ydt983.emissions.points import Emission, Point
from emclab.standards.ydt983.emissions.wide_points import open_wide_points


def judge_channel(channel: Channel) -> list[Emission]:
    emissions = open_wide_points(channel)
    for level in levels_of(channel):
        emission = _judged(channel, level) if is_telling(level.point) else doubt_about(channel, level)
        if emission:
            emissions.append(emission.as_minor() if level.minor else emission)
    return emissions


def is_telling(point: Point) -> bool:
    """Whether a level says anything about its limit."""
    if point.detector.rank < point.limit.rank:
        return False
    return point.is_over or point.bandwidth is not Bandwidth.NARROW


def doubt_about(channel: Channel, level: Level) -> Emission | None:
    """What a level that is not telling leaves open, unless other data settles its frequency."""
    point = level.point
    if point.detector.rank >= point.limit.rank:
        # For a scan, the coverage names the whole stretch.
        return None if point.from_scan else too_narrow(channel, point)
    if level.replaced_by:
        return None
    if not channel.is_covered(point):
        return Emission(point, Verdict.INCOMPLETE, Reason.NEEDS_HIGHER_DETECTOR)
    if point.is_over:
        return Emission(point, Verdict.INCOMPLETE, Reason.LOWER_DETECTOR_OVER)
    return None


def too_narrow(channel: Channel, point: Point) -> Emission | None:
    """Keeps a level from passing if only too narrow a bandwidth measured its frequency."""
    if point.bandwidth is not Bandwidth.NARROW or channel.is_covered(point):
        return None
    return Emission(point, Verdict.INCONCLUSIVE, Reason.NARROW_READING, bandwidths(channel, point))


def bandwidths(channel: Channel, point: Point) -> dict[str, float]:
    return {
        "used_khz": (point.bandwidth_hz or channel.bandwidth_hz) / 1e3,
        "bandwidth_khz": channel.bandwidth_hz / 1e3,
    }


def _judged(channel: Channel, level: Level) -> Emission | None:
    point = level.point
    if not point.is_over:
        reason = Reason.MEETS_LIMIT if point.detector == point.limit else Reason.MET_BY_HIGHER_DETECTOR
        return Emission(point, Verdict.PASS, reason, superseded=bool(level.replaced_by))
    if level.replaced_by:
        return None
    if point.can_fail:
        return _over_the_limit(point, channel.quiet_site)
    if point.bandwidth is Bandwidth.WIDE:
        return Emission(point, Verdict.INCOMPLETE, Reason.NEEDS_BANDWIDTH, bandwidths(channel, point))
    return Emission(point, Verdict.INCOMPLETE, Reason.NEEDS_FINAL)


def _over_the_limit(point: Point, quiet_site: bool) -> Emission:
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

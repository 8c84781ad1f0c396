"""Judges one sample and line against one limit, whichever detectors were used (5.1.1, 5.2, 5.4.1)."""

from emclab.standards.findings import Verdict
from emclab.standards.rounding import margin_db
from emclab.standards.ydt983.emissions.ambient import allows_failure
from emclab.standards.ydt983.emissions.bandwidths import Bandwidth
from emclab.standards.ydt983.emissions.channels import Channel
from emclab.standards.ydt983.emissions.codes import Reason
from emclab.standards.ydt983.emissions.levels import Level, levels_of
from emclab.standards.ydt983.emissions.points import Emission, Point
from emclab.standards.ydt983.emissions.wide_points import find_open_wide_points


def judge_channel(channel: Channel) -> list[Emission]:
    """Return the verdict on each reading and scan emission of a sample that is judged alone."""
    emissions = find_open_wide_points(channel)
    for level in levels_of(channel):
        emission = _judge_level(channel, level) if is_telling(level.point) else find_doubt(channel, level)
        if emission is None:
            continue
        if level.minor:
            emission = emission.as_minor()
        emissions.append(emission)
    return emissions


def is_telling(point: Point) -> bool:
    """Whether a level says anything about its limit."""
    if point.detector.rank < point.limit.rank:
        return False
    return point.is_over or point.bandwidth is not Bandwidth.NARROW


def find_doubt(channel: Channel, level: Level) -> Emission | None:
    """Return what a level that is not telling leaves open, or None if other data settles it."""
    point = level.point
    if point.detector.rank >= point.limit.rank:
        # For a scan, the coverage names the whole stretch.
        return None if point.from_scan else doubt_if_too_narrow(channel, point)
    if level.replaced_by:
        return None
    if not channel.is_covered(point):
        return Emission(point, Verdict.INCOMPLETE, Reason.NEEDS_HIGHER_DETECTOR)
    if point.is_over:
        return Emission(point, Verdict.INCOMPLETE, Reason.LOWER_DETECTOR_OVER)
    return None


def doubt_if_too_narrow(channel: Channel, point: Point) -> Emission | None:
    """Return a doubt if only too narrow a bandwidth measured a level's frequency, or else None."""
    if point.bandwidth is not Bandwidth.NARROW or channel.is_covered(point):
        return None
    return Emission(point, Verdict.INCONCLUSIVE, Reason.NARROW_READING, bandwidth_values(channel, point))


def bandwidth_values(channel: Channel, point: Point) -> dict[str, float]:
    return {
        "used_khz": (point.bandwidth_hz or channel.bandwidth_hz) / 1e3,
        "bandwidth_khz": channel.bandwidth_hz / 1e3,
    }


def _judge_level(channel: Channel, level: Level) -> Emission | None:
    """Judge a level by its detector (5.1.1). None if it is over the limit and has been replaced."""
    point = level.point
    if not point.is_over:
        reason = Reason.MEETS_LIMIT if point.detector == point.limit else Reason.MET_BY_HIGHER_DETECTOR
        return Emission(point, Verdict.PASS, reason, superseded=bool(level.replaced_by))
    if level.replaced_by:
        return None
    if point.can_fail:
        return _judge_excess(point, channel.quiet_site)
    if point.bandwidth is Bandwidth.WIDE:
        return Emission(point, Verdict.INCOMPLETE, Reason.NEEDS_BANDWIDTH, bandwidth_values(channel, point))
    return Emission(point, Verdict.INCOMPLETE, Reason.NEEDS_FINAL)


def _judge_excess(point: Point, quiet_site: bool) -> Emission:
    """Judge a level that is over its own detector's limit, by its ambient (5.4.1)."""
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

"""The levels that one sample and line has against one limit, and which of them others replace (5.1.1)."""

from collections.abc import Sequence
from typing import NamedTuple

from emclab.standards.ydt983.emissions.ambient import is_own_emission
from emclab.standards.ydt983.emissions.bandwidths import Bandwidth
from emclab.standards.ydt983.emissions.channels import Channel
from emclab.standards.ydt983.emissions.curves import Curve
from emclab.standards.ydt983.emissions.frequencies import is_nearest
from emclab.standards.ydt983.emissions.limits import Detector
from emclab.standards.ydt983.emissions.points import Point, highest


class Level(NamedTuple):
    point: Point
    # A scan's lesser maximum.
    minor: bool
    # What was measured at the same frequency and says more about the limit.
    replaced_by: Sequence[Point]


def levels_of(channel: Channel) -> list[Level]:
    """Every reading and scan emission, and each point of a scan that replaces a level over the limit."""
    levels = []
    followed: dict[Detector, list[Point]] = {detector: [] for detector in Detector}
    # Detectors come highest first, so a chain of replacements is followed to its end.
    for detector in Detector:
        if not (channel.readings[detector] or channel.curves[detector]):
            continue
        found = [Level(point, False, _replacing(channel, point)) for point in channel.readings[detector]]
        found += _scan_emissions(channel, detector)
        _follow(found, followed)
        known = {level.point: place for place, level in enumerate(found)} if followed[detector] else {}
        # Following a point with too wide a bandwidth can add to this list.
        for point in followed[detector]:
            if point in known:
                found[known[point]] = found[known[point]]._replace(minor=False)
            else:
                known[point] = len(found)
                found.append(Level(point, False, _replacing(channel, point)))
                _follow(found[-1:], followed)
        levels += found
    return levels


def _follow(levels: Sequence[Level], followed: dict[Detector, list[Point]]) -> None:
    """A scan's point that replaces an excess is judged in its turn, though it be no emission of its scan."""
    for level in levels:
        if not level.point.is_over:
            continue
        for other in level.replaced_by:
            # Where a scan can fail, its own emissions already answer for each point over the limit.
            if other.from_scan and not (other.is_over and other.can_fail):
                followed[other.detector].append(other)


def _scan_emissions(channel: Channel, detector: Detector) -> list[Level]:
    levels = []
    for curve in channel.curves[detector]:
        worst = highest(curve.emissions)
        minor = {point: point is not worst for point in curve.emissions}
        minor |= {top: False for top in curve.interpolated_tops() if not top.is_over}
        levels += [Level(point, minor[point], _replacing(channel, point, curve)) for point in minor]
    if len(channel.curves[detector]) < 2:
        return levels
    # Scans that overlap can share a point. The version that leaves more to answer for is kept.
    levels.sort(key=lambda level: (bool(level.replaced_by), level.minor), reverse=True)
    return list({level.point: level for level in levels}.values())


def _replacing(channel: Channel, point: Point, curve: Curve | None = None) -> list[Point]:
    """What replaces a point, from the lowest detector that may. Readings go before scans."""
    limit = channel.limit.detector
    if point.detector.rank < limit.rank:
        # If it is over the limit, a scan that shows less has missed it.
        return _finals(channel, point, curve, limit) if point.is_over else []
    for detector in limit.and_higher():
        if detector.rank > point.detector.rank:
            break
        if detector == point.detector and point.bandwidth is not Bandwidth.WIDE:
            break
        if found := _finals(channel, point, curve, detector) or _scan_tops(channel, point, detector):
            return found
    return []


def _finals(channel: Channel, point: Point, curve: Curve | None, detector: Detector) -> list[Point]:
    if not channel.readings[detector]:
        return []
    finals = []
    for final in channel.readings_in(channel.same_range(point), detector):
        if _bandwidth_serves(final, point) and _is_aimed_at(channel, final, point, curve):
            finals.append(final)
    return finals


def _scan_tops(channel: Channel, point: Point, detector: Detector) -> list[Point]:
    tops = []
    for curve in channel.curves[detector]:
        top = channel.same_frequency_top(curve, point.frequency_hz, point.step_hz)
        if top is None or not _bandwidth_serves(top, point):
            continue
        # An estimate does not replace what the unit was seen to emit.
        if not (top.interpolated and point.is_over and is_own_emission(point)):
            tops.append(top)
    return tops


def _bandwidth_serves(other: Point, point: Point) -> bool:
    if point.bandwidth is Bandwidth.WIDE:
        return other.bandwidth is Bandwidth.RIGHT
    return other.bandwidth is not Bandwidth.NARROW or other.is_over


def _is_aimed_at(channel: Channel, final: Point, point: Point, curve: Curve | None) -> bool:
    """A final reading measures one emission: of several at the same frequency, the nearest."""
    if point.from_scan:
        if curve is None:
            return True
        return curve.is_measured_by(point, final.frequency_hz) and not curve.is_missed_by(point, final)
    distance_hz = abs(final.frequency_hz - point.frequency_hz) + channel.bandwidth_hz
    rivals = channel.readings_in(
        (final.frequency_hz - distance_hz, final.frequency_hz + distance_hz), point.detector
    )
    # Of two that are equally near, the worse stays open.
    rivals_hz = [rival.frequency_hz for rival in sorted(rivals, key=lambda rival: rival.order, reverse=True)]
    return is_nearest(point.frequency_hz, final.frequency_hz, rivals_hz, channel.bandwidth_hz)

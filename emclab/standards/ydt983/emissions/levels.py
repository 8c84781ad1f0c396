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
    """Return every reading and scan emission, and each scan point that replaces a level over the limit."""
    levels = []
    # By detector, the scan points that replace an excess, and are to be judged in their turn.
    queues: dict[Detector, list[Point]] = {detector: [] for detector in Detector}
    # Detectors come highest first, so a chain of replacements is followed to its end.
    for detector in Detector:
        if channel.has_data(detector):
            levels += _levels_of_detector(channel, detector, queues)
    return levels


def _levels_of_detector(
    channel: Channel, detector: Detector, queues: dict[Detector, list[Point]]
) -> list[Level]:
    levels = []
    for point in channel.readings[detector]:
        levels.append(Level(point, minor=False, replaced_by=_find_replacements(channel, point)))
    levels += _scan_emissions(channel, detector)
    for level in levels:
        _queue_replacements(level, queues)
    if not queues[detector]:
        return levels

    index_by_point = {level.point: index for index, level in enumerate(levels)}
    # A point with too wide a bandwidth can add to this queue while the loop runs.
    for point in queues[detector]:
        if point in index_by_point:
            index = index_by_point[point]
            levels[index] = levels[index]._replace(minor=False)
        else:
            index_by_point[point] = len(levels)
            level = Level(point, minor=False, replaced_by=_find_replacements(channel, point))
            levels.append(level)
            _queue_replacements(level, queues)
    return levels


def _queue_replacements(level: Level, queues: dict[Detector, list[Point]]) -> None:
    """Queue each scan point that replaces an excess. It is judged even if it is no emission of its scan."""
    if not level.point.is_over:
        return
    for replacement in level.replaced_by:
        # Where a scan can fail, its own emissions already answer for each point over the limit.
        if replacement.from_scan and not (replacement.is_over and replacement.can_fail):
            queues[replacement.detector].append(replacement)


def _scan_emissions(channel: Channel, detector: Detector) -> list[Level]:
    levels = []
    for curve in channel.curves[detector]:
        worst = highest(curve.emissions)
        is_minor_by_point = {point: point is not worst for point in curve.emissions}
        for top in curve.interpolated_tops():
            if not top.is_over:
                is_minor_by_point[top] = False
        for point, is_minor in is_minor_by_point.items():
            levels.append(Level(point, is_minor, _find_replacements(channel, point, curve)))
    if len(channel.curves[detector]) < 2:
        return levels
    # Scans that overlap can share a point. The version that leaves more to answer for sorts last, and stays.
    levels.sort(key=lambda level: (bool(level.replaced_by), level.minor), reverse=True)
    level_by_point = {level.point: level for level in levels}
    return list(level_by_point.values())


def _find_replacements(channel: Channel, point: Point, curve: Curve | None = None) -> list[Point]:
    """Return what replaces a point, from the lowest detector that may. Readings go before scans."""
    limit = channel.limit.detector
    if point.detector.rank < limit.rank:
        # If it is over the limit, a scan that shows less has missed it.
        return _replacing_finals(channel, point, curve, limit) if point.is_over else []
    for detector in limit.and_higher():
        if detector.rank > point.detector.rank:
            break
        if detector == point.detector and point.bandwidth is not Bandwidth.WIDE:
            break
        if finals := _replacing_finals(channel, point, curve, detector):
            return finals
        if tops := _replacing_scan_tops(channel, point, detector):
            return tops
    return []


def _replacing_finals(channel: Channel, point: Point, curve: Curve | None, detector: Detector) -> list[Point]:
    if not channel.readings[detector]:
        return []
    finals = []
    for final in channel.readings_in(channel.same_range(point), detector):
        if _bandwidth_serves(final, point) and _is_aimed_at(channel, final, point, curve):
            finals.append(final)
    return finals


def _replacing_scan_tops(channel: Channel, point: Point, detector: Detector) -> list[Point]:
    tops = []
    for curve in channel.curves[detector]:
        top = channel.same_frequency_top(curve, point.frequency_hz, point.step_hz)
        if top is None or not _bandwidth_serves(top, point):
            continue
        # An estimate does not replace what the unit was seen to emit.
        if not (top.interpolated and point.is_over and is_own_emission(point)):
            tops.append(top)
    return tops


def _bandwidth_serves(replacement: Point, point: Point) -> bool:
    """Whether a level was taken with a bandwidth that lets it replace the point."""
    if point.bandwidth is Bandwidth.WIDE:
        return replacement.bandwidth is Bandwidth.RIGHT
    return replacement.bandwidth is not Bandwidth.NARROW or replacement.is_over


def _is_aimed_at(channel: Channel, final: Point, point: Point, curve: Curve | None) -> bool:
    """Whether a final reading is of this point. Of several at the same frequency, it is of the nearest."""
    if point.from_scan:
        if curve is None:
            return True
        return curve.is_measured_by(point, final.frequency_hz) and not curve.is_missed_by(point, final)
    distance_hz = abs(final.frequency_hz - point.frequency_hz) + channel.bandwidth_hz
    range_hz = final.frequency_hz - distance_hz, final.frequency_hz + distance_hz
    rivals = channel.readings_in(range_hz, point.detector)
    # Of two that are equally near, the worse stays open.
    rivals_hz = [rival.frequency_hz for rival in sorted(rivals, key=lambda rival: rival.order, reverse=True)]
    return is_nearest(point.frequency_hz, final.frequency_hz, rivals_hz, channel.bandwidth_hz)

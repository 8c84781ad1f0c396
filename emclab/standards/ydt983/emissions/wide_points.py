"""A scan's point stands for half a step on each side, where the limit may be lower. The rule is ours."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from emclab.standards.findings import Verdict
from emclab.standards.ydt983.emissions.channels import Channel
from emclab.standards.ydt983.emissions.codes import Reason
from emclab.standards.ydt983.emissions.curves import Curve
from emclab.standards.ydt983.emissions.frequencies import Range, intersection, mhz, tuning_range_mhz
from emclab.standards.ydt983.emissions.limits import Limit, LimitSet
from emclab.standards.ydt983.emissions.points import Emission, Point

_ROUNDING_HZ = 0.01
# Points that are closer than this share of the bandwidth read the same.
_FINE_STEP_SHARE = 0.1


def find_open_wide_points(channel: Channel) -> list[Emission]:
    """Return the points that are over a lower limit within their reach, with no final on its side."""
    emissions: list[Emission] = []
    for curve in channel.conclusive_curves():
        indices = {*_indices_beside_a_change(curve, channel.limit), *_indices_beside_a_step(curve, channel)}
        for index in sorted(indices):
            emissions += _judge_sides(channel, curve, index)
    return emissions


def ranges_to_search_mhz(point: Point, limits: LimitSet) -> list[list[float]]:
    """Return where the emission that a scan's point shows may be, parted at each step of the limit.

    The list is empty if the steps are so fine that a final reading at the point's own frequency cannot miss
    it.
    """
    if point.step_hz <= limits.bandwidth_hz / 2 + _ROUNDING_HZ:
        return []
    limit = next(limit for limit in limits.limits if limit.detector == point.limit)
    half_hz = point.step_hz / 2
    stretch_hz = intersection((point.frequency_hz - half_hz, point.frequency_hz + half_hz), limit.band_hz)
    ranges_mhz = []
    for side_hz in sorted(_lowest_on_each_side(limit, stretch_hz, point.frequency_hz)):
        start_mhz, stop_mhz = tuning_range_mhz(intersection(stretch_hz, side_hz))
        if start_mhz <= stop_mhz:
            ranges_mhz.append([start_mhz, stop_mhz])
    return ranges_mhz


def _indices_beside_a_change(curve: Curve, limit: Limit) -> list[int]:
    """The wide points of the whole sweep, but for those well inside a flat part of the limit."""
    bins = curve.steps.bins
    if not len(bins):
        return []
    frequency_hz = curve.scan.sweep.frequency_hz
    indices = np.union1d(bins, bins + 1)
    before_hz = frequency_hz.take(indices - 1, mode="clip")
    after_hz = frequency_hz.take(indices + 1, mode="clip")
    step_hz = np.maximum(frequency_hz[indices] - before_hz, after_hz - frequency_hz[indices])
    start_hz, stop_hz = frequency_hz[indices] - step_hz, frequency_hz[indices] + step_hz
    is_kept = (stop_hz >= limit.band_hz[0]) & (start_hz <= limit.band_hz[1])
    for segment in limit.segments:
        if segment.start_db == segment.stop_db:
            is_kept &= (start_hz <= segment.start_hz) | (stop_hz >= segment.stop_hz)
    return [int(index) for index in indices[is_kept]]


def _indices_beside_a_step(curve: Curve, channel: Channel) -> Iterator[int]:
    """Yield the points on each side of a step in the limit, unless they are very close together.

    In a receiver's scan too, an emission just under a step of the limit shows in the point beyond it.
    """
    frequency_hz = curve.scan.sweep.frequency_hz
    for below, above in pairwise(channel.limit.segments):
        after = int(frequency_hz.searchsorted(below.stop_hz))
        if below.stop_db == above.start_db or not 0 < after < len(frequency_hz):
            continue
        if frequency_hz[after] - frequency_hz[after - 1] > _FINE_STEP_SHARE * channel.bandwidth_hz:
            yield from (after - 1, after)


def _judge_sides(channel: Channel, curve: Curve, index: int) -> Iterator[Emission]:
    """Yield an emission for each side of a point on which it is over a lower limit, with no final."""
    limit = channel.limit
    frequency_hz = curve.scan.sweep.frequency_hz.item(index)
    level_db = curve.level_of_sweep_point(index)
    step_hz = curve.steps.width_at(frequency_hz)
    stretch_hz = intersection((frequency_hz - step_hz / 2, frequency_hz + step_hz / 2), limit.band_hz)
    # A point just outside the band has no limit of its own, and can hold an emission from inside it.
    is_in_band = limit.band_hz[0] <= frequency_hz <= limit.band_hz[1]
    own_limit_db = limit.at(frequency_hz) if is_in_band else math.inf
    for side_hz, lowest_hz in _lowest_on_each_side(limit, stretch_hz, frequency_hz).items():
        lower_limit_db = limit.at(lowest_hz)
        if lower_limit_db >= own_limit_db or level_db <= lower_limit_db:
            continue
        reach_hz = step_hz + _ROUNDING_HZ
        accepted_hz = intersection((frequency_hz - reach_hz, frequency_hz + reach_hz), side_hz)
        if side_hz[0] <= frequency_hz <= side_hz[1]:
            # On a slope, a point over its own limit is an ordinary emission.
            if level_db > own_limit_db:
                continue
            # A final beyond the point's stretch, where the limit is higher, measured something else.
            accepted_hz = intersection(accepted_hz, (lowest_hz - reach_hz, lowest_hz + reach_hz))
        if channel.conclusive_readings(accepted_hz) or _lower_detector_scanned(channel, curve, lowest_hz):
            continue
        point = Point(
            sample=channel.sample,
            line=channel.line,
            frequency_hz=lowest_hz,
            detector=curve.detector,
            level_db=level_db,
            limit=limit.detector,
            limit_db=lower_limit_db,
            from_scan=True,
            step_hz=step_hz,
        )
        start_hz, stop_hz = intersection(stretch_hz, side_hz)
        details = {"point_mhz": mhz(frequency_hz), "start_mhz": mhz(start_hz), "stop_mhz": mhz(stop_hz)}
        yield Emission(point, Verdict.INCOMPLETE, Reason.WIDE_POINT, details)


def _lowest_on_each_side(limit: Limit, stretch_hz: Range, point_hz: float) -> dict[Range, float]:
    """Return, for each side of the limit's steps, where in the stretch the limit is lowest.

    Of places with the same limit, the one nearest to the point counts.
    """
    start_hz, stop_hz = stretch_hz
    # The ends are whole hertz, since someone has to tune there.
    candidates_hz: list[float] = [math.ceil(start_hz), math.floor(stop_hz)]
    for segment in limit.segments:
        candidates_hz += [segment.start_hz, segment.stop_hz]
    places_hz = [place_hz for place_hz in candidates_hz if start_hz <= place_hz <= stop_hz]
    lowest_by_side: dict[Range, float] = {}
    for place_hz in sorted(places_hz, key=lambda hz: (limit.at(hz), abs(hz - point_hz))):
        lowest_by_side.setdefault(limit.side_hz(place_hz), float(place_hz))
    return lowest_by_side


def _lower_detector_scanned(channel: Channel, curve: Curve, frequency_hz: float) -> bool:
    """Whether a scan with a lower detector sees the frequency.

    Such a scan answers for it in its turn, with its own wide points.
    """
    return any(
        other.detector.rank < curve.detector.rank and other.steps.sees(frequency_hz)
        for other in channel.conclusive_curves()
    )

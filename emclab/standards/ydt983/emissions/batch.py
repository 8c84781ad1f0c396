"""Series production with three or more samples (5.3): mean + K·S ≤ L."""

import math
from bisect import bisect, insort
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

from emclab.standards.findings import Verdict
from emclab.standards.rounding import round_db
from emclab.standards.ydt983.emissions.ambient import allows_failure
from emclab.standards.ydt983.emissions.channels import Channel
from emclab.standards.ydt983.emissions.codes import Reason
from emclab.standards.ydt983.emissions.detectors import judge_channel
from emclab.standards.ydt983.emissions.frequencies import Range, is_near, mhz, near_range
from emclab.standards.ydt983.emissions.limits import Detector
from emclab.standards.ydt983.emissions.measurements import UNNAMED
from emclab.standards.ydt983.emissions.points import Emission, Point, highest

# Table 5. Its printed values are the rule, though they differ from the exact ones.
K_TABLE = {3: 2.04, 4: 1.69, 5: 1.52, 6: 1.42, 7: 1.35, 8: 1.30, 9: 1.27, 10: 1.24, 11: 1.21, 12: 1.20}
_NORMAL_80_PERCENT = 0.8416


@cache
def k_factor(count: int) -> float:
    """For 80 % of production under the limit with 80 % confidence. Beyond Table 5, the exact value."""
    if count <= max(K_TABLE):
        return K_TABLE[count]
    from scipy.stats import nct  # Slow to import, and seldom needed.

    return float(nct.ppf(0.8, count - 1, _NORMAL_80_PERCENT * math.sqrt(count))) / math.sqrt(count)


@dataclass(frozen=True)
class _Group:
    """One emission across the samples. It has no members when some sample lacks it."""

    seed: Point
    members: Sequence[Point]
    detector: Detector
    # The samples with nothing there from the limit's own detector.
    lacking: list[str]
    quiet_site: bool

    @cached_property
    def emission(self) -> Emission:
        if self.members:
            return _judged(self.members, self.detector, self.lacking, self.quiet_site)
        return Emission(self.seed, Verdict.INCOMPLETE, Reason.BATCH_SAMPLE_MISSING, {"samples": self.lacking})


def judge_batch(channels: Sequence[Channel]) -> list[Emission]:
    """Judges one line against one limit, given its channel on each sample."""
    alone = sorted((e for channel in channels for e in judge_channel(channel)), key=lambda e: e.order)
    bandwidth_hz = channels[0].bandwidth_hz
    unreplaced = {e.point: e for e in alone if e.reason is Reason.NEEDS_FINAL}
    emissions = [e for e in alone if e.reason is Reason.NEEDS_HIGHER_DETECTOR]
    groups: list[_Group] = []
    # Each group's frequency and its place in `groups`, in ascending order.
    places: list[tuple[float, int]] = []
    counted: set[Point | None] = set()
    for seed in _seeds(channels, alone):
        # No two groups are near each other, so only the next on either side can be near the seed.
        after = bisect(places, (seed.frequency_hz, len(groups)))
        beside = places[max(after - 1, 0) : after + 1]
        if near := [place for hz, place in beside if is_near(hz, seed.frequency_hz, bandwidth_hz)]:
            group = groups[min(near)]
        else:
            group = _group(channels, seed)
            # A scan's noise floor beside another sample's emission is not that emission again.
            if seed.from_scan and not seed.is_over and highest(group.members) in counted:
                continue
            insort(places, (seed.frequency_hz, len(groups)))
            groups.append(group)
            counted.update(group.members)
        # Final readings that are only near a point over the limit do not replace it, here either.
        if seed in unreplaced and group.emission.point.detector.rank < seed.detector.rank:
            emissions.append(unreplaced[seed])
    return emissions + [group.emission for group in groups]


def _seeds(channels: Sequence[Channel], alone: Sequence[Emission]) -> list[Point]:
    """What an emission may form around: the most telling detector first, and the highest level first."""
    limit = channels[0].limit.detector
    points = {e.point for e in alone}
    points.update(point for channel in channels for typed in channel.readings.values() for point in typed)
    points -= {e.point for e in alone if e.reason is Reason.NEEDS_HIGHER_DETECTOR}
    return sorted(points, key=lambda p: (p.detector.rank < limit.rank, p.detector.rank, p.order))


def _group(channels: Sequence[Channel], seed: Point) -> _Group:
    detectors = seed.limit.and_higher()
    near_hz, quiet_site = near_range(seed.frequency_hz, channels[0].bandwidth_hz), channels[0].quiet_site
    had = [[_contribution(channel, seed.frequency_hz, near_hz, d) for d in detectors] for channel in channels]
    lacking = [channel.sample for channel, points in zip(channels, had, strict=True) if not points[0]]
    for place, detector in enumerate(detectors):
        if all(points[place] for points in had):
            # A lower detector that reads more shows that the higher one missed the emission.
            members = [top for points in had if (top := highest(points[: place + 1]))]
            return _Group(seed, members, detector, lacking, quiet_site)
    return _Group(seed, (), seed.detector, lacking, quiet_site)


def _contribution(channel: Channel, frequency_hz: float, near_hz: Range, detector: Detector) -> Point | None:
    """A sample's highest near reading, or else its scans' highest near point."""
    if not (channel.readings[detector] or channel.curves[detector]):
        return None
    typed = highest(channel.readings_in(near_hz, detector))
    scanned = highest(
        curve.highest_in(near_hz) or channel.same_frequency_top(curve, frequency_hz)
        for curve in channel.curves[detector]
    )
    # A reading does not excuse a point over the limit that the same detector measured.
    return highest([typed, scanned]) if typed is None or (scanned and scanned.is_over) else typed


def _judged(members: Sequence[Point], detector: Detector, lacking: list[str], quiet_site: bool) -> Emission:
    point, details = _statistic(members, detector)
    unit_over = any(member.is_over for member in members)
    if not point.is_over:
        reason = Reason.BATCH_MEETS_LIMIT_UNIT_OVER if unit_over else Reason.BATCH_MEETS_LIMIT
        minor = not (unit_over or point.interpolated) and all(member.from_scan for member in members)
        return Emission(point, Verdict.PASS, reason, details, minor=minor)
    if detector != point.limit:
        return Emission(point, Verdict.INCOMPLETE, Reason.BATCH_NEEDS_FINAL, details | {"samples": lacking})
    if unclear := [member.sample for member in members if not allows_failure(member, quiet_site)]:
        return Emission(point, Verdict.INCONCLUSIVE, Reason.BATCH_AMBIENT, details | {"samples": unclear})
    reason = Reason.BATCH_OVER_LIMIT if unit_over else Reason.BATCH_OVER_LIMIT_UNITS_UNDER
    return Emission(point, Verdict.FAIL, reason, details)


def _statistic(members: Sequence[Point], detector: Detector) -> tuple[Point, dict[str, Any]]:
    """Each sample enters as level − limit. The result is stated at the highest sample's frequency."""
    count, k = len(members), k_factor(len(members))
    excess_db = [-member.margin_db for member in members]
    mean_db = math.fsum(excess_db) / count
    std_db = math.sqrt(math.fsum((value - mean_db) ** 2 for value in excess_db) / (count - 1))
    top = min(members, key=lambda member: member.order)
    point = replace(
        top,
        sample=UNNAMED,
        detector=detector,
        level_db=round_db(top.limit_db + mean_db + k * std_db),
        ambient_db=None,
        factor_db=None,
        interpolated=any(member.interpolated for member in members),
    )
    return point, {
        "mean_db": round_db(top.limit_db + mean_db),
        "std_db": round_db(std_db),
        "k": round(k, 4),
        "sample_count": count,
        "sample_names": [member.sample for member in members],
        "sample_frequencies_mhz": [mhz(member.frequency_hz) for member in members],
        "sample_levels_db": [member.level_db for member in members],
        "sample_margins_db": [member.margin_db for member in members],
    }

"""Series production with three or more samples (5.3): mean + K·S ≤ L."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from emclab.standards.findings import Verdict
from emclab.standards.rounding import round_db
from emclab.standards.ydt983.emissions.ambient import allows_failure
from emclab.standards.ydt983.emissions.bandwidths import Bandwidth
from emclab.standards.ydt983.emissions.batch_members import Group, Sample, find_groups
from emclab.standards.ydt983.emissions.channels import Channel, points_in
from emclab.standards.ydt983.emissions.codes import Reason
from emclab.standards.ydt983.emissions.detectors import (
    bandwidth_values,
    doubt_if_too_narrow,
    find_doubt,
    is_telling,
)
from emclab.standards.ydt983.emissions.frequencies import intersection, mhz, tuning_range_mhz
from emclab.standards.ydt983.emissions.levels import levels_of
from emclab.standards.ydt983.emissions.measurements import UNNAMED
from emclab.standards.ydt983.emissions.points import Emission, Point, highest
from emclab.standards.ydt983.emissions.wide_points import find_open_wide_points

# Table 5. Its printed values are the rule, though they differ from the exact ones.
K_TABLE = {3: 2.04, 4: 1.69, 5: 1.52, 6: 1.42, 7: 1.35, 8: 1.30, 9: 1.27, 10: 1.24, 11: 1.21, 12: 1.20}
_NORMAL_80_PERCENT = 0.8416


@cache
def k_factor(count: int) -> float:
    """Return the factor K of mean + K·S for a batch of `count` samples, which must be three or more.

    It puts 80 % of production under the limit with 80 % confidence. YD/T 983, 5.3, Table 5, up to 12 samples.
    Beyond that it is the exact value, from the non-central t distribution.
    """
    if count <= max(K_TABLE):
        return K_TABLE[count]
    from scipy.stats import nct  # Slow to import, and seldom needed.

    return float(nct.ppf(0.8, count - 1, _NORMAL_80_PERCENT * math.sqrt(count))) / math.sqrt(count)


def judge_batch(channels: Sequence[Channel]) -> list[Emission]:
    """Judge one line of a batch against one limit, given its channel on each sample (5.3)."""
    emissions, samples = [], []
    for channel in channels:
        emissions += find_open_wide_points(channel)
        standing_points = []
        for level in levels_of(channel):
            if not is_telling(level.point):
                if doubt := find_doubt(channel, level):
                    emissions.append(doubt)
            elif not level.replaced_by:
                standing_points.append(level.point)
        samples.append(Sample(channel, standing_points))

    entered_points: set[Point | None] = set()
    asked_places: set[tuple[str, float]] = set()
    for group in find_groups(samples):
        emissions += _judge_group(group, samples, asked_places)
        entered_points.update(group.members)
    for sample in samples:
        for point in sample.levels:
            if point not in entered_points:
                emissions.append(Emission(point, Verdict.PASS, Reason.BATCH_COVERED))
    if all(emission.verdict is Verdict.PASS for emission in emissions):
        emissions += _judge_samples_over_limit(samples)
    return emissions


def _judge_group(
    group: Group, samples: Sequence[Sample], asked_places: set[tuple[str, float]]
) -> Iterator[Emission]:
    members = [member for member in group.members if member]
    if len(members) < len(samples):
        yield _ask_for_missing_members(group, samples)
        return
    worst_member = min(members, key=lambda member: member.order)
    statistic, details = _compute_statistic(members, worst_member)
    is_a_unit_over = any(member.is_over for member in members)
    if not statistic.is_over:
        reason = Reason.BATCH_MEETS_LIMIT_UNIT_OVER if is_a_unit_over else Reason.BATCH_MEETS_LIMIT
        is_from_scans = all(member.from_scan for member in members)
        minor = is_from_scans and not is_a_unit_over and not statistic.interpolated
        yield Emission(statistic, Verdict.PASS, reason, details, minor=minor)
        return
    if not all(member.can_fail for member in members):
        yield from _ask_for_finals(group, members, samples, asked_places)
        return
    quiet_site = samples[0].channel.quiet_site
    unclear_samples = [member.sample for member in members if not allows_failure(member, quiet_site)]
    if unclear_samples:
        details["samples"] = unclear_samples
        yield Emission(statistic, Verdict.INCONCLUSIVE, Reason.BATCH_AMBIENT, details)
    else:
        reason = Reason.BATCH_OVER_LIMIT if is_a_unit_over else Reason.BATCH_OVER_LIMIT_UNITS_UNDER
        yield Emission(statistic, Verdict.FAIL, reason, details)


def _ask_for_missing_members(group: Group, samples: Sequence[Sample]) -> Emission:
    lacking_samples = [sample for sample, member in zip(samples, group.members, strict=True) if not member]
    names = [sample.channel.sample for sample in lacking_samples]
    range_hz = intersection(group.range_hz, samples[0].channel.limit.band_hz)
    # Each has the emission at its own frequency. A reading at this one could be of its noise floor.
    details = {"samples": names, "search_mhz": [tuning_range_mhz(range_hz)]}
    return Emission(group.emission, Verdict.INCOMPLETE, Reason.BATCH_SAMPLE_MISSING, details)


def _ask_for_finals(
    group: Group, members: Sequence[Point], samples: Sequence[Sample], asked_places: set[tuple[str, float]]
) -> Iterator[Emission]:
    """Yield an emission for each frequency at which a level stood in for a final reading.

    `asked_places` holds each sample and frequency that is asked for already, and gains the new ones.
    """
    wanted_points = list(members)
    # Once a member is measured, the next level of its sample takes its place. Those that could keep the
    # statistic over the limit are asked for now, or a comb would take a round of finals for each line.
    half_widest_margin_db = max(member.margin_db for member in members) / 2
    mean_margin_db = math.fsum(member.margin_db for member in members) / len(members)
    for sample, member in zip(samples, members, strict=True):
        levels = points_in(sample.levels, group.range_hz)
        wanted_points += [point for point in levels if 0 <= point.margin_db < half_widest_margin_db]
        final = highest(point for point in levels if point.can_fail)
        if final and member.margin_db > mean_margin_db:
            # This sample is quieter than the rest. Each peak of its noise would take the last one's place.
            wanted_points += [point for point in levels if point.margin_db < final.margin_db]
    by_frequency: dict[float, list[Point]] = defaultdict(list)
    for point in sorted(wanted_points, key=lambda point: point.order):
        if not point.can_fail and (point.sample, point.frequency_hz) not in asked_places:
            asked_places.add((point.sample, point.frequency_hz))
            by_frequency[point.frequency_hz].append(point)
    for index, points in enumerate(by_frequency.values()):
        statistic, details = _compute_statistic(members, points[0])
        details["samples"] = sorted(point.sample for point in points)
        reason = Reason.BATCH_NEEDS_FINAL
        too_wide_points = [point for point in points if point.bandwidth is Bandwidth.WIDE]
        if too_wide_points:
            reason = Reason.BATCH_NEEDS_BANDWIDTH
            details |= bandwidth_values(samples[0].channel, too_wide_points[0])
        # The record lists the statistic once.
        yield Emission(statistic, Verdict.INCOMPLETE, reason, details, superseded=index > 0)


def _judge_samples_over_limit(samples: Sequence[Sample]) -> Iterator[Emission]:
    """Keep a batch from passing if half or more of its samples are over the limit. The rule is ours.

    Every statistic can hold though they are, each sample at its own frequency.
    """
    points_over = []
    for sample in samples:
        for point in sample.levels:
            if point.is_over:
                points_over.append(point)
                if doubt := doubt_if_too_narrow(sample.channel, point):
                    yield doubt
    points_over.sort(key=lambda point: point.order)
    samples_over = {point.sample for point in points_over}
    proven_points = [point for point in points_over if point.can_fail]
    proven_samples = {point.sample for point in proven_points}
    if 2 * len(proven_samples) >= len(samples):
        details = {
            "samples": sorted(proven_samples),
            "sample_count": len(samples),
            "sample_names": [point.sample for point in proven_points],
            "sample_frequencies_mhz": [mhz(point.frequency_hz) for point in proven_points],
        }
        yield Emission(
            proven_points[0], Verdict.INCONCLUSIVE, Reason.BATCH_HALF_OVER, details, superseded=True
        )
    elif 2 * len(samples_over) >= len(samples):
        # Leaving the finals out must not be a way round the rule.
        for point in points_over:
            if point.sample not in proven_samples:
                yield Emission(point, Verdict.INCOMPLETE, Reason.NEEDS_FINAL, superseded=True)


def _compute_statistic(members: Sequence[Point], stated_at: Point) -> tuple[Point, dict[str, Any]]:
    """Return mean + K·S of the members' levels, in dB, as a point, and the values behind it.

    YD/T 983, 5.3, for three or more members. Each enters as level − limit at its own frequency. The result is
    stated against the limit at the frequency of `stated_at`.
    """
    count = len(members)
    k = k_factor(count)
    excess_db = [-member.margin_db for member in members]
    mean_db = math.fsum(excess_db) / count
    std_db = math.sqrt(math.fsum((value - mean_db) ** 2 for value in excess_db) / (count - 1))
    point = replace(
        stated_at,
        sample=UNNAMED,
        detector=max((member.detector for member in members), key=lambda detector: detector.rank),
        level_db=round_db(stated_at.limit_db + mean_db + k * std_db),
        ambient_db=None,
        factor_db=None,
        interpolated=any(member.interpolated for member in members),
    )
    return point, {
        "mean_db": round_db(stated_at.limit_db + mean_db),
        "std_db": round_db(std_db),
        "k": round(k, 4),
        "sample_count": count,
        "sample_names": [member.sample for member in members],
        "sample_frequencies_mhz": [mhz(member.frequency_hz) for member in members],
        "sample_levels_db": [member.level_db for member in members],
        "sample_margins_db": [member.margin_db for member in members],
    }

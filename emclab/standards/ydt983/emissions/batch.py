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
from emclab.standards.ydt983.emissions.batch_members import Group, Sample, groups
from emclab.standards.ydt983.emissions.channels import Channel, points_in
from emclab.standards.ydt983.emissions.codes import Reason
from emclab.standards.ydt983.emissions.detectors import bandwidths, doubt_about, is_telling, too_narrow
from emclab.standards.ydt983.emissions.frequencies import intersection, mhz, tuning_range_mhz
from emclab.standards.ydt983.emissions.levels import levels_of
from emclab.standards.ydt983.emissions.measurements import UNNAMED
from emclab.standards.ydt983.emissions.points import Emission, Point, highest
from emclab.standards.ydt983.emissions.wide_points import open_wide_points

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


def judge_batch(channels: Sequence[Channel]) -> list[Emission]:
    """Judges one line against one limit, given its channel on each sample."""
    emissions, samples = [], []
    for channel in channels:
        emissions += open_wide_points(channel)
        standing = []
        for level in levels_of(channel):
            if not is_telling(level.point):
                if doubt := doubt_about(channel, level):
                    emissions.append(doubt)
            elif not level.replaced_by:
                standing.append(level.point)
        samples.append(Sample(channel, standing))

    entered: set[Point | None] = set()
    asked: set[tuple[str, float]] = set()
    for group in groups(samples):
        emissions += _judged(group, samples, asked)
        entered.update(group.members)
    for sample in samples:
        for point in sample.levels:
            if point not in entered:
                emissions.append(Emission(point, Verdict.PASS, Reason.BATCH_COVERED))
    if all(emission.verdict is Verdict.PASS for emission in emissions):
        emissions += _on_samples_over(samples)
    return emissions


def _judged(group: Group, samples: Sequence[Sample], asked: set[tuple[str, float]]) -> Iterator[Emission]:
    members = [member for member in group.members if member]
    if len(members) < len(samples):
        yield _on_missing_members(group, samples)
        return
    point, details = _statistic(members, min(members, key=lambda member: member.order))
    unit_over = any(member.is_over for member in members)
    quiet_site = samples[0].channel.quiet_site
    if not point.is_over:
        reason = Reason.BATCH_MEETS_LIMIT_UNIT_OVER if unit_over else Reason.BATCH_MEETS_LIMIT
        minor = not (unit_over or point.interpolated) and all(member.from_scan for member in members)
        yield Emission(point, Verdict.PASS, reason, details, minor=minor)
    elif not all(member.can_fail for member in members):
        yield from _finals_needed(group, members, samples, asked)
    elif unclear := [member.sample for member in members if not allows_failure(member, quiet_site)]:
        yield Emission(point, Verdict.INCONCLUSIVE, Reason.BATCH_AMBIENT, details | {"samples": unclear})
    else:
        reason = Reason.BATCH_OVER_LIMIT if unit_over else Reason.BATCH_OVER_LIMIT_UNITS_UNDER
        yield Emission(point, Verdict.FAIL, reason, details)


def _on_missing_members(group: Group, samples: Sequence[Sample]) -> Emission:
    lacking = [sample for sample, member in zip(samples, group.members, strict=True) if not member]
    names = [sample.channel.sample for sample in lacking]
    range_hz = intersection(group.range_hz, samples[0].channel.limit.band_hz)
    # Each has the emission at its own frequency. A reading at this one could be of its noise floor.
    details = {"samples": names, "search_mhz": [tuning_range_mhz(range_hz)]}
    return Emission(group.emission, Verdict.INCOMPLETE, Reason.BATCH_SAMPLE_MISSING, details)


def _finals_needed(
    group: Group, members: Sequence[Point], samples: Sequence[Sample], asked: set[tuple[str, float]]
) -> Iterator[Emission]:
    """One for each frequency at which a level stood in for a final reading that is not yet asked for."""
    wanted = list(members)
    # Once a member is measured, the next level of its sample takes its place. Those that could keep the
    # statistic over the limit are asked for now, or a comb would take a round of finals for each line.
    half_widest_margin_db = max(member.margin_db for member in members) / 2
    mean_margin_db = math.fsum(member.margin_db for member in members) / len(members)
    for sample, member in zip(samples, members, strict=True):
        levels = points_in(sample.levels, group.range_hz)
        wanted += [point for point in levels if 0 <= point.margin_db < half_widest_margin_db]
        final = highest(point for point in levels if point.can_fail)
        if final and member.margin_db > mean_margin_db:
            # This sample is quieter than the rest. Each peak of its noise would take the last one's place.
            wanted += [point for point in levels if point.margin_db < final.margin_db]
    by_frequency: dict[float, list[Point]] = defaultdict(list)
    for point in sorted(wanted, key=lambda point: point.order):
        if not point.can_fail and (point.sample, point.frequency_hz) not in asked:
            asked.add((point.sample, point.frequency_hz))
            by_frequency[point.frequency_hz].append(point)
    for place, points in enumerate(by_frequency.values()):
        statistic, details = _statistic(members, points[0])
        details["samples"] = sorted(point.sample for point in points)
        reason = Reason.BATCH_NEEDS_FINAL
        if wide := [point for point in points if point.bandwidth is Bandwidth.WIDE]:
            reason = Reason.BATCH_NEEDS_BANDWIDTH
            details |= bandwidths(samples[0].channel, wide[0])
        # The record lists the statistic once.
        yield Emission(statistic, Verdict.INCOMPLETE, reason, details, superseded=place > 0)


def _on_samples_over(samples: Sequence[Sample]) -> Iterator[Emission]:
    """Every statistic can hold though half of the samples are over the limit, each at its own frequency."""
    over = []
    for sample in samples:
        for point in sample.levels:
            if point.is_over:
                over.append(point)
                if doubt := too_narrow(sample.channel, point):
                    yield doubt
    over.sort(key=lambda point: point.order)
    proven = [point for point in over if point.can_fail]
    proven_samples = {point.sample for point in proven}
    if 2 * len(proven_samples) >= len(samples):
        details = {
            "samples": sorted(proven_samples),
            "sample_count": len(samples),
            "sample_names": [point.sample for point in proven],
            "sample_frequencies_mhz": [mhz(point.frequency_hz) for point in proven],
        }
        yield Emission(proven[0], Verdict.INCONCLUSIVE, Reason.BATCH_HALF_OVER, details, superseded=True)
    elif 2 * len({point.sample for point in over}) >= len(samples):
        # Leaving the finals out must not be a way round the rule.
        for point in over:
            if point.sample not in proven_samples:
                yield Emission(point, Verdict.INCOMPLETE, Reason.NEEDS_FINAL, superseded=True)


def _statistic(members: Sequence[Point], stated_at: Point) -> tuple[Point, dict[str, Any]]:
    """Each sample enters as level − limit. The result is stated against the limit at one frequency."""
    count, k = len(members), k_factor(len(members))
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

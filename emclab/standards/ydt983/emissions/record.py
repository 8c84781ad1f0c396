"""Which emissions are recorded (5.5.1.5, 5.5.2.5), and which become findings."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from emclab.standards.findings import Finding, Verdict, overall
from emclab.standards.rounding import round_db
from emclab.standards.ydt983.emissions.ambient import is_noise_floor
from emclab.standards.ydt983.emissions.codes import Reason
from emclab.standards.ydt983.emissions.frequencies import is_near, mhz
from emclab.standards.ydt983.emissions.limits import LimitSet, between
from emclab.standards.ydt983.emissions.measurements import EmissionTest, Reading
from emclab.standards.ydt983.emissions.points import Emission
from emclab.standards.ydt983.emissions.search import Profile, ranked_excess
from emclab.standards.ydt983.emissions.wide_points import ranges_to_search_mhz

WORST_COUNT = 6
RECORDED_UNDER_LIMIT_DB = 20
# For each sample, line, limit and verdict. One more finding, with that verdict, counts the rest.
MOST_FINDINGS = 100

_CLAUSES = {
    Reason.AMBIENT_TOO_HIGH: "5.4.1",
    Reason.AMBIENT_UNKNOWN: "5.4.1",
    Reason.OVER_LIMIT_INTERPOLATED: "5.5.2.6",
    Reason.OVER_LIMIT_SITE_NOT_VALID: "5.5.2.3",
} | {reason: "5.3" for reason in Reason if reason.startswith("batch_")}
_ASKS_FOR_A_FINAL = {
    Reason.NEEDS_FINAL,
    Reason.NEEDS_BANDWIDTH,
    Reason.LOWER_DETECTOR_OVER,
    Reason.BATCH_NEEDS_FINAL,
    Reason.BATCH_NEEDS_BANDWIDTH,
}


def _telling(emissions: Iterable[Emission]) -> list[Emission]:
    """Those whose margin means something, least margin first."""
    kept = (e for e in emissions if not e.superseded and e.point.detector.rank >= e.point.limit.rank)
    return sorted(kept, key=lambda emission: emission.order)


def worst_emissions(emissions: Iterable[Emission], bandwidth_hz: float) -> list[Emission]:
    """The six with the least margin, failures first and noise floor last.

    An emission is listed once, unless that would hide a worse verdict.
    """
    ranked = _telling(emission for emission in emissions if emission.reason is not Reason.BATCH_COVERED)
    ranked.sort(key=lambda emission: (emission.verdict is not Verdict.FAIL, is_noise_floor(emission.point)))
    worst: list[Emission] = []
    for emission in ranked:
        if len(worst) == WORST_COUNT:
            break
        if not any(_stands_for(listed, emission, bandwidth_hz) for listed in worst):
            worst.append(emission)
    return worst


def _stands_for(listed: Emission, other: Emission, bandwidth_hz: float) -> bool:
    return (
        (listed.point.sample, listed.point.line) == (other.point.sample, other.point.line)
        and is_near(listed.point.frequency_hz, other.point.frequency_hz, bandwidth_hz)
        and overall([listed.verdict, other.verdict]) is listed.verdict
        and not _is_second_spike(listed, other, bandwidth_hz)
    )


def _is_second_spike(listed: Emission, other: Emission, bandwidth_hz: float) -> bool:
    """Whether one sample is over a limit again, measured in the same way, beside a listed emission."""
    first, second = listed.point, other.point
    return (
        second.is_over
        and "sample_count" not in other.details
        and (first.limit, first.detector, first.from_scan)
        == (second.limit, second.detector, second.from_scan)
        and abs(first.frequency_hz - second.frequency_hz) > bandwidth_hz
    )


def recorded_emissions(emissions: Iterable[Emission]) -> list[Emission]:
    """All above L − 20 dB, for each limit. In a batch, one sample above it is enough."""
    return [
        emission
        for emission in _telling(emissions)
        if min([emission.point.margin_db, *emission.details.get("sample_margins_db", ())])
        < RECORDED_UNDER_LIMIT_DB
    ]


def emission_findings(emissions: Iterable[Emission], limits: LimitSet) -> list[Finding]:
    """A bounded number of findings that has every verdict the emissions have."""
    findings = []
    counts: Counter[tuple[str, ...]] = Counter()
    left_out: dict[tuple[str, ...], list[Emission]] = defaultdict(list)
    judged = [emission for emission in emissions if emission.reason is not Reason.BATCH_COVERED]
    for emission in sorted(judged, key=lambda emission: emission.order):
        point = emission.point
        group = point.sample, point.line, point.limit, emission.verdict
        if emission.minor and emission.verdict is Verdict.PASS:
            counts[*group, point.detector] += 1
            if emission.superseded or counts[*group, point.detector] > WORST_COUNT:
                continue
        counts[group] += 1
        if counts[group] > MOST_FINDINGS:
            left_out[group].append(emission)
        else:
            clause = _CLAUSES.get(emission.reason, limits.clause)
            values = emission.values(limits.unit)
            if emission.reason in _ASKS_FOR_A_FINAL and (search_mhz := ranges_to_search_mhz(point, limits)):
                values["search_mhz"] = search_mhz
            findings.append(Finding(emission.verdict, clause, emission.reason.value, values))
    return findings + [_summary(rest, limits) for rest in left_out.values()]


def _summary(rest: Sequence[Emission], limits: LimitSet) -> Finding:
    point = rest[0].point
    frequencies_hz = [emission.point.frequency_hz for emission in rest]
    values: dict[str, Any] = {
        "sample": point.sample or None,
        "line": point.line,
        "limit": point.limit.value,
        "count": len(rest),
        "start_mhz": mhz(min(frequencies_hz)),
        "stop_mhz": mhz(max(frequencies_hz)),
        "least_margin_db": point.margin_db,
    }
    return Finding(rest[0].verdict, limits.clause, Reason.MORE_EMISSIONS.value, values)


def highest_levels(test: EmissionTest) -> list[Reading]:
    """The six highest emissions of a port that has no limit (5.1.2)."""
    limits = test.tabled_limits
    found = [reading for reading in test.readings if limits.covers(reading.frequency_hz)]
    for scan in test.scans:
        part = between(scan.sweep.frequency_hz, *limits.band_hz)
        frequency_hz, level = scan.sweep.frequency_hz[part], scan.sweep.level_hundredths[part]
        if not len(level):
            continue
        height = ranked_excess(level, scan.sweep.level_remainders[part])
        found += [
            Reading(
                scan.line, frequency_hz.item(i), scan.sweep.detector, level.item(i) / 100, sample=scan.sample
            )
            for i in Profile(frequency_hz, height, limits.bandwidth_hz).peaks()
        ]
    found.sort(key=lambda r: (-round_db(r.level_db), r.frequency_hz, r.line, r.sample, r.detector))
    listed: list[Reading] = []
    for reading in found:
        if len(listed) < WORST_COUNT and not any(
            (other.sample, other.line) == (reading.sample, reading.line)
            and is_near(other.frequency_hz, reading.frequency_hz, limits.bandwidth_hz)
            for other in listed
        ):
            listed.append(reading)
    return listed

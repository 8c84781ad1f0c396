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
from emclab.standards.ydt983.emissions.measurements import EmissionTest, Reading, Scan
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
}
_ASKS_FOR_A_FINAL = {
    Reason.NEEDS_FINAL,
    Reason.NEEDS_BANDWIDTH,
    Reason.LOWER_DETECTOR_OVER,
    Reason.BATCH_NEEDS_FINAL,
    Reason.BATCH_NEEDS_BANDWIDTH,
}


def _telling_emissions(emissions: Iterable[Emission]) -> list[Emission]:
    """Return the emissions whose margin means something, with the least margin first."""
    telling = []
    for emission in emissions:
        if not emission.superseded and emission.point.detector.rank >= emission.point.limit.rank:
            telling.append(emission)
    return sorted(telling, key=lambda emission: emission.order)


def worst_emissions(emissions: Iterable[Emission], bandwidth_hz: float) -> list[Emission]:
    """Return the six highest emissions: least margin first, but failures first and noise floor last.

    YD/T 983, 5.5.1.5 and 5.5.2.5. An emission is listed once, unless that would hide a worse verdict.
    """
    ranked = _telling_emissions(
        emission for emission in emissions if emission.reason is not Reason.BATCH_COVERED
    )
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
    is_batch_statistic = "sample_count" in other.details
    return (
        second.is_over
        and not is_batch_statistic
        and first.limit == second.limit
        and first.detector == second.detector
        and first.from_scan == second.from_scan
        and abs(first.frequency_hz - second.frequency_hz) > bandwidth_hz
    )


def recorded_emissions(emissions: Iterable[Emission]) -> list[Emission]:
    """Return every emission that is less than 20 dB under its limit, with the least margin first.

    YD/T 983, 5.5.1.5 and 5.5.2.5. In a batch, it is enough that one sample is.
    """
    recorded = []
    for emission in _telling_emissions(emissions):
        margins_db = [emission.point.margin_db, *emission.details.get("sample_margins_db", ())]
        if min(margins_db) < RECORDED_UNDER_LIMIT_DB:
            recorded.append(emission)
    return recorded


def emission_findings(emissions: Iterable[Emission], limits: LimitSet) -> list[Finding]:
    """Return a bounded number of findings, among which is every verdict that the emissions have."""
    findings = []
    counts: Counter[tuple[str, ...]] = Counter()
    minor_pass_counts: Counter[tuple[str, ...]] = Counter()
    left_out: dict[tuple[str, ...], list[Emission]] = defaultdict(list)
    judged_emissions = [emission for emission in emissions if emission.reason is not Reason.BATCH_COVERED]
    for emission in sorted(judged_emissions, key=lambda emission: emission.order):
        point = emission.point
        if emission.minor and emission.verdict is Verdict.PASS:
            source = point.sample, point.line, point.limit, point.detector
            minor_pass_counts[source] += 1
            if emission.superseded or minor_pass_counts[source] > WORST_COUNT:
                continue
        group = point.sample, point.line, point.limit, emission.verdict
        counts[group] += 1
        if counts[group] > MOST_FINDINGS:
            left_out[group].append(emission)
        else:
            findings.append(_finding_of(emission, limits))
    return findings + [_summary_finding(rest, limits) for rest in left_out.values()]


def _finding_of(emission: Emission, limits: LimitSet) -> Finding:
    values = emission.values(limits.unit)
    if emission.reason in _ASKS_FOR_A_FINAL:
        search_mhz = ranges_to_search_mhz(emission.point, limits)
        if search_mhz:
            values["search_mhz"] = search_mhz
    return Finding(emission.verdict, _clause_of(emission.reason, limits), emission.reason.value, values)


def _clause_of(reason: Reason, limits: LimitSet) -> str:
    if reason.startswith("batch_"):
        return "5.3"
    return _CLAUSES.get(reason, limits.clause)


def _summary_finding(rest: Sequence[Emission], limits: LimitSet) -> Finding:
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
    """Return the six highest emissions of a port that has no limit (YD/T 983, 5.1.2)."""
    limits = test.tabled_limits
    candidates = [reading for reading in test.readings if limits.covers(reading.frequency_hz)]
    for scan in test.scans:
        candidates += _peaks_as_readings(scan, limits)
    candidates.sort(key=_highest_first)
    listed: list[Reading] = []
    for reading in candidates:
        if len(listed) == WORST_COUNT:
            break
        if not any(_is_same_emission(other, reading, limits.bandwidth_hz) for other in listed):
            listed.append(reading)
    return listed


def _peaks_as_readings(scan: Scan, limits: LimitSet) -> list[Reading]:
    sweep = scan.sweep
    in_band = between(sweep.frequency_hz, *limits.band_hz)
    frequency_hz, level = sweep.frequency_hz[in_band], sweep.level_hundredths[in_band]
    if not len(level):
        return []
    # With no limit, the level itself takes the place of the excess.
    height = ranked_excess(level, sweep.level_remainders[in_band])
    peaks = []
    for index in Profile(frequency_hz, height, limits.bandwidth_hz).peaks():
        level_db = level.item(index) / 100
        peaks.append(
            Reading(scan.line, frequency_hz.item(index), sweep.detector, level_db, sample=scan.sample)
        )
    return peaks


def _highest_first(reading: Reading) -> tuple[float, float, str, str, str]:
    return -round_db(reading.level_db), reading.frequency_hz, reading.line, reading.sample, reading.detector


def _is_same_emission(first: Reading, second: Reading, bandwidth_hz: float) -> bool:
    is_same_line = (first.sample, first.line) == (second.sample, second.line)
    return is_same_line and is_near(first.frequency_hz, second.frequency_hz, bandwidth_hz)

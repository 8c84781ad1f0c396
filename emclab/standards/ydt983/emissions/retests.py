"""A retest covers each frequency at which the test that it replaces was over a limit. The rule is ours."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from emclab.standards.findings import Finding, Verdict
from emclab.standards.ydt983.emissions.bandwidths import Bandwidth, bandwidth_of
from emclab.standards.ydt983.emissions.codes import Reason
from emclab.standards.ydt983.emissions.coverage import count_points_in_band
from emclab.standards.ydt983.emissions.frequencies import is_nearest, mhz, same_range
from emclab.standards.ydt983.emissions.limits import Detector, Limit, LimitSet
from emclab.standards.ydt983.emissions.measurements import EmissionTest, Place
from emclab.standards.ydt983.emissions.record import MOST_FINDINGS
from emclab.standards.ydt983.emissions.steps import Steps


def not_remeasured(test: EmissionTest) -> list[Place]:
    """Return the places still to measure, in order. Each names a sample and line that the test has."""
    if test.signal_port:
        return []
    limits = {limit.detector: limit for limit in test.tabled_limits.limits}
    wanted_hz: dict[tuple[str, str, Detector], set[float]] = defaultdict(set)
    for place in test.must_remeasure:
        if place.limit in limits and test.tabled_limits.covers(place.frequency_hz):
            for sample in _successors(place.sample, test.samples):
                for line in _successors(place.line, test.lines):
                    wanted_hz[sample, line, place.limit].add(place.frequency_hz)
    places = []
    for (sample, line, detector), frequencies_hz in sorted(wanted_hz.items()):
        for frequency_hz in _uncovered_frequencies_hz(
            test, sample, line, limits[detector], sorted(frequencies_hz)
        ):
            places.append(Place(sample, line, frequency_hz, detector))
    return places


def _successors(name: str, names: Sequence[str]) -> Sequence[str]:
    """Return the samples or lines that must repeat a failure: the one with its name, or else each.

    Another sample, or a renamed line, does not make a failure go away.
    """
    return [name] if name in names else names


def _uncovered_frequencies_hz(
    test: EmissionTest, sample: str, line: str, limit: Limit, frequencies_hz: Sequence[float]
) -> Iterator[float]:
    limits = test.tabled_limits
    scan_steps = []
    for scan in test.scans_of(sample, line):
        is_conclusive = _is_conclusive(scan.sweep.detector, scan.sweep.bandwidth_hz, limit, limits)
        if is_conclusive and count_points_in_band(scan.sweep, limits):
            scan_steps.append(Steps(scan.sweep, limits.bandwidth_hz, limits.widest_bin_hz))
    readings_hz = [
        reading.frequency_hz
        for reading in test.readings_of(sample, line)
        if _is_conclusive(reading.detector, reading.bandwidth_hz, limit, limits)
    ]
    for frequency_hz in frequencies_hz:
        if any(steps.sees(frequency_hz) for steps in scan_steps):
            continue
        start_hz, stop_hz = same_range(frequency_hz, limits.bandwidth_hz, 0.0, limit)
        same_hz = [reading_hz for reading_hz in readings_hz if start_hz <= reading_hz <= stop_hz]
        if not any(is_nearest(frequency_hz, hz, frequencies_hz, limits.bandwidth_hz) for hz in same_hz):
            yield frequency_hz


def _is_conclusive(detector: Detector, used_hz: float | None, limit: Limit, limits: LimitSet) -> bool:
    is_narrow = bandwidth_of(used_hz, limits.bandwidth_hz) is Bandwidth.NARROW
    return detector.rank >= limit.detector.rank and not is_narrow


def retest_findings(test: EmissionTest) -> Iterator[Finding]:
    """Yield a finding for each place still to measure.

    Their number is bounded for each sample, line and limit. One more finding counts the rest.
    """
    clause = test.tabled_limits.clause
    open_mhz: dict[tuple[str, str, Detector], list[float]] = defaultdict(list)
    for place in not_remeasured(test):
        open_mhz[place.sample, place.line, place.limit].append(mhz(place.frequency_hz))
    for (sample, line, limit), frequencies_mhz in open_mhz.items():
        where = {"sample": sample or None, "line": line, "limit": limit.value}
        for frequency_mhz in frequencies_mhz[:MOST_FINDINGS]:
            values = where | {"frequency_mhz": frequency_mhz}
            yield Finding(Verdict.INCOMPLETE, clause, Reason.NOT_REMEASURED.value, values)
        if rest_mhz := frequencies_mhz[MOST_FINDINGS:]:
            span = {"count": len(rest_mhz), "start_mhz": rest_mhz[0], "stop_mhz": rest_mhz[-1]}
            yield Finding(Verdict.INCOMPLETE, clause, Reason.MORE_NOT_REMEASURED.value, where | span)

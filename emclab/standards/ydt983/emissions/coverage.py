"""Whether every sample and line was measured over the whole band (5.5.1.2, 5.5.1.5, 5.5.2.5)."""

from collections.abc import Iterator, Sequence
from typing import Any

from emclab.standards.findings import Finding, Verdict
from emclab.standards.ydt983.emissions.bandwidths import Bandwidth, bandwidth_of
from emclab.standards.ydt983.emissions.codes import Reason
from emclab.standards.ydt983.emissions.frequencies import Range, intersection, joined, mhz
from emclab.standards.ydt983.emissions.limits import Detector, LimitSet, between
from emclab.standards.ydt983.emissions.measurements import EmissionTest
from emclab.standards.ydt983.emissions.steps import Steps
from emclab.standards.ydt983.emissions.sweeps import Sweep


def coverage(test: EmissionTest) -> Iterator[Finding]:
    """Yield a finding for each sample, line or stretch of the band that is not measured."""
    limits = test.tabled_limits
    for sample in sorted(test.samples):
        if len(test.samples) > 1 and not any(is_measured(test, sample, line) for line in test.lines):
            yield _missing_finding(limits, Reason.SAMPLE_NOT_MEASURED, sample, None, limits.band_hz)
            continue
        for line in test.lines:
            sweeps = [scan.sweep for scan in test.scans_of(sample, line)]
            if not is_measured(test, sample, line):
                yield _missing_finding(limits, Reason.LINE_NOT_MEASURED, sample, line, limits.band_hz)
            elif sweeps:
                for gap_hz in find_unscanned_hz(sweeps, limits):
                    yield from _gap_findings(limits, sample, line, gap_hz, sweeps)
            elif not test.band_searched:
                yield _missing_finding(limits, Reason.BAND_NOT_SEARCHED, sample, line, limits.band_hz)


def _stretch_values(sample: str, line: str | None, range_hz: Range) -> dict[str, Any]:
    return {
        "sample": sample or None,
        "line": line,
        "start_mhz": mhz(range_hz[0]),
        "stop_mhz": mhz(range_hz[1]),
    }


def _missing_finding(
    limits: LimitSet, reason: Reason, sample: str, line: str | None, range_hz: Range
) -> Finding:
    return Finding(
        Verdict.INCOMPLETE, limits.record_clause, reason.value, _stretch_values(sample, line, range_hz)
    )


def _gap_findings(
    limits: LimitSet, sample: str, line: str, gap_hz: Range, sweeps: Sequence[Sweep]
) -> Iterator[Finding]:
    """Yield a gap as inconclusive where it was scanned too narrowly, and otherwise as incomplete."""
    narrow_stretches = set()
    for sweep in sweeps:
        if sweep.bandwidth_hz and _is_narrow(sweep, limits):
            swept_hz = sweep.frequency_hz.item(0), sweep.frequency_hz.item(-1)
            start_hz, stop_hz = intersection(gap_hz, swept_hz)
            if start_hz < stop_hz:
                narrow_stretches.add(((start_hz, stop_hz), sweep.bandwidth_hz))
    for range_hz, used_hz in sorted(narrow_stretches):
        widths = {"used_khz": used_hz / 1e3, "bandwidth_khz": limits.bandwidth_hz / 1e3}
        values = _stretch_values(sample, line, range_hz) | widths
        yield Finding(Verdict.INCONCLUSIVE, limits.clause, Reason.NARROW_SCAN.value, values)
    if gap_hz not in [range_hz for range_hz, _used_hz in narrow_stretches]:
        yield _missing_finding(limits, Reason.BAND_NOT_SPANNED, sample, line, gap_hz)


def _is_narrow(sweep: Sweep, limits: LimitSet) -> bool:
    return bandwidth_of(sweep.bandwidth_hz, limits.bandwidth_hz) is Bandwidth.NARROW


def is_measured(test: EmissionTest, sample: str, line: str) -> bool:
    """Whether a sample and line has any reading or scan point in the band."""
    if test.readings_of(sample, line):
        return True
    return any(count_points_in_band(scan.sweep, test.tabled_limits) for scan in test.scans_of(sample, line))


def count_points_in_band(sweep: Sweep, limits: LimitSet) -> int:
    part = between(sweep.frequency_hz, *limits.band_hz)
    return int(part.stop - part.start)


def find_unscanned_hz(sweeps: Sequence[Sweep], limits: LimitSet) -> list[Range]:
    """The stretches that no PK or QP sweep searches, each from the point before it to the point after.

    Stretches that are near each other are named as one, which bounds their number.
    """
    spans = []
    for sweep in sweeps:
        # A sweep with no point in the band has nothing that is judged.
        if (
            sweep.detector != Detector.AV
            and not _is_narrow(sweep, limits)
            and count_points_in_band(sweep, limits)
        ):
            spans += Steps(sweep, limits.bandwidth_hz, limits.widest_bin_hz).spans()
    band_start_hz, band_stop_hz = limits.band_hz
    gaps_hz = []
    reached_hz = last_point_hz = band_start_hz
    for span in sorted(spans):
        if reached_hz >= band_stop_hz:
            break
        if span.start_hz > reached_hz:
            gaps_hz.append((last_point_hz, span.first_point_hz))
        if span.stop_hz > reached_hz:
            reached_hz, last_point_hz = span.stop_hz, span.last_point_hz
    if reached_hz < band_stop_hz:
        gaps_hz.append((last_point_hz, band_stop_hz))
    gaps_in_band_hz = [intersection(gap_hz, limits.band_hz) for gap_hz in gaps_hz]
    return joined(gaps_in_band_hz, limits.bandwidth_hz)

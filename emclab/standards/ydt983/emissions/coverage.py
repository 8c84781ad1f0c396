"""Whether every sample and line was measured over the whole band (5.5.1.2, 5.5.1.5, 5.5.2.5)."""

from collections.abc import Iterator, Sequence

from emclab.standards.findings import Finding, Verdict
from emclab.standards.ydt983.emissions.codes import Reason
from emclab.standards.ydt983.emissions.frequencies import Range, is_near, joined, mhz, overlap
from emclab.standards.ydt983.emissions.limits import Detector, LimitSet, between
from emclab.standards.ydt983.emissions.measurements import EmissionTest
from emclab.standards.ydt983.emissions.sweeps import FEWEST_POINTS, Sweep


def coverage(test: EmissionTest) -> Iterator[Finding]:
    limits = test.tabled_limits

    def missing(reason: Reason, sample: str, line: str | None, range_hz: Range) -> Finding:
        place = {"sample": sample or None, "line": line}
        span = {"start_mhz": mhz(range_hz[0]), "stop_mhz": mhz(range_hz[1])}
        return Finding(Verdict.INCOMPLETE, limits.record_clause, reason.value, place | span)

    for sample in sorted(test.samples):
        if len(test.samples) > 1 and not any(is_measured(test, sample, line) for line in test.lines):
            yield missing(Reason.SAMPLE_NOT_MEASURED, sample, None, limits.band_hz)
            continue
        for line in test.lines:
            sweeps = [scan.sweep for scan in test.scans_of(sample, line)]
            if not is_measured(test, sample, line):
                yield missing(Reason.LINE_NOT_MEASURED, sample, line, limits.band_hz)
            elif sweeps:
                for gap_hz in unscanned(sweeps, limits):
                    yield missing(Reason.BAND_NOT_SPANNED, sample, line, gap_hz)
            elif not test.band_searched:
                yield missing(Reason.BAND_NOT_SEARCHED, sample, line, limits.band_hz)


def is_measured(test: EmissionTest, sample: str, line: str) -> bool:
    scans = test.scans_of(sample, line)
    return bool(test.readings_of(sample, line)) or any(
        points_in_band(scan.sweep, test.tabled_limits) for scan in scans
    )


def points_in_band(sweep: Sweep, limits: LimitSet) -> int:
    part = between(sweep.frequency_hz, *limits.band_hz)
    return int(part.stop - part.start)


def widest_step_hz(sweep: Sweep, limits: LimitSet) -> float:
    """Between its points in the band."""
    part = between(sweep.frequency_hz, *limits.band_hz)
    return float(sweep.steps_hz(part.start, part.stop - 1).max(initial=0))


def has_enough_points(sweep: Sweep, limits: LimitSet) -> bool:
    """Points outside the band count only for a fine sweep that reaches a little way into it."""
    count = points_in_band(sweep, limits)
    if count >= FEWEST_POINTS:
        return True
    fine = count > 1 and widest_step_hz(sweep, limits) <= limits.bandwidth_hz
    return fine and len(sweep.frequency_hz) >= FEWEST_POINTS


def unscanned(sweeps: Sequence[Sweep], limits: LimitSet) -> list[Range]:
    """The parts of the band that no PK or QP sweep spans, but for gaps between near frequencies."""
    spans = []
    for sweep in sweeps:
        if sweep.detector != Detector.AV and has_enough_points(sweep, limits):
            inner_hz = [edge_hz for hole in sweep.holes(limits.bandwidth_hz) for edge_hz in hole]
            edges_hz = [sweep.frequency_hz.item(0), *inner_hz, sweep.frequency_hz.item(-1)]
            spans += [overlap(span, limits.band_hz) for span in _pairs(edges_hz)]
    spans = joined((span for span in spans if span[0] < span[1]), limits.bandwidth_hz)
    gaps = _pairs([limits.band_hz[0], *(edge_hz for span in spans for edge_hz in span), limits.band_hz[1]])
    return [gap for gap in gaps if not is_near(*gap, limits.bandwidth_hz)]


def _pairs(edges_hz: Sequence[float]) -> list[Range]:
    return list(zip(edges_hz[::2], edges_hz[1::2], strict=True))

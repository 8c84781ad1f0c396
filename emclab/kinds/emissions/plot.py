"""The numbers behind an emission test's charts, thinned for display."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from emclab.kinds.emissions.limit_sets import corners
from emclab.kinds.schema import Json
from emclab.standards.rounding import hundredths, round_db
from emclab.standards.ydt983.emissions.assessment import Assessment
from emclab.standards.ydt983.emissions.curves import Curve
from emclab.standards.ydt983.emissions.frequencies import joined, mhz
from emclab.standards.ydt983.emissions.limits import Detector, Limit, LimitSet, between
from emclab.standards.ydt983.emissions.measurements import EmissionTest, Reading
from emclab.standards.ydt983.emissions.sweeps import Sweep

MOST_POINTS = 1500

Floats = NDArray[np.float64]


class _Levels(NamedTuple):
    frequency_hz: Floats
    level_db: Floats


def plot_data(test: EmissionTest, assessment: Assessment) -> Json:
    """Return the limits and each line's levels for the charts. Every x is in MHz, and every y in `unit`."""
    limits = test.limits
    limit_lines = []
    if not test.signal_port:
        limit_lines = [limit_line(limit) for limit in limits.limits]
    return {
        "unit": limits.unit,
        "emission_class": test.emission_class,
        "range_mhz": [mhz(edge_hz) for edge_hz in limits.band_hz],
        "limits": limit_lines,
        "lines": [_line_data(test, line, assessment.interpolated) for line in test.lines],
    }


def limit_line(limit: Limit) -> Json:
    x, y = corners(limit)
    return {"detector": limit.detector.value, "x": x, "y": y}


def _line_data(test: EmissionTest, line: str, interpolated_curves: Sequence[Curve]) -> Json:
    limits = test.tabled_limits
    scans = [scan for scan in test.scans if scan.line == line]
    curves = [curve for curve in interpolated_curves if curve.scan.line == line]
    readings: list[Reading] = []
    for sample in test.samples:
        readings += test.readings_of(sample, line)
    ambient_points = [
        (reading.frequency_hz, reading.ambient_db) for reading in readings if reading.ambient_db is not None
    ]
    samples = []
    if len(test.samples) > 1:
        samples = [_sample_data(test, sample, line) for sample in sorted(test.samples)]
    return {
        "line": line,
        "scans": _traces([scan.sweep for scan in scans], limits),
        "ambients": _traces([scan.ambient for scan in scans if scan.ambient], limits),
        "readings": _readings_by_detector(readings),
        "samples": samples,
        "ambient_readings": _points(ambient_points),
        "interpolated": _interpolated_levels(curves, limits),
        "interpolated_mhz": _interpolated_bands_mhz(curves, limits),
    }


def _sample_data(test: EmissionTest, sample: str, line: str) -> Json:
    sweeps = [scan.sweep for scan in test.scans_of(sample, line)]
    return {
        "sample": sample,
        "scans": _traces(sweeps, test.tabled_limits),
        "readings": _readings_by_detector(test.readings_of(sample, line)),
    }


def _interpolated_levels(curves: Sequence[Curve], limits: LimitSet) -> Json:
    if not curves:
        return {"x": [], "y": []}
    parts = []
    for curve in curves:
        # A curve holds its levels in hundredths of a dB.
        level_db = curve.level[curve.interpolated] / 100
        parts.append(_Levels(curve.frequency_hz[curve.interpolated], level_db))
    return _envelope(parts, limits)


def _interpolated_bands_mhz(curves: Sequence[Curve], limits: LimitSet) -> list[list[float]]:
    bands_hz: list[tuple[float, float]] = []
    for curve in curves:
        bands_hz += curve.interpolated_hz
    return [[mhz(start_hz), mhz(stop_hz)] for start_hz, stop_hz in joined(bands_hz, limits.bandwidth_hz)]


def _readings_by_detector(readings: Sequence[Reading]) -> list[Json]:
    series = []
    for detector in Detector:
        points = [
            (reading.frequency_hz, reading.level_db) for reading in readings if reading.detector == detector
        ]
        if points:
            series.append({"detector": detector.value, **_points(points)})
    return series


def _points(points: Iterable[tuple[float, float]]) -> Json:
    """Return pairs of frequency (Hz) and level (dB) as x and y, in order of frequency and each once."""
    x, y = [], []
    for frequency_hz, level_db in sorted(set(points)):
        x.append(mhz(frequency_hz))
        y.append(round_db(level_db))
    return {"x": x, "y": y}


def _traces(sweeps: Iterable[Sweep], limits: LimitSet) -> list[Json]:
    """Return the traces to draw within the band, highest detector first.

    Sweeps of one detector over one range, as of several samples, are drawn as their highest.
    """
    groups: dict[tuple[int, float, float, Detector], list[_Levels]] = defaultdict(list)
    for sweep in sweeps:
        in_band = between(sweep.frequency_hz, *limits.band_hz)
        frequency_hz = sweep.frequency_hz[in_band]
        if len(frequency_hz) > 0:
            key = (-sweep.detector.rank, frequency_hz[0], frequency_hz[-1], sweep.detector)
            groups[key].append(_Levels(frequency_hz, sweep.level_db[in_band]))
    traces = []
    for (_rank, _start_hz, _stop_hz, detector), parts in sorted(groups.items()):
        traces.append({"detector": detector.value, "count": len(parts), **_envelope(parts, limits)})
    return traces


def _envelope(parts: Sequence[_Levels], limits: LimitSet) -> Json:
    """Return the highest of the parts' levels as x and y. A single short part keeps all of its points."""
    frequency_hz, level_db = parts[0]
    if len(parts) > 1 or len(level_db) > MOST_POINTS:
        peaks = [_Levels(*thinned(part.frequency_hz, part.level_db, limits)) for part in parts]
        frequency_hz = np.concatenate([part.frequency_hz for part in peaks])
        level_db = np.concatenate([part.level_db for part in peaks])
        by_frequency = np.lexsort((level_db, frequency_hz))
        frequency_hz, level_db = thinned(frequency_hz[by_frequency], level_db[by_frequency], limits)
    return {"x": np.round(frequency_hz / 1e6, 6).tolist(), "y": (hundredths(level_db) / 100).tolist()}


def thinned(frequency_hz: Floats, level_db: Floats, limits: LimitSet) -> tuple[Floats, Floats]:
    """Return the highest point of each narrow cell of the log frequency axis, in Hz and dB.

    The frequencies must ascend. No cell holds a step in the limit.
    """
    joints_hz = []
    for limit in limits.limits:
        for segment in limit.segments:
            joints_hz.append(segment.stop_hz)
    # A point that lies exactly on a joint gets a cell of its own.
    cuts_hz = [*joints_hz, *np.nextafter(joints_hz, np.inf)]
    grid_hz = np.geomspace(*limits.band_hz, MOST_POINTS - len(cuts_hz))
    cell_edges = np.unique(frequency_hz.searchsorted([0, *grid_hz, *cuts_hz, np.inf]))
    peak_indices = [start + level_db[start:stop].argmax() for start, stop in pairwise(cell_edges)]
    return frequency_hz[peak_indices], level_db[peak_indices]

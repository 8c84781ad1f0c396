"""The numbers behind an emission test's charts, thinned for display."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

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


def plot_data(test: EmissionTest, assessment: Assessment) -> Json:
    limits = test.limits
    return {
        "unit": limits.unit,
        "emission_class": test.emission_class,
        "range_mhz": [mhz(edge_hz) for edge_hz in limits.band_hz],
        "limits": [] if test.signal_port else [limit_line(limit) for limit in limits.limits],
        "lines": [_line(test, line, assessment.interpolated) for line in test.lines],
    }


def limit_line(limit: Limit) -> Json:
    x, y = corners(limit)
    return {"detector": limit.detector.value, "x": x, "y": y}


def _line(test: EmissionTest, line: str, interpolated: Sequence[Curve]) -> Json:
    limits = test.tabled_limits
    scans = [scan for scan in test.scans if scan.line == line]
    curves = [curve for curve in interpolated if curve.scan.line == line]
    readings = [reading for sample in test.samples for reading in test.readings_of(sample, line)]
    estimates = [(c.frequency_hz[c.interpolated], c.level[c.interpolated] / 100) for c in curves]
    stretches_hz = joined((hz for curve in curves for hz in curve.interpolated_hz), limits.bandwidth_hz)
    return {
        "line": line,
        "scans": _traces((scan.sweep for scan in scans), limits),
        "ambients": _traces((scan.ambient for scan in scans if scan.ambient), limits),
        "readings": _readings(readings),
        "samples": [_sample(test, name, line) for name in sorted(test.samples) if len(test.samples) > 1],
        "ambient_readings": _points(
            (r.frequency_hz, r.ambient_db) for r in readings if r.ambient_db is not None
        ),
        "interpolated": _envelope(estimates, limits) if estimates else _points(()),
        "interpolated_mhz": [[mhz(start_hz), mhz(stop_hz)] for start_hz, stop_hz in stretches_hz],
    }


def _sample(test: EmissionTest, sample: str, line: str) -> Json:
    return {
        "sample": sample,
        "scans": _traces((scan.sweep for scan in test.scans_of(sample, line)), test.tabled_limits),
        "readings": _readings(test.readings_of(sample, line)),
    }


def _readings(readings: Sequence[Reading]) -> list[Json]:
    return [
        {"detector": detector.value, **_points((r.frequency_hz, r.level_db) for r in typed)}
        for detector in Detector
        if (typed := [reading for reading in readings if reading.detector == detector])
    ]


def _points(pairs: Iterable[tuple[float, float]]) -> Json:
    ordered = sorted(set(pairs))
    return {"x": [mhz(hz) for hz, _ in ordered], "y": [round_db(db) for _, db in ordered]}


def _traces(sweeps: Iterable[Sweep], limits: LimitSet) -> list[Json]:
    """Sweeps of one detector over one range, as of several samples, are drawn as their highest."""
    alike: dict[tuple[int, float, float, Detector], list[tuple[Floats, Floats]]] = defaultdict(list)
    for sweep in sweeps:
        part = between(sweep.frequency_hz, *limits.band_hz)
        if len(frequency_hz := sweep.frequency_hz[part]):
            key = -sweep.detector.rank, frequency_hz[0], frequency_hz[-1], sweep.detector
            alike[key].append((frequency_hz, sweep.level_db[part]))
    return [
        {"detector": key[-1].value, "count": len(parts), **_envelope(parts, limits)}
        for key, parts in sorted(alike.items())
    ]


def _envelope(parts: Sequence[tuple[Floats, Floats]], limits: LimitSet) -> Json:
    frequency_hz, level_db = parts[0]
    if len(parts) > 1 or len(level_db) > MOST_POINTS:
        tops = [thinned(*part, limits) for part in parts]
        frequency_hz, level_db = (np.concatenate(arrays) for arrays in zip(*tops, strict=True))
        order = np.lexsort((level_db, frequency_hz))
        frequency_hz, level_db = thinned(frequency_hz[order], level_db[order], limits)
    return {"x": np.round(frequency_hz / 1e6, 6).tolist(), "y": (hundredths(level_db) / 100).tolist()}


def thinned(frequency_hz: Floats, level_db: Floats, limits: LimitSet) -> tuple[Floats, Floats]:
    """The highest point of each narrow cell of the log axis. No cell holds a step in the limit."""
    joints_hz = [segment.stop_hz for limit in limits.limits for segment in limit.segments]
    cuts_hz = [*joints_hz, *np.nextafter(joints_hz, np.inf)]
    grid_hz = np.geomspace(*limits.band_hz, MOST_POINTS - len(cuts_hz))
    starts = np.unique(frequency_hz.searchsorted([0, *grid_hz, *cuts_hz, np.inf]))
    tops = [start + level_db[start:stop].argmax() for start, stop in pairwise(starts)]
    return frequency_hz[tops], level_db[tops]

"""Short ways to write an emission test. Frequencies are in MHz, and the class is B unless stated."""

from decimal import Decimal

import numpy as np

from emclab.standards.ydt983.emissions.assessment import assess
from emclab.standards.ydt983.emissions.limits import CONDUCTED_LIMITS, RADIATED_LIMITS, Detector
from emclab.standards.ydt983.emissions.measurements import EmissionTest, Reading, Scan
from emclab.standards.ydt983.emissions.sweeps import Sweep

# Steps of 100 kHz and of 5 kHz.
RADIATED_MHZ = np.arange(300, 10_001) / 10
CONDUCTED_MHZ = np.arange(30, 6001) / 200


def hz(mhz):
    return float(Decimal(str(mhz)) * 1_000_000)


def reading(mhz, detector, level, ambient=None, sample="", line="X", khz=None):
    return Reading(line, hz(mhz), Detector(detector), level, ambient, sample, None, khz and khz * 1e3)


def sweep(detector, levels=None, floor=10, grid=RADIATED_MHZ, khz=None, stepped=False):
    """`levels` maps a frequency, or a (from, to) pair, to the level there."""
    level = np.full(len(grid), floor, dtype=float)
    for place, value in (levels or {}).items():
        start, stop = place if isinstance(place, tuple) else (place, place)
        chosen = (grid > start - 1e-9) & (grid < stop + 1e-9)
        assert chosen.any(), f"{place} is not on the grid"
        level[chosen] = value
    return Sweep(Detector(detector), np.round(grid * 1e6, 3), level, khz and khz * 1e3, stepped)


def scan(detector, levels=None, floor=10, grid=RADIATED_MHZ, ambient=None, sample="", line="X", **facts):
    return Scan(line, sweep(detector, levels, floor, grid, **facts), ambient, sample)


def _assessed(limits, rows, conditions):
    defaults = {
        "emission_class": "B",
        "lines": ["X"],
        "samples": sorted({row.sample for row in rows}) or [""],
        "quiet_site": True,
        "band_searched": True,
    }
    readings = [row for row in rows if isinstance(row, Reading)]
    scans = [row for row in rows if isinstance(row, Scan)]
    return assess(
        EmissionTest(limits_by_class=limits, readings=readings, scans=scans, **defaults | conditions)
    )


def conducted(*rows, **conditions):
    return _assessed(CONDUCTED_LIMITS, rows, conditions)


def radiated(*rows, **conditions):
    return _assessed(RADIATED_LIMITS, rows, {"distance_m": 10} | conditions)


def found(assessment, verdict, *names):
    """The named values of each finding with this verdict; by default, its frequency."""
    rows = [
        tuple(finding.values.get(name) for name in names or ["frequency_mhz"])
        for finding in assessment.findings
        if finding.verdict == verdict
    ]
    return sorted(rows) if len(names) > 1 else sorted(row[0] for row in rows)


def notes(assessment, code):
    return [note.values for note in assessment.notes if note.code == code]


def deviations(assessment):
    return [note.code for note in assessment.notes if note.type == "deviation"]

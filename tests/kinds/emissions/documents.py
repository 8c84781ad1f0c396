"""Emission documents, with files that are already read."""

import numpy as np

from emclab.formats.messages import UnreadableFile
from emclab.formats.trace import Trace, TraceFile
from emclab.kinds.evaluation import evaluate

CONDUCTED_HZ = np.arange(30, 6001) * 5e3
RADIATED_HZ = np.arange(300, 10_001) * 1e5


class StoredFiles:
    def __init__(self, **files):
        self._files = files

    def traces(self, name):
        if name not in self._files:
            raise UnreadableFile("No such file.", line=7)
        file = self._files[name]
        return file if isinstance(file, TraceFile) else TraceFile("test", (file,))


def trace(levels=None, floor=20, grid=CONDUCTED_HZ, **facts):
    """`levels` maps a frequency in MHz to the level at the nearest point."""
    level = np.full(len(grid), floor, dtype=float)
    for mhz, value in (levels or {}).items():
        level[np.abs(grid - mhz * 1e6).argmin()] = value
    return Trace(grid, level, **{"unit": "dBuV", "detector": "QP"} | facts)


def field_trace(levels=None, **facts):
    return trace(levels, **{"floor": 10, "grid": RADIATED_HZ, "unit": "dBuV/m"} | facts)


def reading(line="L", mhz=1, detector="QP", level=30, **more):
    return {"line": line, "frequency_mhz": mhz, "detector": detector, "level_db": level, **more}


def conducted(**fields):
    usual = {"emission_class": "B", "lines": ["L"], "quiet_site": True, "band_searched": True}
    return {"kind": "conducted", **usual, **fields}


def radiated(**fields):
    return {"kind": "radiated", "emission_class": "B", "quiet_site": True, "band_searched": True, **fields}


def judged(document, **files):
    return evaluate(document, StoredFiles(**files))

"""Voltage changes, from the r.m.s. value of each half cycle (IEC 61000-3-3)."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from emclab.standards.comparing import NOISE
from emclab.standards.sampled.signals import Floats

# A steady state stays for a second within ±0.2 %.
STEADY_S, STEADY_BAND_PERCENT = 1, 0.4
# A state's level is taken over this much of it, next to the change.
_LEVEL_S = 3


@dataclass(frozen=True)
class Changes:
    dc_percent: float
    dmax_percent: float
    dt_ms: float
    steady_states: int
    # The largest change that the capture's start or end cuts off, so that its dc is not known.
    open_percent: float


def changes(half_cycles_v: Floats, mains_hz: float, nominal_v: float, threshold_percent: float) -> Changes:
    # A probe that reads low must not shrink the changes.
    values = half_cycles_v * (100 / min(nominal_v, half_cycles_v.max()))
    states = _steady_states(values, round(2 * mains_hz * STEADY_S))
    near = round(2 * mains_hz * _LEVEL_S)
    dc = dmax = cut_off = 0.0
    longest = 0
    for before, after in pairwise([None, *states, None]):
        levels = []
        if before:
            levels.append(float(np.median(values[max(before[0], before[1] - near) : before[1]])))
        if after:
            levels.append(float(np.median(values[after[0] : min(after[1], after[0] + near)])))
        between = values[before[1] if before else 0 : after[0] if after else None]
        span = float(np.ptp(np.append(between, levels)))
        dmax = max(dmax, span)
        if before and after:
            dc = max(dc, abs(levels[1] - levels[0]))
        else:
            cut_off = max(cut_off, span)
        reference = levels[0] if levels else between.max()
        over = np.abs(between - reference) > threshold_percent * (1 + NOISE)
        longest = max(longest, int(over.sum()))
    return Changes(dc, dmax, longest * 500 / mains_hz, len(states), cut_off)


def _steady_states(values: Floats, length: int) -> list[tuple[int, int]]:
    """Starts and stops. Two overlap where a small change took the voltage just out of the band."""
    from scipy.ndimage import maximum_filter1d, minimum_filter1d

    if len(values) < length:
        return []
    spread = maximum_filter1d(values, length) - minimum_filter1d(values, length)
    steady = spread[length // 2 :][: len(values) - length + 1] <= STEADY_BAND_PERCENT
    runs = np.flatnonzero(np.diff(steady, prepend=False, append=False)).reshape(-1, 2)
    return [(int(first), int(last) + length - 1) for first, last in runs]

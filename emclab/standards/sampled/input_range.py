"""Checks whether the digitiser's range suited a signal."""

import math

import numpy as np

from emclab.standards.sampled.signals import Flaw, Floats, Indices, Signal

FEWEST_LEVELS = 50
_MOST_EXAMINED = 4


def range_flaw(signal: Signal, spans: Indices, extremes: Floats) -> Flaw | None:
    """Return CLIPPED if the range was too narrow for the signal, COARSE if it was too wide, or else None.

    Each row of `spans` is a start and a stop, and of `extremes` the lowest and highest value there.
    """
    lowest, highest = extremes[:, 0].min(), extremes[:, 1].max()
    low_rail, high_rail = signal.rails
    if lowest <= low_rail or highest >= high_rail:
        return Flaw.CLIPPED
    if lowest == highest:
        return Flaw.COARSE
    flaws = set()
    for column, extreme in enumerate((lowest, highest)):
        spans_at_extreme = spans[extremes[:, column] == extreme]
        stride = math.ceil(len(spans_at_extreme) / _MOST_EXAMINED)
        for start, stop in spans_at_extreme[::stride]:
            flaws.add(_flaw_at(signal.read(start, stop), extreme, highest - lowest))
    if Flaw.COARSE in flaws:
        return Flaw.COARSE
    if Flaw.CLIPPED in flaws:
        return Flaw.CLIPPED
    return None


def _flaw_at(values: Floats, extreme: float, swing: float) -> Flaw | None:
    level_step = np.diff(np.unique(values)).min(initial=swing)
    if swing < FEWEST_LEVELS * level_step:
        return Flaw.COARSE
    is_extreme = values == extreme
    has_three_in_a_row = (is_extreme[:-2] & is_extreme[1:-1] & is_extreme[2:]).any()
    # A rounded top is flat too, but only clipping piles up far more samples than the next two levels hold.
    samples_at_extreme = is_extreme.sum()
    samples_beside = np.count_nonzero(np.abs(values - extreme) < 2.5 * level_step) - samples_at_extreme
    if has_three_in_a_row and samples_at_extreme > 3 * samples_beside:
        return Flaw.CLIPPED
    return None

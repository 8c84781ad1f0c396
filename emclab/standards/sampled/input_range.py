"""Whether the digitiser's range suited a signal."""

import numpy as np

from emclab.standards.sampled.signals import Flaw, Floats, Indices, Signal

FEWEST_LEVELS = 50
_MOST_EXAMINED = 4


def range_flaw(signal: Signal, spans: Indices, extremes: Floats) -> Flaw | None:
    """Each row of `spans` is a start and a stop, and of `extremes` the lowest and highest value there."""
    lowest, highest = extremes[:, 0].min(), extremes[:, 1].max()
    if lowest <= signal.rails[0] or highest >= signal.rails[1]:
        return Flaw.CLIPPED
    if lowest == highest:
        return Flaw.COARSE
    flaws = set()
    for column, extreme in enumerate((lowest, highest)):
        reaching = spans[extremes[:, column] == extreme]
        for start, stop in reaching[:: -(-len(reaching) // _MOST_EXAMINED)]:
            flaws.add(_flaw_at(signal.read(start, stop), extreme, highest - lowest))
    return next((flaw for flaw in (Flaw.COARSE, Flaw.CLIPPED) if flaw in flaws), None)


def _flaw_at(values: Floats, extreme: float, span: float) -> Flaw | None:
    level = np.diff(np.unique(values)).min(initial=span)
    if span < FEWEST_LEVELS * level:
        return Flaw.COARSE
    at = values == extreme
    # A rounded top is flat too, but only clipping piles up far more samples than the next two levels hold.
    beside = np.count_nonzero(np.abs(values - extreme) < 2.5 * level) - at.sum()
    return Flaw.CLIPPED if (at[:-2] & at[1:-1] & at[2:]).any() and at.sum() > 3 * beside else None

"""Interpolation across bands that the ambient masks (5.5.2.6 b)."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from emclab.standards.comparisons import NOISE
from emclab.standards.rounding import hundredths
from emclab.standards.ydt983.emissions.ambient import UNKNOWN, Hundredths, are_noisy, are_own_emissions
from emclab.standards.ydt983.emissions.frequencies import Range
from emclab.standards.ydt983.emissions.limits import between

# Of a masked stretch's upper end to its lower. It admits the FM band and TV band III. The figure is ours.
WIDEST_RATIO = 1.3


def interpolate_masked(
    frequency_hz: NDArray[np.float64],
    level: Hundredths,
    limit: Hundredths,
    ambient: Hundredths,
    bands_hz: Sequence[Range],
    gaps: NDArray[np.intp],
) -> tuple[Hundredths, NDArray[np.bool_]]:
    """The unit's levels, and which of them are interpolated: in dB against log f.

    `gaps` are the points after which the scan skips frequencies, in ascending order.
    """
    noisy = are_noisy(limit, ambient)
    named = np.zeros(len(level), dtype=np.bool_)
    for band_hz in bands_hz:
        named[between(frequency_hz, *band_hz)] = True
    masked = np.flatnonzero(named & noisy & ~((level > limit) & are_own_emissions(level, ambient)))

    # A stretch ends where the noise does, which may be outside the named band.
    calm = np.flatnonzero(~noisy)
    place = calm.searchsorted(masked)
    enclosed = (place > 0) & (place < len(calm))
    masked, before, after = masked[enclosed], calm[place[enclosed] - 1], calm[place[enclosed]]
    # A neighbour whose ambient was not measured may be masked itself.
    sound = (ambient[before] != UNKNOWN) & (ambient[after] != UNKNOWN)
    sound &= frequency_hz[after] > frequency_hz[before]
    sound &= frequency_hz[after - 1] <= frequency_hz[before + 1] * WIDEST_RATIO * (1 + NOISE)
    # A point across a gap is no neighbour.
    sound &= gaps.searchsorted(before) == gaps.searchsorted(after)
    masked, before, after = masked[sound], before[sound], after[sound]

    start_hz = frequency_hz[before]
    share = np.log(frequency_hz[masked] / start_hz) / np.log(frequency_hz[after] / start_hz)
    estimate = hundredths((level[before] + share * (level[after] - level[before])) / 100)
    # 5.4.1: what meets the limit with the ambient in it has passed, and no estimate undoes that.
    used = (level[masked] > limit[masked]) | (estimate <= limit[masked])

    unit_level, interpolated = level.copy(), np.zeros(len(level), dtype=np.bool_)
    unit_level[masked[used]] = estimate[used]
    interpolated[masked[used]] = True
    return unit_level, interpolated

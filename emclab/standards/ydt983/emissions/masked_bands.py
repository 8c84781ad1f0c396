"""Interpolation across bands that the ambient masks (5.5.2.6 b)."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from emclab.standards.comparisons import NOISE
from emclab.standards.rounding import hundredths
from emclab.standards.ydt983.emissions.ambient import UNKNOWN, Hundredths, are_noisy, are_own_emissions
from emclab.standards.ydt983.emissions.frequencies import Range
from emclab.standards.ydt983.emissions.limits import between

# The most that a masked stretch's upper end may be, as a multiple of its lower end.
# It admits the FM band and TV band III. The figure is ours.
WIDEST_RATIO = 1.3


def interpolate_masked(
    frequency_hz: NDArray[np.float64],
    level: Hundredths,
    limit: Hundredths,
    ambient: Hundredths,
    bands_hz: Sequence[Range],
    gaps: NDArray[np.intp],
) -> tuple[Hundredths, NDArray[np.bool_]]:
    """Return the unit's levels, with masked points interpolated, and which points those are.

    YD/T 983, 5.5.2.6 b. Levels are in hundredths of a dB, and are interpolated against log f between the
    unmasked neighbours, only inside `bands_hz`. `gaps` are the points after which the scan skips frequencies,
    in ascending order.
    """
    is_noisy = are_noisy(limit, ambient)
    is_in_bands = np.zeros(len(level), dtype=np.bool_)
    for band_hz in bands_hz:
        is_in_bands[between(frequency_hz, *band_hz)] = True
    is_own_excess = (level > limit) & are_own_emissions(level, ambient)
    masked = np.flatnonzero(is_in_bands & is_noisy & ~is_own_excess)

    # A stretch ends where the noise does, which may be outside the named band.
    calm = np.flatnonzero(~is_noisy)
    next_calm = calm.searchsorted(masked)
    is_enclosed = (next_calm > 0) & (next_calm < len(calm))
    masked, next_calm = masked[is_enclosed], next_calm[is_enclosed]
    before, after = calm[next_calm - 1], calm[next_calm]
    # A neighbour whose ambient was not measured may be masked itself.
    has_neighbours = (ambient[before] != UNKNOWN) & (ambient[after] != UNKNOWN)
    has_neighbours &= frequency_hz[after] > frequency_hz[before]
    has_neighbours &= frequency_hz[after - 1] <= frequency_hz[before + 1] * WIDEST_RATIO * (1 + NOISE)
    # A point across a gap is no neighbour.
    has_neighbours &= gaps.searchsorted(before) == gaps.searchsorted(after)
    masked, before, after = masked[has_neighbours], before[has_neighbours], after[has_neighbours]

    start_hz = frequency_hz[before]
    share = np.log(frequency_hz[masked] / start_hz) / np.log(frequency_hz[after] / start_hz)
    estimate = hundredths((level[before] + share * (level[after] - level[before])) / 100)
    # 5.4.1: what meets the limit with the ambient in it has passed, and no estimate undoes that.
    is_used = (level[masked] > limit[masked]) | (estimate <= limit[masked])

    unit_level = level.copy()
    unit_level[masked[is_used]] = estimate[is_used]
    interpolated = np.zeros(len(level), dtype=np.bool_)
    interpolated[masked[is_used]] = True
    return unit_level, interpolated

"""Decibels are rounded to 0.01, half away from zero, before they are compared.

A printed row then adds up, and agrees with its verdict.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

# 60.245 is stored as 60.24499999..., and must still count as a half.
_HALF = 0.5 + 1e-9
_CHUNK = 32_768


def round_db(value_db: float) -> float:
    if not math.isfinite(value_db):
        raise ValueError(f"{value_db} is not a level")
    return int(value_db * 100 + math.copysign(_HALF, value_db)) / 100


def margin_db(limit_db: float, level_db: float) -> float:
    """Return how far the level is under the limit, in dB, each rounded first. Zero meets the limit."""
    return round_db(round_db(limit_db) - round_db(level_db))


def hundredths(values_db: NDArray[np.float64]) -> NDArray[np.int32]:
    """Return finite levels in whole hundredths of a dB, which compare exactly.

    They are rounded as `round_db` rounds a single level.
    """
    scaled = values_db * 100
    scaled += np.copysign(_HALF, scaled)
    return scaled.astype(np.int32)


def hundredths_and_remainders(
    values_db: NDArray[np.float64],
) -> tuple[NDArray[np.int32], NDArray[np.float32]]:
    """Return finite levels in whole hundredths of a dB, and what was rounded away, from -0.5 to 0.5."""
    rounded = np.empty(len(values_db), np.int32)
    remainder = np.empty(len(values_db), np.float32)
    for part in chunks(len(values_db)):
        scaled = values_db[part] * 100
        # Most chunks hold no negative level, and are spared the pass that copies the signs.
        half = _HALF if scaled.min() >= 0 else np.copysign(_HALF, scaled)
        whole = scaled + half
        rounded[part] = np.trunc(whole, out=whole)
        scaled -= whole
        remainder[part] = scaled
    return rounded, remainder


def chunks(count: int) -> Iterator[slice]:
    """Split a long array into slices so short that the work on each stays in the processor's cache."""
    return (slice(start, start + _CHUNK) for start in range(0, count, _CHUNK))

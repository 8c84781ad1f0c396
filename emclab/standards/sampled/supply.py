"""How far a test supply is from a sine wave of its nominal voltage and frequency (after IEC 61000-3-2)."""

import numpy as np

from emclab.standards.sampled.harmonics import HIGHEST_ORDER
from emclab.standards.sampled.mains_tracker import Mains
from emclab.standards.sampled.signals import BLOCK, Floats, Indices, Signal
from emclab.standards.sampled.spectra import FADE, HIGHEST_SHARE, Lines

VOLTAGE_TOLERANCE_PERCENT = 2
FREQUENCY_TOLERANCE_PERCENT = 0.5
# The distortion must be less than this.
DISTORTION_LIMIT_PERCENT = 3
_CYCLES = 2
_EVENLY_EXAMINED = 30


def examined_samples(spans: Indices, crest_factors: Floats | None = None) -> Indices:
    """Where to look for distortion: at even steps, and where the wave is most peaked and most flat."""
    chosen = np.linspace(0, len(spans) - 1, _EVENLY_EXAMINED).round().astype(np.intp)
    if crest_factors is not None:
        chosen = np.append(chosen, [crest_factors.argmin(), crest_factors.argmax()])
    return np.unique(spans[chosen].sum(axis=1) // 2)


def distortion_percent(voltage: Signal, mains: Mains, at_samples: Indices) -> Floats:
    """All that lies above the fundamental up to order 40, over the fundamental, in two cycles at each place.

    It is empty for a capture that does not hold two whole cycles.
    """
    crossings = mains.crossings[(mains.crossings > FADE) & (mains.crossings < voltage.samples - FADE - 2)]
    halves = 2 * _CYCLES
    if len(crossings) <= halves:
        return np.empty(0)
    firsts = np.unique(
        (np.searchsorted(crossings, at_samples) - _CYCLES).clip(0, len(crossings) - halves - 1)
    )
    windows = np.column_stack([crossings[firsts], crossings[firsts + halves]])
    longest = float(np.diff(windows).max())
    orders = min(HIGHEST_ORDER, int(HIGHEST_SHARE * voltage.rate_hz / mains.highest_hz))
    lines, batch = Lines(longest, _CYCLES), max(1, int(BLOCK / longest))
    found = []
    for index in range(0, len(windows), batch):
        values, moved = _side_by_side(voltage, windows[index : index + batch])
        squares = lines.squares(values, moved[:, 0], moved[:, 1], range(_CYCLES, orders * _CYCLES + 1))
        found.append(100 * np.sqrt(squares[:, 1:].sum(axis=1) / squares[:, 0]))
    return np.concatenate(found)


def _side_by_side(voltage: Signal, windows: Floats) -> tuple[Floats, Floats]:
    """The windows' samples in one array, and the windows' starts and stops in that."""
    pieces, moved, length = [], [], 0
    for start, stop in windows:
        first = int(start) - FADE
        pieces.append(voltage.read(first, int(stop) + FADE + 2))
        moved.append((start - first + length, stop - first + length))
        length += len(pieces[-1])
    return np.concatenate(pieces), np.array(moved)

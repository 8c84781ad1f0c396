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
    """Return where to look for distortion: at even steps, and where the wave is most peaked and most flat."""
    span_indices = np.linspace(0, len(spans) - 1, _EVENLY_EXAMINED).round().astype(np.intp)
    if crest_factors is not None:
        span_indices = np.append(span_indices, [crest_factors.argmin(), crest_factors.argmax()])
    middles = spans[span_indices].sum(axis=1) // 2
    return np.unique(middles)


def distortion_percent(voltage: Signal, mains: Mains, at_samples: Indices) -> Floats:
    """Return the voltage's distortion in two cycles at each place.

    It is all that lies above the fundamental up to order 40, in percent of the fundamental. The result is
    empty for a capture that does not hold two whole cycles.
    """
    has_room_to_fade = (mains.crossings > FADE) & (mains.crossings < voltage.samples - FADE - 2)
    crossings = mains.crossings[has_room_to_fade]
    half_cycles = 2 * _CYCLES
    if len(crossings) <= half_cycles:
        return np.empty(0)
    centred_firsts = np.searchsorted(crossings, at_samples) - half_cycles // 2
    firsts = np.unique(centred_firsts.clip(0, len(crossings) - half_cycles - 1))
    windows = np.column_stack([crossings[firsts], crossings[firsts + half_cycles]])
    longest = float(np.diff(windows).max())
    orders = min(HIGHEST_ORDER, int(HIGHEST_SHARE * voltage.rate_hz / mains.highest_hz))
    lines = Lines(longest, _CYCLES)
    line_numbers = range(_CYCLES, orders * _CYCLES + 1)
    batch_size = max(1, int(BLOCK / longest))
    percents = []
    for index in range(0, len(windows), batch_size):
        values, moved_windows = _read_side_by_side(voltage, windows[index : index + batch_size])
        squares = lines.squares(values, moved_windows[:, 0], moved_windows[:, 1], line_numbers)
        percents.append(100 * np.sqrt(squares[:, 1:].sum(axis=1) / squares[:, 0]))
    return np.concatenate(percents)


def _read_side_by_side(voltage: Signal, windows: Floats) -> tuple[Floats, Floats]:
    """Return the windows' samples in one array, and the windows' starts and stops in that."""
    pieces = []
    moved_windows = []
    length = 0
    for start, stop in windows:
        read_start = int(start) - FADE
        piece = voltage.read(read_start, int(stop) + FADE + 2)
        pieces.append(piece)
        moved_windows.append((start - read_start + length, stop - read_start + length))
        length += len(piece)
    return np.concatenate(pieces), np.array(moved_windows)

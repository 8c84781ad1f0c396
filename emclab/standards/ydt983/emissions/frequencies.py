"""When two frequencies are one emission. Clause 5 is silent on this: the widths are ours."""

import math
from collections.abc import Iterable

from emclab.renamed import with_released_parameters
from emclab.standards.ydt983.emissions.limits import Limit

NEAR_FRACTION = 0.02
SAME_FRACTION = 0.005
DRIFT_FRACTION = 0.2
_FLOAT_NOISE = 1e-9

Range = tuple[float, float]


def _around(frequency_hz: float, fraction: float, width_hz: float) -> Range:
    # The fraction is of the lower frequency of a pair, so the relation is symmetric.
    start_hz = min(frequency_hz / (1 + fraction), frequency_hz - width_hz)
    stop_hz = max(frequency_hz * (1 + fraction), frequency_hz + width_hz)
    return start_hz * (1 - _FLOAT_NOISE), stop_hz * (1 + _FLOAT_NOISE)


def near_range(frequency_hz: float, bandwidth_hz: float) -> Range:
    """Return the range that is near a frequency, and so the same emission: 2 % or one bandwidth."""
    return _around(frequency_hz, NEAR_FRACTION, bandwidth_hz)


def is_near(first_hz: float, second_hz: float, bandwidth_hz: float) -> bool:
    _start_hz, stop_hz = near_range(min(first_hz, second_hz), bandwidth_hz)
    return max(first_hz, second_hz) <= stop_hz


def same_range(frequency_hz: float, bandwidth_hz: float, step_hz: float, limit: Limit) -> Range:
    """Return the range that counts as the same frequency, in which a final replaces a level.

    It is within 0.5 %, one bandwidth or one step of the scan, and not across a step in the limit.
    """
    around_hz = _around(frequency_hz, SAME_FRACTION, max(bandwidth_hz, step_hz))
    return intersection(around_hz, limit.side_hz(frequency_hz))


def drift_range(frequency_hz: float) -> Range:
    """Return the range in which another unit of the same type may have the emission: 20 %."""
    return _around(frequency_hz, DRIFT_FRACTION, 0.0)


def is_nearest(frequency_hz: float, final_hz: float, rivals_hz: Iterable[float], apart_hz: float) -> bool:
    """Whether the rival nearest to a final reading is this frequency, or no more than `apart_hz` from it.

    Of rivals that are equally near, the first counts.
    """
    nearest_hz = min([*rivals_hz, frequency_hz], key=lambda rival_hz: round(abs(rival_hz - final_hz), 3))
    return round(abs(nearest_hz - frequency_hz), 3) <= apart_hz


def intersection(first: Range, second: Range) -> Range:
    """Return what two ranges share. If they share nothing, its start is above its stop."""
    return max(first[0], second[0]), min(first[1], second[1])


def joined(ranges: Iterable[Range], bandwidth_hz: float) -> list[Range]:
    """Return the ranges in ascending order, with those that overlap or are near made one."""
    joined_ranges: list[Range] = []
    for start_hz, stop_hz in sorted(ranges):
        if joined_ranges:
            last_start_hz, last_stop_hz = joined_ranges[-1]
            if start_hz <= near_range(last_stop_hz, bandwidth_hz)[1]:
                joined_ranges[-1] = last_start_hz, max(last_stop_hz, stop_hz)
                continue
        joined_ranges.append((start_hz, stop_hz))
    return joined_ranges


def mhz(frequency_hz: float) -> float:
    return round(frequency_hz / 1e6, 9)


def tuning_range_mhz(range_hz: Range) -> list[float]:
    """Return a range in MHz, rounded inwards to whole kilohertz.

    A reading at either end, as it is printed, then lies in the range.
    """
    return [math.ceil(range_hz[0] / 1000) / 1000, math.floor(range_hz[1] / 1000) / 1000]


# Released names.
overlap = with_released_parameters(intersection, one="first", other="second")

"""What data taken with another bandwidth than the standard's can show. The tolerances are ours."""

from enum import IntEnum

from emclab.standards.comparisons import at_least, at_most

NARROWEST_SHARE = 2 / 3
WIDEST_SHARE = 1.2


class Bandwidth(IntEnum):
    # It reads broadband noise too low, so it can show a failure and no pass.
    NARROW = 0
    RIGHT = 1
    # It reads broadband noise too high, so it can show a pass and no failure.
    WIDE = 2


def bandwidth_of(used_hz: float | None, standard_hz: float) -> Bandwidth:
    """Return how a bandwidth compares with the standard's: from 2/3 to 1.2 times it is right.

    An unstated bandwidth is taken as the standard's.
    """
    if used_hz is None:
        return Bandwidth.RIGHT
    if not at_least(used_hz, NARROWEST_SHARE * standard_hz):
        return Bandwidth.NARROW
    if not at_most(used_hz, WIDEST_SHARE * standard_hz):
        return Bandwidth.WIDE
    return Bandwidth.RIGHT

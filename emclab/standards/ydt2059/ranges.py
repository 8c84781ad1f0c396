"""The ranges in which the formulas hold. Outside them, a formula raises OutOfRange and gives no number."""

import math
from enum import StrEnum


class Limit(StrEnum):
    """The condition of a formula that an input breaks."""

    POSITIVE = "positive"
    FRACTION = "fraction"
    THIN_WIRE = "thin_wire"
    MESH = "mesh"
    LOOP_LENGTH = "loop_length"
    SLOW_SHIELD = "slow_shield"
    SMALL_LOOP = "small_loop"
    SPEED = "speed"
    DIRECT_STRIKE = "direct_strike"
    SHARED_POLES = "shared_poles"
    BOTH_RESISTANCES = "both_resistances"
    NO_SHIELDING = "no_shielding"
    SHORT_TAIL = "short_tail"
    LONG_TAIL = "long_tail"
    NO_WAVE = "no_wave"


# The standard writes ≫ and gives no figure.
MUCH_MORE = 10


class OutOfRange(ValueError):
    def __init__(self, limit: Limit) -> None:
        self.limit = limit
        super().__init__(limit.value)


def require(holds: bool, limit: Limit) -> None:
    if not holds:
        raise OutOfRange(limit)


def positive(*values: float) -> None:
    """Raise OutOfRange unless every value is finite and above 0."""
    require(all(0 < value < math.inf for value in values), Limit.POSITIVE)


def not_negative(*values: float) -> None:
    """Raise OutOfRange unless every value is finite and at least 0."""
    require(all(0 <= value < math.inf for value in values), Limit.POSITIVE)


def fraction(*values: float) -> None:
    """Raise OutOfRange unless every value is above 0 and at most 1."""
    require(all(0 < value <= 1 for value in values), Limit.FRACTION)

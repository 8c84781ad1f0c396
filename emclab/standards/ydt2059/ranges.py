"""Where the formulas hold. Outside, they raise and give no number."""

import math
from enum import StrEnum


class Limit(StrEnum):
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
    require(all(0 < value < math.inf for value in values), Limit.POSITIVE)


def not_negative(*values: float) -> None:
    require(all(0 <= value < math.inf for value in values), Limit.POSITIVE)


def fraction(*values: float) -> None:
    require(all(0 < value <= 1 for value in values), Limit.FRACTION)

"""How measurement uncertainty enters the verdict on an emission."""

from dataclasses import dataclass
from enum import StrEnum


class DecisionRule(StrEnum):
    SIMPLE = "simple"
    CISPR = "cispr"
    GUARD_BAND = "guard_band"


@dataclass(frozen=True)
class Allowance:
    """What a decision rule adds to each level, or takes off each limit, in dB."""

    added_to_level_db: float = 0.0
    taken_off_limit_db: float = 0.0


def allowance(
    rule: DecisionRule, u_lab_db: float | None, u_cispr_db: float | None, guard_band_db: float | None
) -> Allowance | None:
    """Return the allowance for uncertainty that a decision rule makes, in dB.

    The simple rule makes none. A guard band lowers the limit by its width, which is U_lab unless it is given.
    The CISPR rule raises the level by as much as U_lab exceeds U_CISPR.
    The result is None where the rule needs an uncertainty that is not known.
    """
    if rule is DecisionRule.SIMPLE:
        return Allowance()
    if rule is DecisionRule.GUARD_BAND:
        if guard_band_db is not None:
            return Allowance(taken_off_limit_db=guard_band_db)
        if u_lab_db is not None:
            return Allowance(taken_off_limit_db=u_lab_db)
        return None
    if u_lab_db is None or u_cispr_db is None:
        return None
    return Allowance(added_to_level_db=max(u_lab_db - u_cispr_db, 0.0))

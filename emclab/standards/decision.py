"""How measurement uncertainty enters the verdict on an emission."""

from dataclasses import dataclass
from enum import StrEnum


class DecisionRule(StrEnum):
    SIMPLE = "simple"
    CISPR = "cispr"
    GUARD_BAND = "guard_band"


@dataclass(frozen=True)
class Allowance:
    added_to_level_db: float = 0.0
    taken_off_limit_db: float = 0.0


def allowance(
    rule: DecisionRule, u_lab_db: float | None, u_cispr_db: float | None, guard_band_db: float | None
) -> Allowance | None:
    """None where the rule needs an uncertainty that is not known."""
    if rule is DecisionRule.SIMPLE:
        return Allowance()
    if rule is DecisionRule.GUARD_BAND:
        width_db = u_lab_db if guard_band_db is None else guard_band_db
        return None if width_db is None else Allowance(taken_off_limit_db=width_db)
    if u_lab_db is None or u_cispr_db is None:
        return None
    return Allowance(added_to_level_db=max(u_lab_db - u_cispr_db, 0.0))

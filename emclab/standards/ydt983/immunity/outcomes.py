"""What each run shows by itself: the criterion that it achieved, and how it broke the procedure."""

from collections.abc import Sequence
from dataclasses import dataclass

from emclab.standards.comparisons import at_least, at_most
from emclab.standards.ydt983.immunity.procedure import Breach, breaches
from emclab.standards.ydt983.immunity.runs import ImmunityTest, Run
from emclab.standards.ydt983.immunity.table9 import Criterion, Row

MOST_NOISE_MV = 10
FLUCTUATION_UNDER_PERCENT = 10
SPECIAL_QUANTITIES = {"dc": "noise_mv", "ac": "fluctuation_percent"}


@dataclass(frozen=True)
class JudgedRun:
    number: int
    run: Run
    breaches: Sequence[Breach]
    # Whether 7.2.4 holds; None where its value is not measured.
    special: bool | None

    @property
    def criterion(self) -> Criterion:
        """7.2.4 refines criterion A."""
        achieved = self.run.criterion
        return Criterion.B if achieved is Criterion.A and self.special is False else achieved

    @property
    def can_fail(self) -> bool:
        return all(breach.is_cut_short for breach in self.breaches)

    @property
    def can_add_up(self) -> bool:
        """It is valid, though perhaps over a part of the span or of the faces."""
        return all(breach.is_partial_sweep for breach in self.breaches)

    def misses(self, row: Row) -> bool:
        return self.run.counts_against(row) and not self.criterion.meets(row.criterion)


def judged_runs(test: ImmunityTest) -> list[JudgedRun]:
    return [
        JudgedRun(number, run, breaches(test, run), meets_special_criteria(test.secondary_output, run))
        for number, run in enumerate(test.runs, 1)
    ]


def meets_special_criteria(secondary_output: str | None, run: Run) -> bool | None:
    """7.2.4. None where the run lacks the value."""
    if secondary_output == "dc":
        return None if run.noise_mv is None else at_most(run.noise_mv, MOST_NOISE_MV)
    if secondary_output == "ac":
        percent = run.fluctuation_percent
        return None if percent is None else not at_least(abs(percent), FLUCTUATION_UNDER_PERCENT)
    return True

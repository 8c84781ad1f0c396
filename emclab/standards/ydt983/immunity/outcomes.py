"""What each run shows by itself: the criterion that it achieved, and how it broke the procedure."""

from collections.abc import Sequence
from dataclasses import dataclass

from emclab.standards.comparisons import at_least, at_most
from emclab.standards.ydt983.immunity.procedure import Breach, breaches
from emclab.standards.ydt983.immunity.runs import ImmunityTest, Run
from emclab.standards.ydt983.immunity.table9 import Criterion, Row

MOST_NOISE_MV = 10
FLUCTUATION_UNDER_PERCENT = 10
# The field of a run that 7.2.4 limits, by the kind of secondary output.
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
        """The criterion that the run achieved. A run that breaks 7.2.4 achieves at most B."""
        if self.run.criterion is Criterion.A and self.special is False:
            return Criterion.B
        return self.run.criterion

    @property
    def can_fail(self) -> bool:
        """Whether a miss in this run is a failure: the run was valid, or merely cut short."""
        return all(breach.is_cut_short for breach in self.breaches)

    @property
    def can_add_up(self) -> bool:
        """Whether the run is valid, though perhaps over a part of the span or of the faces."""
        return all(breach.is_partial_sweep for breach in self.breaches)

    def misses(self, row: Row) -> bool:
        return self.run.counts_against(row) and not self.criterion.meets(row.criterion)


def judged_runs(test: ImmunityTest) -> list[JudgedRun]:
    return [
        JudgedRun(number, run, breaches(test, run), meets_special_criteria(test.secondary_output, run))
        for number, run in enumerate(test.runs, 1)
    ]


def meets_special_criteria(secondary_output: str | None, run: Run) -> bool | None:
    """Whether a run kept the secondary output clean enough. None where the run lacks the value.

    YD/T 983, 7.2.4: at most 10 mV of wideband noise on a DC output (7.2.4.1), and less than 10 % of voltage
    fluctuation on an AC output (7.2.4.2). An EUT with no secondary output always meets it.
    """
    if secondary_output == "dc":
        if run.noise_mv is None:
            return None
        return at_most(run.noise_mv, MOST_NOISE_MV)
    if secondary_output == "ac":
        if run.fluctuation_percent is None:
            return None
        return not at_least(abs(run.fluctuation_percent), FLUCTUATION_UNDER_PERCENT)
    return True

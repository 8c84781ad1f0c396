"""What a session's pages put before the technician and the reviewer, beside the verdicts."""

from dataclasses import dataclass
from functools import cached_property

from emclab.kinds.schema import Json
from measurements.models import Test
from verdicts.deviations import RaisedDeviation
from verdicts.export import plan_findings_of, worded_claims, worded_plan_findings
from verdicts.session_rules import claims_of, deviations_of
from verdicts.standing import Standing


@dataclass(frozen=True)
class Attention:
    """A session's deviations, plan findings and claims, for its templates.

    Each part is worked out only when a template asks, so a poll that changes nothing costs nothing.
    """

    standing: Standing

    @cached_property
    def deviations(self) -> list[tuple[RaisedDeviation, list[Test]]]:
        """Each deviation, with the tests that it concerns."""
        tests_by_id = {judged_test.test.pk: judged_test.test for judged_test in self.standing.every_test}
        deviations = []
        for deviation in deviations_of(self.standing):
            tests = [tests_by_id[pk] for pk in deviation.tests]
            deviations.append((deviation, tests))
        return deviations

    @cached_property
    def plan_findings(self) -> list[Json]:
        return worded_plan_findings(plan_findings_of(self.standing))

    @cached_property
    def claims(self) -> list[Json]:
        return worded_claims(claims_of(self.standing))

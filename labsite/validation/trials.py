"""Runs known-answer cases, and compares what comes out with what is expected."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from emclab.kinds.calculations import calculate
from emclab.kinds.evaluation import evaluate
from emclab.kinds.given_files import GivenFiles
from emclab.kinds.schema import InvalidDocument, Json
from labsite.validation import trial_lab
from labsite.validation.cases import BASES, Case
from labsite.validation.session_rules import SESSION


@dataclass(frozen=True)
class Trial:
    """A case, with what the software gave for each of its expected values."""

    case: Case
    obtained: Json

    @property
    def holds(self) -> bool:
        return _count_agreements(self.case, self.obtained) == len(self.case.expected)


def try_cases(cases: Sequence[Case]) -> list[Trial]:
    """Return a trial for each case. The sessions' cases share one throw-away lab, and come last."""
    session_cases = [case for case in cases if case.base == SESSION]
    session_outcomes = trial_lab.outcomes_of([BASES[SESSION] | case.given for case in session_cases])
    trials = [try_case(case) for case in cases if case.base != SESSION]
    for case, outcomes in zip(session_cases, session_outcomes, strict=True):
        trials.append(_nearest_trial(case, outcomes))
    return trials


def try_case(case: Case) -> Trial:
    if case.base == SESSION:
        return try_cases([case])[0]
    try:
        outcomes = _outcomes(case)
    except InvalidDocument as invalid:
        outcomes = [{"refused": path, "error": text} for path, text in invalid.problems.items()]
    return _nearest_trial(case, outcomes)


def _nearest_trial(case: Case, outcomes: list[Json]) -> Trial:
    """Return the trial of the outcome that agrees best with the case. An unexpected refusal is kept whole."""
    if "refused" in outcomes[0] and "refused" not in case.expected:
        return Trial(case, outcomes[0])
    nearest_outcome = max(outcomes, key=lambda outcome: _count_agreements(case, outcome))
    return Trial(case, {name: nearest_outcome.get(name) for name in case.expected})


def _outcomes(case: Case) -> list[Json]:
    """Return a calculation's result, or each of a test's findings and notes with the overall verdict."""
    document = BASES[case.base] | case.given
    if case.base == "calculation":
        return [calculate(document)]
    result = evaluate(document, GivenFiles(lambda name: case.files[name].content())).result
    return [item | {"overall": result["verdict"]} for item in [*result["findings"], *result["notes"]]]


def _count_agreements(case: Case, outcome: Json) -> int:
    """Return how many of the case's expected values the outcome has."""
    count = 0
    for name, expected in case.expected.items():
        if _agrees(expected, outcome.get(name), case.tolerance):
            count += 1
    return count


def _agrees(expected: Any, obtained: Any, tolerance: float) -> bool:
    if isinstance(expected, str) or not isinstance(obtained, int | float):
        return bool(expected == obtained)
    return math.isclose(expected, obtained, rel_tol=tolerance)

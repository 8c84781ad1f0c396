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
    case: Case
    obtained: Json

    @property
    def holds(self) -> bool:
        return _agreeing(self.case, self.obtained) == len(self.case.expected)


def try_cases(cases: Sequence[Case]) -> list[Trial]:
    """The sessions share one throw-away lab, and come last."""
    sessions = [case for case in cases if case.base == SESSION]
    outcomes = trial_lab.outcomes_of([BASES[SESSION] | case.given for case in sessions])
    trials = [try_case(case) for case in cases if case.base != SESSION]
    return trials + [_nearest(case, found) for case, found in zip(sessions, outcomes, strict=True)]


def try_case(case: Case) -> Trial:
    if case.base == SESSION:
        return try_cases([case])[0]
    try:
        found = _outcomes(case)
    except InvalidDocument as invalid:
        found = [{"refused": path, "error": text} for path, text in invalid.problems.items()]
    return _nearest(case, found)


def _nearest(case: Case, found: list[Json]) -> Trial:
    if "refused" in found[0] and "refused" not in case.expected:
        return Trial(case, found[0])
    nearest = max(found, key=lambda finding: _agreeing(case, finding))
    return Trial(case, {name: nearest.get(name) for name in case.expected})


def _outcomes(case: Case) -> list[Json]:
    document = BASES[case.base] | case.given
    if case.base == "calculation":
        return [calculate(document)]
    result = evaluate(document, GivenFiles(lambda name: case.files[name].content())).result
    return [item | {"overall": result["verdict"]} for item in [*result["findings"], *result["notes"]]]


def _agreeing(case: Case, obtained: Json) -> int:
    def agrees(expected: Any, value: Any) -> bool:
        if isinstance(expected, str) or not isinstance(value, int | float):
            return bool(expected == value)
        return math.isclose(expected, value, rel_tol=case.tolerance)

    return sum(agrees(expected, obtained.get(name)) for name, expected in case.expected.items())

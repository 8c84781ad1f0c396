"""The failures that a test has shown at any time, whatever was changed afterwards."""

from collections.abc import Iterable

from django.db.models import QuerySet

from emclab.digests import digest
from emclab.kinds.schema import Json
from emclab.standards.findings import Verdict
from verdicts.judged_tests import JudgedTest
from verdicts.models import Evaluation


def failures_in_chain(test: JudgedTest) -> list[Json]:
    """Of the test and those that it is a retest of."""
    failures: dict[str, Json] = {}
    for link in [*test.originals, test]:
        failures |= _by_place(link, [*_earlier_findings(link), *_all_findings(link)])
    return list(failures.values())


def has_ever_failed(test: JudgedTest) -> bool:
    """Whether this test itself broke the standard's requirements, now or before it was changed."""
    findings = [*test.findings, *_earlier_findings(test)]
    return any(finding["verdict"] == Verdict.FAIL and "beside" not in finding for finding in findings)


def vanished_failures(test: JudgedTest) -> list[Json]:
    """Those that its present result no longer has, since a row, a setting or a rating was changed."""
    present = _by_place(test, _all_findings(test))
    earlier = _by_place(test, _earlier_findings(test))
    return [finding for place, finding in earlier.items() if place not in present]


def earlier_doubts(test: JudgedTest) -> list[Json]:
    """The findings of its earlier states that were inconclusive, or over a limit and waiting for a final."""
    doubts: list[Json] = []
    for findings in _earlier_evaluations(test).values_list("result__findings", flat=True):
        doubts += filter(test.test.declaration.casts_doubt, findings)
    return doubts


def _earlier_evaluations(test: JudgedTest) -> QuerySet[Evaluation]:
    # The same data under older rules is no earlier state of the test.
    versions = range(1, test.test.declaration.rules_version)
    same_data = [test.input_hash, *(digest([version, test.document]) for version in versions)]
    return test.test.evaluations.exclude(input_hash__in=same_data)


def _all_findings(test: JudgedTest) -> list[Json]:
    return [*test.findings, *_of_further(test.further)]


def _of_further(further: Iterable[Json]) -> list[Json]:
    """Each finding with the head of its requirements under `beside`."""
    findings = []
    for part in further:
        head = {
            name: value for name, value in part.items() if name != "verdict" and not isinstance(value, list)
        }
        findings += [finding | {"beside": head} for finding in part["findings"]]
    return findings


def _earlier_findings(test: JudgedTest) -> list[Json]:
    # What is calculated, not measured, fails and passes as its inputs are filled in.
    if not test.test.declaration.needs_equipment:
        return []
    evaluations = _earlier_evaluations(test)
    findings = []
    for earlier in evaluations.filter(verdict=Verdict.FAIL).values_list("result__findings", flat=True):
        findings += earlier
    if test.further:
        for further in evaluations.values_list("result__further", flat=True):
            findings += _of_further(further)
    return findings


def _by_place(test: JudgedTest, findings: Iterable[Json]) -> dict[str, Json]:
    """The last failure in each place."""
    failures = {}
    for finding in findings:
        if finding["verdict"] == Verdict.FAIL:
            names = test.test.declaration.finding_place or sorted(finding)
            failures[digest([finding.get("beside"), *(finding.get(name) for name in names)])] = finding
    return failures

"""The failures that a test has shown at any time, whatever was changed afterwards."""

from collections.abc import Iterable

from django.db.models import QuerySet

from emclab.digests import digest
from emclab.kinds.schema import Json
from emclab.standards.findings import Verdict
from measurements.documents import input_hash
from verdicts.judged_tests import JudgedTest, head_of_further
from verdicts.models import Evaluation


def failures_in_chain(judged_test: JudgedTest) -> list[Json]:
    """Return the failures, past and present, of a test and of those that it is a retest of."""
    failures: dict[str, Json] = {}
    for link in [*judged_test.originals, judged_test]:
        failures |= _failures_by_place(link, [*_earlier_findings(link), *_present_findings(link)])
    return list(failures.values())


def has_ever_failed(judged_test: JudgedTest) -> bool:
    """Return whether this test itself broke the standard's requirements, now or before it was changed."""
    findings = [*judged_test.findings, *_earlier_findings(judged_test)]
    return any(finding["verdict"] == Verdict.FAIL and "beside" not in finding for finding in findings)


def vanished_failures(judged_test: JudgedTest) -> list[Json]:
    """Return the failures that the result no longer has, since a row, a setting or a rating was changed."""
    present_failures = _failures_by_place(judged_test, _present_findings(judged_test))
    earlier_failures = _failures_by_place(judged_test, _earlier_findings(judged_test))
    return [finding for place, finding in earlier_failures.items() if place not in present_failures]


def earlier_doubts(judged_test: JudgedTest) -> list[Json]:
    """Return the test's earlier findings that were inconclusive, or over a limit and waiting for a final."""
    kind = judged_test.test.declaration
    doubts: list[Json] = []
    for findings in _earlier_evaluations(judged_test).values_list("result__findings", flat=True):
        doubts += [finding for finding in findings if kind.casts_doubt(finding)]
    return doubts


def _earlier_evaluations(judged_test: JudgedTest) -> QuerySet[Evaluation]:
    # The same data under older rules is no earlier state of the test.
    hashes_of_same_data = [judged_test.input_hash]
    for older_version in range(1, judged_test.test.declaration.rules_version):
        hashes_of_same_data.append(input_hash(judged_test.test, judged_test.document, older_version))
    return judged_test.test.evaluations.exclude(input_hash__in=hashes_of_same_data)


def _present_findings(judged_test: JudgedTest) -> list[Json]:
    return [*judged_test.findings, *_further_findings(judged_test.further)]


def _further_findings(further: Iterable[Json]) -> list[Json]:
    """Return the findings on further requirements, each with the head of those under `beside`."""
    findings = []
    for part in further:
        head = head_of_further(part)
        # Without its verdict the head is the same in every state of the test.
        head.pop("verdict", None)
        findings += [finding | {"beside": head} for finding in part["findings"]]
    return findings


def _earlier_findings(judged_test: JudgedTest) -> list[Json]:
    """Return the findings of the test's earlier states that failed, and any on further requirements."""
    # What is calculated, not measured, fails and passes as its inputs are filled in.
    if not judged_test.test.declaration.needs_equipment:
        return []
    evaluations = _earlier_evaluations(judged_test)
    failed_evaluations = evaluations.filter(verdict=Verdict.FAIL)
    findings = []
    for findings_of_state in failed_evaluations.values_list("result__findings", flat=True):
        findings += findings_of_state
    if judged_test.further:
        for further in evaluations.values_list("result__further", flat=True):
            findings += _further_findings(further)
    return findings


def _failures_by_place(judged_test: JudgedTest, findings: Iterable[Json]) -> dict[str, Json]:
    """Return the last failure in each place, under a hash of that place."""
    failures = {}
    for finding in findings:
        if finding["verdict"] == Verdict.FAIL:
            place_fields = judged_test.test.declaration.finding_place or sorted(finding)
            place = [finding.get(name) for name in place_fields]
            failures[digest([finding.get("beside"), *place])] = finding
    return failures

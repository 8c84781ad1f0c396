"""A test with its document, and the evaluation of that document."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from django.db.models import prefetch_related_objects

from emclab.kinds.declaration import Files
from emclab.kinds.evaluation import evaluate
from emclab.kinds.schema import InvalidDocument, Json
from emclab.standards.findings import UNDECIDED, Verdict
from emclab.standards.ydt983.eut import EutFacts
from measurements.documents import document_for, input_hash
from measurements.models import Test
from verdicts.models import Evaluation


@dataclass(frozen=True)
class JudgedTest:
    test: Test
    document: Json
    input_hash: str
    # None while a worker has yet to judge the test as it is now.
    evaluation: Evaluation | None
    # The tests that it is a retest of, oldest first.
    originals: Sequence["JudgedTest"] = ()

    @property
    def can_be_judged(self) -> bool:
        """A retest has to cover what its originals failed, so they are judged first."""
        return all(original.evaluation for original in self.originals)

    @property
    def findings(self) -> list[Json]:
        return self.evaluation.result["findings"] if self.evaluation else []

    @property
    def has_data(self) -> bool:
        measured = [table.name for table in self.test.declaration.tables if not table.shared]
        if any(self.document.get(name) for name in measured):
            return True
        return any(finding["verdict"] in (Verdict.PASS, Verdict.FAIL) for finding in self.findings)

    @property
    def verdict(self) -> Verdict:
        return Verdict(self.evaluation.verdict) if self.evaluation else Verdict.INCOMPLETE

    @property
    def further(self) -> list[Json]:
        return self.evaluation.result["further"] if self.evaluation else []

    @property
    def is_decided(self) -> bool:
        """A failing test can still have open findings."""
        parts = [self.evaluation.result, *self.further] if self.evaluation else []
        findings = [finding for part in parts for finding in part["findings"]]
        return self.verdict not in UNDECIDED and not any(f["verdict"] in UNDECIDED for f in findings)


def judged_tests_of(tests: Sequence[Test], eut_facts: EutFacts) -> list[JudgedTest]:
    """Each with the stored evaluation of its document as it is now, if there is one."""
    prefetch_related_objects(tests, "entries__sample")
    first_tests = [unjudged(test, eut_facts) for test in tests if not test.retest_of_id]
    found = {test.test.pk: test for test in _with_evaluations(first_tests)}
    for test in sorted(tests, key=lambda test: test.pk):
        if test.retest_of_id and test.retest_of:
            original = found.get(test.retest_of_id) or judged_tests_of([test.retest_of], eut_facts)[0]
            retest = unjudged(test, eut_facts, original)
            found[test.pk] = _with_evaluations([retest])[0] if retest.can_be_judged else retest
    return [found[test.pk] for test in tests]


def unjudged(test: Test, eut_facts: EutFacts, original: JudgedTest | None = None) -> JudgedTest:
    document = document_for(test, eut_facts)
    originals = [*original.originals, original] if original else []
    if results := [earlier.evaluation.result for earlier in originals if earlier.evaluation]:
        document |= test.declaration.retest_facts(results)
    digest = input_hash(test, document) if test.session.is_open else test.approved_input_hash
    return JudgedTest(test, document, digest, None, originals)


def evaluation_of(test: Test, document: Json, files: Files) -> Evaluation:
    """Judges the document by today's rules, and stores nothing."""
    evaluation = Evaluation(
        test=test, input_hash=input_hash(test, document), rules_version=test.declaration.rules_version
    )
    try:
        outcome = evaluate(document, files, stored=True)
    except InvalidDocument as invalid:
        evaluation.result = {"verdict": Verdict.INCOMPLETE.value, "findings": [], "notes": [], "further": []}
        evaluation.plot, evaluation.error = {}, str(invalid)
    else:
        evaluation.result, evaluation.plot = outcome.result, outcome.plot
    evaluation.verdict = evaluation.result["verdict"]
    return evaluation


def as_last_judged(removed: JudgedTest) -> JudgedTest:
    """Nobody can correct a removed test. If its document is lost or invalid, its last result holds."""
    is_invalid = removed.evaluation and removed.evaluation.error
    if removed.test.removed_document and not is_invalid:
        return removed
    last = removed.test.evaluations.filter(error="").defer("plot").last()
    return replace(removed, evaluation=last, input_hash=last.input_hash) if last else removed


def _with_evaluations(tests: Sequence[JudgedTest]) -> list[JudgedTest]:
    stored = Evaluation.objects.filter(
        test__in=[test.test for test in tests], input_hash__in=[test.input_hash for test in tests]
    ).defer("plot")
    by_input = {(evaluation.test_id, evaluation.input_hash): evaluation for evaluation in stored}
    found = [replace(test, evaluation=by_input.get((test.test.pk, test.input_hash))) for test in tests]
    return [as_last_judged(test) if test.test.removed else test for test in found]

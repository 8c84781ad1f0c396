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
        """Whether its originals are judged. They come first, since a retest has to cover what they failed."""
        return all(original.evaluation for original in self.originals)

    @property
    def has_result(self) -> bool:
        """Whether it is evaluated, and its document was valid."""
        return self.evaluation is not None and not self.evaluation.error

    @property
    def findings(self) -> list[Json]:
        return self.evaluation.result["findings"] if self.evaluation else []

    @property
    def has_data(self) -> bool:
        """Whether it has measured rows, or anything in it has passed or failed."""
        for table in self.test.declaration.tables:
            if not table.shared and self.document.get(table.name):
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
        """Whether its verdict and all of its findings are decided. A failing test can have open findings."""
        if self.verdict in UNDECIDED:
            return False
        findings = list(self.findings)
        for part in self.further:
            findings += part["findings"]
        return not any(finding["verdict"] in UNDECIDED for finding in findings)


def head_of_further(part: Json) -> Json:
    """Return what names a set of further requirements in a result, and its verdict, without its lists."""
    return {name: value for name, value in part.items() if not isinstance(value, list)}


def judged_test_of(test: Test) -> JudgedTest:
    """Return the test with the stored evaluation of its document as it is now, if there is one."""
    return judged_tests_of([test], test.session.facts())[0]


def judged_tests_of(tests: Sequence[Test], eut_facts: EutFacts) -> list[JudgedTest]:
    """Return each test with the stored evaluation of its document as it is now, if there is one."""
    prefetch_related_objects(tests, "entries__sample")
    first_tests = [unjudged(test, eut_facts) for test in tests if not test.retest_of_id]
    by_id = {judged_test.test.pk: judged_test for judged_test in _attach_evaluations(first_tests)}
    # A retest's document needs its original's result, and an original always has the lower id.
    for test in sorted(tests, key=lambda test: test.pk):
        if test.retest_of is None:
            continue
        original = by_id.get(test.retest_of.pk)
        if original is None:
            (original,) = judged_tests_of([test.retest_of], eut_facts)
        retest = unjudged(test, eut_facts, original)
        if retest.can_be_judged:
            (retest,) = _attach_evaluations([retest])
        by_id[test.pk] = retest
    return [by_id[test.pk] for test in tests]


def unjudged(test: Test, eut_facts: EutFacts, original: JudgedTest | None = None) -> JudgedTest:
    """Return the test with its document and its hash, and no evaluation. A retest needs its `original`."""
    document = document_for(test, eut_facts)
    originals = [*original.originals, original] if original else []
    earlier_results = [earlier.evaluation.result for earlier in originals if earlier.evaluation]
    if earlier_results:
        document |= test.declaration.retest_facts(earlier_results)
    document_hash = input_hash(test, document) if test.session.is_open else test.approved_input_hash
    return JudgedTest(test, document, document_hash, None, originals)


def evaluation_of(test: Test, document: Json, files: Files) -> Evaluation:
    """Judge the document by today's rules, and return the evaluation unsaved."""
    evaluation = Evaluation(
        test=test, input_hash=input_hash(test, document), rules_version=test.declaration.rules_version
    )
    try:
        outcome = evaluate(document, files, stored=True)
    except InvalidDocument as invalid:
        evaluation.result = {"verdict": Verdict.INCOMPLETE.value, "findings": [], "notes": [], "further": []}
        evaluation.plot = {}
        evaluation.error = str(invalid)
    else:
        evaluation.result = outcome.result
        evaluation.plot = outcome.plot
    evaluation.verdict = evaluation.result["verdict"]
    return evaluation


def as_last_judged(removed: JudgedTest) -> JudgedTest:
    """Return a removed test with its last result, if its document is lost or invalid.

    That result holds because nobody can correct a removed test.
    """
    is_invalid = removed.evaluation and removed.evaluation.error
    if removed.test.removed_document and not is_invalid:
        return removed
    last_evaluation = removed.test.evaluations.filter(error="").defer("plot").last()
    if last_evaluation is None:
        return removed
    return replace(removed, evaluation=last_evaluation, input_hash=last_evaluation.input_hash)


def _attach_evaluations(judged_tests: Sequence[JudgedTest]) -> list[JudgedTest]:
    """Return the tests with the stored evaluations of their hashes, which one query finds."""
    evaluations = Evaluation.objects.filter(
        test__in=[judged_test.test for judged_test in judged_tests],
        input_hash__in=[judged_test.input_hash for judged_test in judged_tests],
    ).defer("plot")
    by_input = {(evaluation.test_id, evaluation.input_hash): evaluation for evaluation in evaluations}
    evaluated_tests = []
    for judged_test in judged_tests:
        evaluation = by_input.get((judged_test.test.pk, judged_test.input_hash))
        evaluated_test = replace(judged_test, evaluation=evaluation)
        if judged_test.test.removed:
            evaluated_test = as_last_judged(evaluated_test)
        evaluated_tests.append(evaluated_test)
    return evaluated_tests

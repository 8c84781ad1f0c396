"""The worker's side of judging a session."""

from collections.abc import Sequence

from django.db import transaction
from django.utils.translation import gettext_noop

from emclab.accounts.audit_context import WORKER, acting
from emclab.digests import digest
from emclab.jobs.models import Task
from emclab.jobs.queue import enqueue
from emclab.kinds.registry import KINDS
from emclab.kinds.schema import Json
from measurements.documents import input_hash
from measurements.edit_lock import note_change
from measurements.models import OPEN_STATES, Session, Test, UnjudgedDocument
from measurements.setup_records import refresh_records
from measurements.uploads import SessionFiles
from verdicts.judged_tests import JudgedTest, evaluation_of
from verdicts.models import Evaluation, ListedVerdict
from verdicts.session_rules import SESSION_RULES_VERSION
from verdicts.standing import standing_of

# One hash of the versions of all rules. A session that was listed under another has to be judged again.
RULES = digest(
    {"session": SESSION_RULES_VERSION} | {kind.name: kind.rules_version for kind in KINDS.values()}
)


def evaluate_session(session_id: int) -> None:
    """Judge whatever of a session has no evaluation yet, and note its verdict for the lists."""
    # The lock waits out a change that found this job queued and so queued no other.
    with transaction.atomic():
        session = Session.objects.select_for_update().get(pk=session_id)
        overwritten_documents = UnjudgedDocument.objects.filter(test__session=session)
        overwritten_ids = list(overwritten_documents.values_list("pk", flat=True))
        waiting_tests = _tests_without_evaluation(session)
    files = SessionFiles(session)
    _judge_overwritten_documents(overwritten_ids, files)
    _judge_tests(session, waiting_tests, files)
    _update_listed_verdict(session)


def _judge_overwritten_documents(ids: Sequence[int], files: SessionFiles) -> None:
    for pk in ids:
        # Another worker may have judged and deleted it since.
        for overwritten in UnjudgedDocument.objects.filter(pk=pk):
            _judge(overwritten.test, overwritten.document, files)
            overwritten.delete()


def _judge_tests(session: Session, waiting_tests: Sequence[JudgedTest], files: SessionFiles) -> None:
    """Judge the tests in rounds, since a retest's document needs the results of its originals."""
    while True:
        postponed_ids = set()
        for judged_test in waiting_tests:
            if judged_test.can_be_judged:
                _judge(judged_test.test, judged_test.document, files)
            else:
                postponed_ids.add(judged_test.test.pk)
        if not postponed_ids:
            return
        with transaction.atomic():
            still_waiting = _tests_without_evaluation(session.locked())
        # Whatever has changed in the meantime has a job of its own.
        waiting_tests = [judged_test for judged_test in still_waiting if judged_test.test.pk in postponed_ids]
        if not any(judged_test.can_be_judged for judged_test in waiting_tests):
            return


def _update_listed_verdict(session: Session) -> None:
    with transaction.atomic():
        standing = standing_of(session.locked())
        if not standing.is_evaluated:
            return
        decided_cells, required_cells = standing.progress
        values = {
            "data_version": standing.session.data_version,
            "rules": RULES,
            "verdict": standing.verdict,
            "worst_margin_db": standing.worst_margin_db,
            "decided": decided_cells,
            "required": required_cells,
        }
        ListedVerdict.objects.update_or_create(session=session, defaults=values)


def evaluate_again(session: Session) -> None:
    with transaction.atomic():
        enqueue(Task.EVALUATE, session.locked().pk)


def catch_up_with_rules() -> None:
    """After an upgrade, have open sessions judged by the rules now installed, and reviewed afresh."""
    outdated_sessions = Session.objects.filter(state__in=OPEN_STATES).exclude(listed__rules=RULES)
    for session in outdated_sessions:
        with acting(WORKER, gettext_noop("Applied the rules of a new version")):
            session = session.locked()
            if session.is_open and outdated_sessions.filter(pk=session.pk).exists():
                refresh_records(session)
                note_change(None, session)


def _tests_without_evaluation(session: Session) -> list[JudgedTest]:
    return [judged_test for judged_test in standing_of(session).every_test if judged_test.evaluation is None]


def _judge(test: Test, document: Json, files: SessionFiles) -> None:
    """Store the evaluation of this document, unless there is one."""
    same_evaluations = Evaluation.objects.filter(test=test, input_hash=input_hash(test, document))
    if same_evaluations.exists():
        return
    evaluation = evaluation_of(test, document, files)
    with acting(WORKER, gettext_noop("Evaluated a test")):
        # Another worker may have been quicker.
        if not same_evaluations.exists():
            evaluation.save()

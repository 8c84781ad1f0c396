"""The worker's side of judging a session."""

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
from measurements.models import Session, State, Test, UnjudgedDocument
from measurements.setup_records import refresh_records
from measurements.uploads import SessionFiles
from verdicts.judged_tests import JudgedTest, evaluation_of
from verdicts.models import Evaluation, ListedVerdict
from verdicts.session_rules import SESSION_RULES_VERSION
from verdicts.standing import standing_of

RULES = digest(
    {"session": SESSION_RULES_VERSION} | {kind.name: kind.rules_version for kind in KINDS.values()}
)


def evaluate_session(session_id: int) -> None:
    # The lock waits out a change that found this job queued and so queued no other.
    with transaction.atomic():
        session = Session.objects.select_for_update().get(pk=session_id)
        overwritten = list(
            UnjudgedDocument.objects.filter(test__session=session).values_list("pk", flat=True)
        )
        waiting = _waiting(session)
    files = SessionFiles(session)
    for pk in overwritten:
        for earlier in UnjudgedDocument.objects.filter(pk=pk):
            _judge(earlier.test, earlier.document, files)
            earlier.delete()
    while waiting:
        for test in waiting:
            if test.can_be_judged:
                _judge(test.test, test.document, files)
        retests = {test.test.pk for test in waiting if not test.can_be_judged}
        with transaction.atomic():
            still_waiting = _waiting(session.locked()) if retests else []
        # Whatever has changed in the meantime has a job of its own.
        waiting = [test for test in still_waiting if test.test.pk in retests]
        if not any(test.can_be_judged for test in waiting):
            break
    with transaction.atomic():
        standing = standing_of(session.locked())
        if standing.is_evaluated:
            listed = {
                "data_version": standing.session.data_version,
                "rules": RULES,
                "verdict": standing.verdict,
                "worst_margin_db": standing.worst_margin_db,
                **dict(zip(("decided", "required"), standing.progress, strict=True)),
            }
            ListedVerdict.objects.update_or_create(session=session, defaults=listed)


def evaluate_again(session: Session) -> None:
    with transaction.atomic():
        enqueue(Task.EVALUATE, session.locked().pk)


def catch_up_with_rules() -> None:
    """After an upgrade, has open sessions judged by the rules now installed, and reviewed afresh."""
    behind = Session.objects.filter(state__in=[State.DRAFT, State.IN_REVIEW]).exclude(listed__rules=RULES)
    for session in behind:
        with acting(WORKER, gettext_noop("Applied the rules of a new version")):
            session = session.locked()
            if session.is_open and behind.filter(pk=session.pk).exists():
                refresh_records(session)
                note_change(None, session)


def _waiting(session: Session) -> list[JudgedTest]:
    standing = standing_of(session)
    return [test for test in [*standing.tests, *standing.removed] if test.evaluation is None]


def _judge(test: Test, document: Json, files: SessionFiles) -> None:
    stored = Evaluation.objects.filter(test=test, input_hash=input_hash(test, document))
    if stored.exists():
        return
    evaluation = evaluation_of(test, document, files)
    with acting(WORKER, gettext_noop("Evaluated a test")):
        if not stored.exists():
            evaluation.save()

"""The worker's side of judging a session."""

from django.db import transaction
from django.utils.translation import gettext_noop

from emclab.accounts.acting import WORKER, acting
from emclab.digests import digest
from emclab.jobs.models import Task
from emclab.jobs.queue import enqueue
from emclab.kinds.evaluation import evaluate
from emclab.kinds.registry import KINDS
from emclab.kinds.schema import InvalidDocument, Json
from emclab.measurements.models import Session, State
from emclab.measurements.uploads import SessionFiles
from emclab.standards.findings import Verdict
from emclab.verdicts.models import Evaluation, ListedVerdict
from emclab.verdicts.standing import JudgedTest, standing_of

RULES = digest({kind.name: kind.rules_version for kind in KINDS.values()})


def evaluate_session(session_id: int) -> None:
    # The lock waits out a change that found this job queued and so queued no other.
    with transaction.atomic():
        session = Session.objects.select_for_update().get(pk=session_id)
        waiting = [test for test in standing_of(session).tests if test.evaluation is None]
        files = SessionFiles(session)
    for test in waiting:
        _store(test, _judge(test, files))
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
    """After an upgrade, has open sessions judged by the rules now installed."""
    for session in Session.objects.filter(state__in=[State.DRAFT, State.IN_REVIEW]).exclude(
        listed__rules=RULES
    ):
        evaluate_again(session)


def _judge(test: JudgedTest, files: SessionFiles) -> Json:
    try:
        outcome = evaluate(test.document, files)
    except InvalidDocument as invalid:
        result = {"verdict": Verdict.INCOMPLETE.value, "findings": [], "notes": [], "further": []}
        return {"verdict": result["verdict"], "result": result, "plot": {}, "error": str(invalid)}
    return {"verdict": outcome.result["verdict"], "result": outcome.result, "plot": outcome.plot}


def _store(test: JudgedTest, outcome: Json) -> None:
    with acting(WORKER, gettext_noop("Evaluated a test")):
        Evaluation.objects.get_or_create(
            test=test.test,
            input_hash=test.input_hash,
            defaults=outcome | {"rules_version": test.test.declaration.rules_version},
        )

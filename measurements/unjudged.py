"""Keeps what a change would overwrite before a worker has seen it, so that no failure depends on timing."""

from collections.abc import Iterable

from emclab.jobs.models import Task
from emclab.jobs.queue import enqueue, is_outstanding
from measurements.documents import document_for, input_hash
from measurements.models import Session, Test, UnjudgedDocument


def keep_unjudged(session: Session, tests: Iterable[Test] | None = None) -> None:
    """Keep the documents of these tests, or of all the session's, if a worker has yet to judge them.

    Call it holding the session's lock, before the tests are changed.
    """
    if not is_outstanding(Task.EVALUATE, session.pk):
        return
    eut_facts = session.facts()
    if tests is None:
        tests = session.tests.live()
    has_kept_any = False
    for test in tests:
        if not test.declaration.needs_equipment:
            continue
        document = document_for(test, eut_facts)
        document_hash = input_hash(test, document)
        if not test.unjudged_documents.filter(input_hash=document_hash).exists():
            UnjudgedDocument.objects.create(test=test, document=document, input_hash=document_hash)
            has_kept_any = True
    if has_kept_any:
        # A job that is already running will not see them, and the change may turn out to queue none.
        enqueue(Task.EVALUATE, session.pk)

"""Keeps what a change would overwrite before a worker has seen it, so that no failure depends on timing."""

from collections.abc import Iterable

from emclab.jobs.models import Task
from emclab.jobs.queue import is_outstanding
from measurements.documents import document_for, input_hash
from measurements.models import Session, Test, UnjudgedDocument


def keep_unjudged(session: Session, tests: Iterable[Test] | None = None) -> None:
    """Call it holding the session's lock, before changing these tests, or else any of the session's."""
    if not is_outstanding(Task.EVALUATE, session.pk):
        return
    equipment = session.facts()
    for test in session.tests.live() if tests is None else tests:
        if test.declaration.needs_equipment:
            document = document_for(test, equipment)
            if not test.unjudged_documents.filter(input_hash=input_hash(test, document)).exists():
                UnjudgedDocument.objects.create(
                    test=test, document=document, input_hash=input_hash(test, document)
                )

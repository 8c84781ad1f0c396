"""Queues jobs, runs them, and recovers those that a dead worker or an emptied broker left behind."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from datetime import timedelta
from functools import partial

from celery import current_app
from django.db import DatabaseError, connection, transaction
from django.db.models import F, QuerySet
from django.utils import timezone, translation
from django.utils.translation import gettext_noop

from emclab.accounts.models import Lab
from emclab.jobs.models import Job, JobState, Pulse, Task
from emclab.refusals import Refusal

logger = logging.getLogger(__name__)

MAX_ATTEMPTS = 3
RESEND_AFTER = timedelta(seconds=5)
# A worker renews this while it runs a job. Once it lapses, the worker is taken as dead.
LEASE = timedelta(seconds=10)
KEEP_DONE_FOR = timedelta(days=30)

# Filled by the apps above. Running a handler twice must change nothing.
HANDLERS: dict[str, Callable[[int], None]] = {}


def enqueue(task: Task, subject_id: int) -> None:
    """Queue the task for the subject, unless it is queued already, and wake a worker after the commit.

    Call it in the transaction that causes the work, holding the subject's lock.
    """
    job = Job.objects.filter(task=task, subject_id=subject_id, state=JobState.QUEUED).first()
    if job is None:
        job = Job.objects.create(task=task, subject_id=subject_id, overdue_at=timezone.now() + RESEND_AFTER)
    transaction.on_commit(partial(_wake_a_worker, job))


def hold_back(task: Task, subject_id: int, reason: str) -> None:
    """Fail the subject's queued job before it runs. Call it in the transaction that queued the job."""
    queued = Job.objects.filter(task=task, subject_id=subject_id, state=JobState.QUEUED)
    queued.update(state=JobState.FAILED, error=reason)


def latest_job(task: Task, subject_id: int) -> Job | None:
    return Job.objects.filter(task=task, subject_id=subject_id).order_by("-pk").first()


def is_outstanding(task: Task, subject_id: int) -> bool:
    """Return whether work that was asked for is not done: it waits, runs, or has failed."""
    jobs = Job.objects.filter(task=task, subject_id=subject_id)
    if jobs.filter(state__in=[JobState.QUEUED, JobState.RUNNING]).exists():
        return True
    last_job = latest_job(task, subject_id)
    return last_job is not None and last_job.has_failed


def run(job_id: int) -> None:
    """Run the job, unless another worker has claimed it or it is over."""
    claimed_count = Job.objects.filter(pk=job_id, state=JobState.QUEUED).update(
        state=JobState.RUNNING, attempts=F("attempts") + 1, overdue_at=timezone.now() + LEASE
    )
    if claimed_count == 0:
        return
    job = Job.objects.get(pk=job_id)
    try:
        # A job's error is stored as text, for the lab's own people.
        with _keep_lease(job), translation.override(Lab.current().language):
            HANDLERS[job.task](job.subject_id)
    except Refusal as refusal:
        # Trying again cannot help until someone removes the cause.
        _end_attempt(job, JobState.FAILED, str(refusal))
    except Exception as error:
        logger.exception("Job %s (%s) failed", job.pk, job)
        _retry_or_fail(job, f"{type(error).__name__}: {error}")
    else:
        Job.objects.filter(pk=job.pk).update(state=JobState.DONE, error="")


@contextmanager
def _keep_lease(job: Job) -> Iterator[None]:
    """Renew the job's lease and the queue's pulse from another thread, for as long as the block runs."""
    finished = threading.Event()

    def renew() -> None:
        while not finished.wait(LEASE.total_seconds() / 4):
            with suppress(DatabaseError), closing(connection):
                _this_attempt(job).update(overdue_at=timezone.now() + LEASE)
                show_pulse(job.queue)

    threading.Thread(target=renew, daemon=True).start()
    try:
        yield
    finally:
        finished.set()


def show_pulse(queue: str) -> None:
    """Record that a worker of this queue is alive."""
    Pulse.objects.update_or_create(queue=queue, defaults={"at": timezone.now()})


def sweep() -> None:
    """Delete old finished jobs, recover those whose worker died, and resend those that still wait."""
    Job.objects.filter(state=JobState.DONE, overdue_at__lt=timezone.now() - KEEP_DONE_FOR).delete()
    overdue_jobs = Job.objects.filter(overdue_at__lte=timezone.now())
    waiting_jobs = list(overdue_jobs.filter(state=JobState.QUEUED))
    for job in overdue_jobs.filter(state=JobState.RUNNING):
        _retry_or_fail(job, gettext_noop("The worker stopped before it had finished."))
    for job in waiting_jobs:
        still_waiting = Job.objects.filter(pk=job.pk, state=JobState.QUEUED)
        if still_waiting.update(overdue_at=timezone.now() + RESEND_AFTER):
            _wake_a_worker(job)


def _retry_or_fail(job: Job, error: str) -> None:
    state = JobState.QUEUED if job.attempts < MAX_ATTEMPTS else JobState.FAILED
    _end_attempt(job, state, error)


def _end_attempt(job: Job, state: JobState, error: str) -> None:
    _this_attempt(job).update(state=state, error=error, overdue_at=timezone.now())


def _this_attempt(job: Job) -> QuerySet[Job]:
    """Select the job's row only while this attempt still runs, so that a later attempt is left alone."""
    return Job.objects.filter(pk=job.pk, state=JobState.RUNNING, attempts=job.attempts)


def _wake_a_worker(job: Job) -> None:
    try:
        current_app.send_task("emclab.run_job", args=[job.pk], queue=job.queue, retry=False)
    except Exception as error:
        # The user's change is committed and so is the job: the sweep will send it.
        logger.warning("Could not reach the broker for job %s: %s", job.pk, error)

from datetime import timedelta

import pytest
from django.conf import settings
from django.utils import timezone

from emclab.jobs import queue
from emclab.jobs.models import Job, JobState, Task
from emclab.refusals import Refusal


@pytest.fixture
def job(db):
    queue.enqueue(Task.EVALUATE, 7)
    return Job.objects.get()


def handled_by(monkeypatch, handler):
    monkeypatch.setitem(queue.HANDLERS, Task.EVALUATE, handler)


def messages():
    return len(list(settings.BROKER_DIR.glob("*.evaluate.msg")))


def test_a_message_delivered_twice_runs_the_job_once(job, monkeypatch):
    calls = []
    handled_by(monkeypatch, calls.append)
    queue.run(job.pk)
    queue.run(job.pk)
    assert calls == [7]


def test_the_message_leaves_only_after_the_commit(db, django_capture_on_commit_callbacks):
    before = messages()
    with django_capture_on_commit_callbacks(execute=True):
        queue.enqueue(Task.EVALUATE, 7)
        assert messages() == before
    assert messages() == before + 1


def test_the_sweep_sends_a_lost_message_again_once_it_is_overdue(job):
    before = messages()
    queue.sweep()
    assert messages() == before
    Job.objects.update(overdue_at=timezone.now() - timedelta(seconds=1))
    queue.sweep()
    assert messages() == before + 1


def test_the_sweep_takes_back_the_job_of_a_dead_worker(job):
    Job.objects.update(state=JobState.RUNNING, attempts=1, overdue_at=timezone.now())
    queue.sweep()
    assert Job.objects.get().state == JobState.QUEUED


def test_a_job_that_always_fails_stops_and_shows_why(job, monkeypatch):
    handled_by(monkeypatch, lambda subject: 1 / 0)
    for _ in range(5):
        queue.run(job.pk)
    job.refresh_from_db()
    assert (job.state, job.attempts, job.error) == (JobState.FAILED, 3, "ZeroDivisionError: division by zero")


def test_a_refusal_is_not_tried_again(job, monkeypatch):
    def refuse(subject):
        raise Refusal("No key.")

    handled_by(monkeypatch, refuse)
    queue.run(job.pk)
    job.refresh_from_db()
    assert (job.state, job.error) == (JobState.FAILED, "No key.")

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

QUEUES = ("evaluate", "report")


class Task(models.TextChoices):
    EVALUATE = "evaluate", _("Evaluation")
    REPORT = "report", _("Report")
    DRAFT = "draft", _("Draft report")
    RECHECK = "recheck", _("Recheck of a report")
    MAIL = "mail", _("Mail")


class JobState(models.TextChoices):
    QUEUED = "queued", _("Waiting for a worker")
    RUNNING = "running", _("Running")
    DONE = "done", _("Done")
    FAILED = "failed", _("Failed")


class Job(models.Model):
    """One task to do for one subject, such as the evaluation of a session."""

    task = models.CharField(max_length=20, choices=Task)
    subject_id = models.BigIntegerField()
    state = models.CharField(max_length=10, choices=JobState, default=JobState.QUEUED)
    attempts = models.PositiveSmallIntegerField(default=0)
    error = models.TextField(blank=True)
    created_at = models.DateTimeField(default=timezone.now)
    # After this moment the sweep takes the message, or the worker that had it, as lost.
    overdue_at = models.DateTimeField()

    class Meta:
        indexes = [models.Index(fields=["task", "subject_id"]), models.Index(fields=["state", "overdue_at"])]

    def __str__(self) -> str:
        return f"{self.task} {self.subject_id}"

    @property
    def queue(self) -> str:
        """The job's queue. Evaluations have their own, so that a long report never holds one up."""
        return "evaluate" if self.task == Task.EVALUATE else "report"

    @property
    def has_failed(self) -> bool:
        return self.state == JobState.FAILED


class Pulse(models.Model):
    """When a worker of this queue last showed that it is alive."""

    queue = models.CharField(max_length=20, primary_key=True)
    at = models.DateTimeField()

    def __str__(self) -> str:
        return self.queue

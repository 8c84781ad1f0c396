from django.apps import AppConfig


class ReportsConfig(AppConfig):
    name = "reports"

    def ready(self) -> None:
        from emclab.jobs.models import Task
        from emclab.jobs.queue import HANDLERS
        from reports.issue_jobs import issue, render_draft
        from reports.recheck import recheck

        HANDLERS[Task.REPORT] = issue
        HANDLERS[Task.DRAFT] = render_draft
        HANDLERS[Task.RECHECK] = recheck

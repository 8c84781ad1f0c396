from django.apps import AppConfig


class ReportsConfig(AppConfig):
    name = "emclab.reports"

    def ready(self) -> None:
        from emclab.jobs.models import Task
        from emclab.jobs.queue import HANDLERS
        from emclab.reports.issuing import issue, render_draft
        from emclab.reports.recheck import recheck

        HANDLERS[Task.REPORT] = issue
        HANDLERS[Task.DRAFT] = render_draft
        HANDLERS[Task.RECHECK] = recheck

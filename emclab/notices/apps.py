from django.apps import AppConfig


class NoticesConfig(AppConfig):
    name = "emclab.notices"

    def ready(self) -> None:
        from emclab.jobs.models import Task
        from emclab.jobs.queue import HANDLERS
        from emclab.notices.outbox import deliver

        HANDLERS[Task.MAIL] = deliver

from django.apps import AppConfig


class VerdictsConfig(AppConfig):
    name = "emclab.verdicts"

    def ready(self) -> None:
        from emclab.jobs.models import Task
        from emclab.jobs.queue import HANDLERS
        from emclab.verdicts.evaluating import evaluate_session

        HANDLERS[Task.EVALUATE] = evaluate_session

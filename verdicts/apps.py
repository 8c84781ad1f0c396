from django.apps import AppConfig


class VerdictsConfig(AppConfig):
    name = "verdicts"

    def ready(self) -> None:
        from emclab.accounts.administration import printed_changed
        from emclab.equipment.registering import changed
        from emclab.jobs.models import Task
        from emclab.jobs.queue import HANDLERS
        from verdicts.evaluating import evaluate_session
        from verdicts.following import follow_printed, follow_register

        HANDLERS[Task.EVALUATE] = evaluate_session
        changed.connect(follow_register)
        printed_changed.connect(follow_printed)

from django.apps import AppConfig


class VerdictsConfig(AppConfig):
    name = "verdicts"

    def ready(self) -> None:
        from emclab.accounts.administration import printed_changed
        from emclab.equipment.register_changes import changed
        from emclab.jobs.models import Task
        from emclab.jobs.queue import HANDLERS
        from verdicts.calibration_changes import follow_register
        from verdicts.evaluation_jobs import evaluate_session
        from verdicts.printed_changes import follow_printed

        HANDLERS[Task.EVALUATE] = evaluate_session
        changed.connect(follow_register)
        printed_changed.connect(follow_printed)

import os
from typing import Any

from celery import Celery
from celery.signals import worker_ready

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "labsite.settings")

app = Celery("emclab", include=["emclab.jobs.tasks"])
app.config_from_object("django.conf:settings", namespace="CELERY")
# For every thread of the web server, not only the one that imports this.
app.set_default()


@worker_ready.connect
def catch_up(**kwargs: Any) -> None:
    from verdicts.evaluation_jobs import catch_up_with_rules

    catch_up_with_rules()

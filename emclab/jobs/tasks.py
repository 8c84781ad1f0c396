from celery import shared_task

from emclab.jobs import queue


@shared_task(name="emclab.run_job")
def run_job(job_id: int) -> None:
    queue.run(job_id)


@shared_task(name="emclab.sweep")
def sweep() -> None:
    queue.sweep()

from celery import shared_task

from emclab.jobs import queue


@shared_task(name="emclab.run_job")
def run_job(job_id: int) -> None:
    queue.run(job_id)


@shared_task(name="emclab.sweep")
def sweep(queue_name: str) -> None:
    queue.show_pulse(queue_name)
    queue.sweep()

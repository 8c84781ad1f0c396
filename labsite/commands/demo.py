"""`emclab demo`: runs a sample lab, or writes one of its reports, apart from any real data."""

import os
import tempfile
import time
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from labsite import processes, startup

if TYPE_CHECKING:
    from labsite.demo.lab import DemoLab

WAIT_AT_MOST_S = 300


def run(options: Namespace) -> int:
    if options.report:
        return startup.exit_status(
            lambda: _write_report(options.report, options.language), when_interrupted=130
        )
    return startup.exit_status(lambda: _serve(options.host, options.port, options.language))


@contextmanager
def _demo_lab(host: str, language: str, web_address: str) -> Iterator[tuple["DemoLab", processes.Supervisor]]:
    """Yield a new demo lab in a temporary folder, with its workers running."""
    with tempfile.TemporaryDirectory(prefix="emclab-demo-") as folder, processes.Supervisor() as supervisor:
        for name in processes.REAL_LAB_SETTINGS:
            os.environ.pop(name, None)
        os.environ.update(EMCLAB_DATA_DIR=folder, EMCLAB_DEMO="1")
        startup.prepare(host)
        supervisor.start(*processes.workers())
        from labsite.demo.lab import DemoLab

        yield DemoLab(partial(_wait_for, supervisor), language, web_address), supervisor


def _wait_for(supervisor: processes.Supervisor, condition: Callable[[], bool]) -> None:
    from emclab.jobs.models import Job, JobState

    deadline = time.monotonic() + WAIT_AT_MOST_S
    while not condition():
        # The job that the demo holds back has failed without an attempt.
        failed_job = Job.objects.filter(state=JobState.FAILED, attempts__gt=0).first()
        if failed_job:
            raise processes.CannotRun(f"A worker failed: {failed_job.error}")
        if time.monotonic() > deadline:
            raise processes.CannotRun(f"The workers did not finish within {WAIT_AT_MOST_S} s.")
        supervisor.watch(0.1)


def _write_report(path: Path, language: str) -> None:
    if path.is_dir() or not os.access(path.parent, os.W_OK):
        raise processes.CannotRun(f"Cannot write {path}: name a file in a folder that you may write to.")
    with _demo_lab("127.0.0.1", language, "http://127.0.0.1:8000") as (lab, _supervisor):
        from emclab import blobs

        report = lab.issue_report()
        path.write_bytes(blobs.get(report.pdf.sha256))
        print(f"Wrote report {report.number} ({report.verdict}, from generated data) to {path}")


def _serve(host: str, port: int, language: str) -> None:
    print("Building a sample lab from generated data…", flush=True)
    with (
        processes.listen(host, port) as listener,
        _demo_lab(host, language, startup.address(listener)) as (lab, supervisor),
    ):
        supervisor.start(processes.web_server(listener))
        lab.add_sessions_in_every_state()
        print("\nUser name       Password (shown only now)")
        for role, password in lab.passwords.items():
            print(f"{role.value:15} {password}")
        print(
            f"\nThe demo is at {startup.address(listener)}/ (Ctrl-C stops it and deletes its data)",
            flush=True,
        )
        while True:
            supervisor.watch(0.5)

"""`emclab serve`: runs the web server and the workers, or one of them."""

import os
import sys
from argparse import Namespace

from django.conf import settings
from django.urls import reverse

from labsite import processes, startup


def run(options: Namespace) -> int:
    if options.only in (None, "web"):
        return startup.exit_status(lambda: _serve(options.host, options.port, with_workers=not options.only))
    return startup.exit_status(lambda: _exec_part(options.only))


def _exec_part(part: str) -> None:
    """Replace this process with the scheduler or a worker.

    Whatever started it, such as Docker, then also stops and restarts it.
    """
    startup.open_lab()
    command = processes.SCHEDULER if part == "scheduler" else processes.worker(part)
    os.execv(sys.executable, command.argv)


def _serve(host: str, port: int, *, with_workers: bool) -> None:
    with processes.listen(host, port) as listener, processes.Supervisor() as supervisor:
        startup.prepare(host)
        from emclab.accounts.administration import first_start_key, has_administrator

        supervisor.start(processes.web_server(listener))
        if with_workers:
            supervisor.start(*processes.workers())
        address = startup.address(listener)
        print(f"Data folder: {settings.EMCLAB_DATA_DIR}")
        if not has_administrator():
            link = reverse("first-start", args=[first_start_key()])
            print(f"Create the first administrator at {address}{link}")
        print(f"emclab is at {address}/ (Ctrl-C stops it)", flush=True)
        while True:
            supervisor.watch(0.5)

from argparse import Namespace

from django.conf import settings
from django.urls import reverse

from emclab.labsite import processes, startup


def run(options: Namespace) -> int:
    return startup.exit_status(lambda: _serve(options.host, options.port))


def _serve(host: str, port: int) -> None:
    with processes.listen(host, port) as listener, processes.Supervisor() as supervisor:
        startup.prepare(host)
        from emclab.accounts.administration import first_start_key, has_administrator

        supervisor.start(processes.web_server(listener), *processes.workers())
        address = startup.address(listener)
        print(f"Data folder: {settings.EMCLAB_DATA_DIR}")
        if not has_administrator():
            link = reverse("first-start", args=[first_start_key()])
            print(f"Create the first administrator at {address}{link}")
        print(f"emclab is at {address}/ (Ctrl-C stops it)", flush=True)
        while True:
            supervisor.watch(0.5)

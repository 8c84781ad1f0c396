"""Tries the session cases in a throw-away lab, in a process of its own: they need a database."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence

from emclab.kinds.schema import Json
from labsite.processes import REAL_LAB_SETTINGS, CannotRun, Command


def outcomes_of(jobs: Sequence[Json]) -> list[list[Json]]:
    """Return the outcomes of each job, as `try_job` gives them."""
    if not jobs:
        return []
    environment = {name: value for name, value in os.environ.items() if name not in REAL_LAB_SETTINGS}
    with tempfile.TemporaryDirectory(prefix="emclab-validate-") as folder:
        process = subprocess.run(
            Command("trial lab", [__name__]).argv,
            input=json.dumps(jobs),
            env=environment | {"EMCLAB_DATA_DIR": folder},
            capture_output=True,
            text=True,
            check=False,
        )
    if process.returncode:
        raise CannotRun(f"The cases for whole sessions could not be run.\n{process.stderr}")
    outcomes: list[list[Json]] = json.loads(process.stdout)
    return outcomes


def _main() -> None:
    from django.core.management import call_command

    from labsite.startup import open_lab

    open_lab()
    call_command("migrate", interactive=False, verbosity=0)
    from labsite.validation.trial_job import new_staff, try_job

    staff = new_staff()
    print(json.dumps([try_job(staff, job) for job in json.load(sys.stdin)]))


if __name__ == "__main__":
    _main()

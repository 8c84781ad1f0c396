"""Rows that need real processes."""

import http.client
import json
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.timers import Result
from tests.lab import reading
from tests.running import EMCLAB, Server
from tests.services.live import LiveLab, together
from tests.services.servers import Postgres, Redis, wait_for
from tests.source import ROOT

TECHNICIANS, READINGS, POLL_S = 20, 15, 0.1
EVALUATIONS = 200


def _type_readings(lab, number):
    """With the standard library's client, which takes the least from the server's two cores."""
    link = http.client.HTTPConnection(lab.url.removeprefix("http://"))
    headers = {
        "Authorization": f"Token {lab.tokens[f'technician{number}']}",
        "Content-Type": "application/json",
    }
    test, bare, whole = 2 * number + 1, [], []

    def ask(route, body=None):
        link.request("POST" if body else "GET", f"/api/v1/{route}/", body and json.dumps(body), headers)
        answer = json.load(response := link.getresponse())
        assert response.status < 300, answer
        return answer

    for index in range(READINGS):
        began = time.perf_counter()
        ask("lab")
        bare.append((saving := time.perf_counter()) - began)
        ask("entries", {"test": test, "table": "readings", "row": reading(frequency_mhz=2 + index)})
        while not ask(f"tests/{test}/result")["result"]:
            time.sleep(POLL_S)
        whole.append(time.perf_counter() - saving)
    return whole, bare


def saving_under_load():
    with tempfile.TemporaryDirectory() as folder:
        lab = LiveLab(Path(folder)).seed(TECHNICIANS, TECHNICIANS)
        with Server(lab.folder) as server:
            lab.url = server.url
            wait_for(lambda: len(lab.sql("select * from jobs_pulse")) == 2)
            times = np.array(
                together([partial(_type_readings, lab, number) for number in range(TECHNICIANS)])
            )
    yield Result("Saving a reading to its verdict, p95", *np.percentile(times * 1000, 95, axis=(0, 2)), 5)


WITH_SCANS = """
from emclab.accounts.models import User
from labsite.demo import scans
from measurements import entering, uploads
from measurements.models import Test
user, scan = User.objects.get(username="technician"), scans.conducted("bench", 49)
for test in Test.objects.filter(kind="conducted"):
    scan.seek(0)
    file = uploads.add_upload(user, test.session, scan).pk
    entering.add_entries(user, test, "scans", [{"line": line, "file": file} for line in "LN"])
"""


def _evaluations_a_second(postgres, workers):
    with tempfile.TemporaryDirectory() as folder, Redis() as redis:
        lab = LiveLab(Path(folder), DATABASE_URL=postgres.new_database(), REDIS_URL=redis.url)
        # The first 20 warm the workers up, and are not counted.
        lab.seed(EVALUATIONS + 20)
        subprocess.run(
            [sys.executable, ROOT / "manage.py", "shell", "-v0", "-c", WITH_SCANS],
            env=lab.environment,
            check=True,
        )
        command = [EMCLAB, "serve", "--only", "evaluate"]
        running = [
            subprocess.Popen(command, env=lab.environment, stdout=subprocess.DEVNULL) for _ in range(workers)
        ]
        try:
            wait_for(lambda: not lab.sql("select 1 from jobs_job where state != 'done'"), 600, every=2)
        finally:
            for worker in running:
                worker.kill()
                worker.wait()
        made = lab.sql(f"select created_at from verdicts_evaluation order by 1 desc limit {EVALUATIONS + 1}")
        return EVALUATIONS / (made[0][0] - made[-1][0]).total_seconds()


def two_workers():
    with Postgres() as postgres:
        rates = [_evaluations_a_second(postgres, workers) for workers in (2, 1)]
    yield Result("200 evaluations on Redis, two workers", *rates, 1.6, "a second", at_least=True)

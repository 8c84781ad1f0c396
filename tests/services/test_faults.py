"""Faults on one machine: `emclab serve` on SQLite and the filesystem broker."""

import resource
import socket
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest
import requests

from tests.lab import RECORD
from tests.pdfs import signature_of
from tests.running import Server
from tests.services.live import LiveLab, kill, together
from tests.services.servers import wait_for


@pytest.fixture
def start(tmp_path):
    """Seeds a lab, and gives it with a way to start its server."""

    def seeded(sessions=1, technicians=0, **variables):
        lab = LiveLab(tmp_path, **variables).seed(sessions, technicians)

        def serve():
            servers.append(server := Server(tmp_path, **variables).__enter__())
            lab.url = server.url
            wait_for(lambda: requests.get(f"{lab.url}/health/", timeout=30).ok, every=0.5)
            return server

        return lab, serve

    servers = []
    yield seeded
    for server in servers:
        server.__exit__()


def kill_while_running(lab, server, task):
    workers = [
        pid for pid in server.descendants() if f"--queues\0{task}" in Path(f"/proc/{pid}/cmdline").read_text()
    ]
    ((job,),) = wait_for(
        lambda: lab.sql(f"select id from jobs_job where state = 'running' and task = '{task}'"), every=0.002
    )
    kill(workers)
    assert lab.sql(f"select state from jobs_job where id = {job}") == [("running",)]
    return job


def test_a_worker_killed_while_evaluating_and_while_rendering(start, tmp_path):
    lab, serve = start()
    server = serve()
    rows = "".join(f"{0.15 + n * 2e-5:.5f},20\n" for n in range(1_492_501))
    file = {"file": ("scan.csv", f"Frequency (MHz),Peak (dBuV)\n{rows}")}
    upload = lab.ok("technician", "POST", "uploads", data={"session": 1}, files=file).json()["id"]
    wait_for(lambda: not lab.sql("select 1 from jobs_job where state != 'done'"))
    # Enough to keep the worker busy for seconds.
    scans = [{"line": line, "file": upload, "offset_db": -n} for line in "LN" for n in range(6)]
    test = RECORD | {"tested_on": "2024-05-06", "session": 1, "kind": "conducted", "port": 1}
    lab.ok("technician", "POST", "tests", json=test | {"document": {"scans": scans}})
    jobs = [kill_while_running(lab, server, "evaluate")]
    assert lab.standing(1)["verdict"] == "pass"
    lab.approve(1, lab.submit(1))
    jobs.append(kill_while_running(lab, server, "report"))
    assert "Signature is Valid" in signature_of(lab.pdf(1), tmp_path)
    assert lab.sql(f"select attempts from jobs_job where id in {tuple(jobs)}") == [(2,), (2,)]
    lab.assert_intact()


def test_the_whole_server_killed_loses_nothing_that_it_acknowledged(start):
    lab, serve = start(2)
    server, acknowledged = serve(), []
    lab.approve(2, lab.submit(2))

    def type_until_it_dies():
        with pytest.raises(requests.RequestException):
            while True:
                acknowledged.append(lab.add_reading(1).json()["id"])

    def pull_the_plug():
        wait_for(lambda: len(acknowledged) > 10)
        kill([server.process.pid, *server.descendants()])

    together([type_until_it_dies, type_until_it_dies, pull_the_plug])
    serve()
    assert set(acknowledged) <= {pk for (pk,) in lab.sql("select id from measurements_entry")}
    assert (lab.standing(1)["verdict"], lab.pdf(1)[:4]) == ("pass", b"%PDF")
    lab.assert_intact()


def test_a_message_delivered_twice_issues_once(start):
    lab, serve = start()
    serve()
    pdf = lab.issue(1)
    ((job,),) = lab.sql("select id from jobs_job where task = 'report'")
    resend = f"from labsite.celery import app; app.send_task('emclab.run_job', [{job}], queue='report')"
    subprocess.run([sys.executable, "-c", resend], env=lab.environment, check=True)
    # A second job for the same report, which the worker takes after the repeated message.
    lab.ok("qa", "POST", "reports/1/issue")
    wait_for(
        lambda: (
            lab.sql("select attempts from jobs_job where task = 'report' and state = 'done'") == [(1,), (1,)]
        )
    )
    assert (lab.pdf(1), lab.sql("select count(*) from reports_signedpdf")) == (pdf, [(1,)])


def test_a_full_disk_is_refused_and_leaves_no_trace(start):
    lab, serve = start()
    server = serve()
    entries = lab.sql("select count(*) from measurements_entry")

    def limit_files(size):
        for pid in server.descendants():
            resource.prlimit(pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    # The kernel now refuses every write to a file, as it does on a full disk.
    limit_files(0)
    file = {"file": ("scan.csv", "Frequency (MHz),Peak (dBuV)\n1,20\n2,20\n")}
    for refused in (
        lab.add_reading(1),
        lab.send("technician", "POST", "uploads", data={"session": 1}, files=file),
    ):
        assert (refused.status_code, "disk is full" in refused.text) == (503, True)
    assert requests.get(f"{lab.url}/health/?only=disk", timeout=30).json() == {"disk": "fault"}
    limit_files(resource.RLIM_INFINITY)
    assert lab.sql("select count(*) from measurements_entry") == entries
    assert lab.add_reading(1).ok
    assert lab.issue(1).startswith(b"%PDF")
    lab.assert_intact()


def test_a_silent_time_stamp_server_issues_nothing_and_says_why(start):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        lab, serve = start(EMCLAB_TIME_STAMP_URL=f"http://127.0.0.1:{silent.getsockname()[1]}/")
        serve()
        lab.approve(1, lab.submit(1))
        wait_for(lambda: lab.ok("qa", "GET", "reports/1/job").json()["state"] == "failed", every=0.5)
    assert "time-stamp server" in lab.ok("qa", "GET", "reports/1/job").json()["error"]
    assert lab.ok("owner", "GET", "reports").json()["results"] == []


def test_a_job_that_always_fails_is_tried_three_times_and_shown(start, tmp_path):
    lab, serve = start()
    serve()
    # A file where the folder of stored files should be: the PDF can never be written.
    (tmp_path / "data/files").write_text("")
    lab.approve(1, lab.submit(1))
    wait_for(lambda: lab.ok("qa", "GET", "reports/1/job").json()["state"] == "failed", every=0.5)
    job = lab.ok("qa", "GET", "reports/1/job").json()
    assert (job["attempts"], "Not a directory" in job["error"]) == (3, True)
    (tmp_path / "data/files").unlink()
    lab.ok("qa", "POST", "reports/1/issue")
    assert lab.pdf(1).startswith(b"%PDF")


def test_twenty_technicians_save_at_once_on_sqlite(start):
    lab, serve = start(10, 20)
    server = serve()

    def type_ten(number):
        return [
            lab.add_reading(number % 10 + 1, f"technician{number}", level_db=n).status_code for n in range(10)
        ]

    assert together([partial(type_ten, number) for number in range(20)]) == [[201] * 10] * 20
    assert [lab.standing(session)["verdict"] for session in range(1, 11)] == ["pass"] * 10
    assert "locked" not in server.output
    lab.assert_intact()

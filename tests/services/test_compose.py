"""The commands that docker-compose.yml names, as plain processes on PostgreSQL and Redis."""

import re
import secrets
import shlex
import subprocess
import sys
import time
from functools import partial

import pytest
import requests
import yaml

from tests.pdfs import signature_of
from tests.running import EMCLAB
from tests.services.live import LiveLab, together
from tests.services.servers import Redis, free_port, wait_for
from tests.source import ROOT

SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
OURS = {name: service for name, service in SERVICES.items() if "build" in service}
PASSWORD = secrets.token_hex()
BATCH = range(11, 61)


def filled(text):
    """As Compose fills in variables, when only the two passwords are set."""
    return re.sub(r"\$\{\w+:(?:-([^}]*)|\?[^}]*)\}", lambda m: PASSWORD if m[1] is None else m[1], text)


def on_loopback(words, port):
    programs = {"emclab": str(EMCLAB), "python": sys.executable}
    return [
        programs.get(word, word).replace("0.0.0.0", "127.0.0.1").replace("8000", str(port)) for word in words
    ]


@pytest.fixture(scope="module")
def redis():
    with Redis(list(map(filled, SERVICES["redis"]["command"])), PASSWORD) as server:
        yield server


@pytest.fixture(scope="module")
def live(postgres, redis, tmp_path_factory):
    variables = {name: filled(value) for name, value in SERVICES["web"]["environment"].items()}
    variables |= {"DATABASE_URL": postgres.new_database(), "REDIS_URL": redis.url}
    lab = LiveLab(tmp_path_factory.mktemp("compose"), **variables).seed(BATCH[-1])
    lab.port = free_port()
    lab.url = f"http://127.0.0.1:{lab.port}"
    processes = [
        subprocess.Popen(on_loopback(shlex.split(service["command"]), lab.port), env=lab.environment)
        for service in OURS.values()
        for _ in range(2 if service is SERVICES["report"] else service.get("deploy", {}).get("replicas", 1))
    ]
    try:
        wait_for(lambda: lab.emclab("doctor").returncode == 0)
        yield lab
        assert [process.poll() for process in processes] == [None] * 6
        lab.assert_intact()
    finally:
        for process in processes:
            process.terminate()
        for process in processes:
            process.wait(30)


def test_the_file_pins_its_images_and_publishes_only_the_web_server():
    schema = ["--builtin-schema", "vendor.compose-spec", ROOT / "docker-compose.yml"]
    subprocess.run([EMCLAB.with_name("check-jsonschema"), *schema], check=True)
    dockerfile = (ROOT / "Dockerfile").read_text()
    images = [
        *(s["image"] for s in SERVICES.values() if "image" in s),
        re.match(r"FROM (\S+)", dockerfile)[1],
    ]
    assert all(re.search(r":\d+\.\d+", image) for image in images)
    assert {name: s["ports"] for name, s in SERVICES.items() if "ports" in s} == {
        "web": ["127.0.0.1:8000:8000"]
    }
    assert all("healthcheck" in s and s.get("user", "emclab") != "root" for s in SERVICES.values())
    assert "\nUSER emclab\n" in dockerfile
    assert not re.search(r"(POSTGRES|REDIS)_PASSWORD:-", (ROOT / "docker-compose.yml").read_text())


def test_the_health_checks_pass_and_the_main_job_runs(live, tmp_path):
    for service in OURS.values():
        subprocess.run(
            on_loopback(service["healthcheck"]["test"][1:], live.port), env=live.environment, check=True
        )
    assert live.add_reading(1, level_db=57).ok
    assert live.standing(1)["verdict"] == "fail"
    assert "Signature is Valid" in signature_of(live.issue(1), tmp_path)


def test_redis_stopped_then_back_and_empty(live, redis):
    version = live.submit(3)
    redis.crash()
    began = time.monotonic()
    assert live.add_reading(2, level_db=57).ok
    assert time.monotonic() - began < 10
    report = live.approve(3, version).json()["id"]
    health = requests.get(f"{live.url}/health/", timeout=30)
    assert (health.status_code, health.json()["broker"]) == (503, "fault")
    time.sleep(8)
    redis.start()
    assert (live.standing(2)["verdict"], live.pdf(report)[:4]) == ("fail", b"%PDF")


def test_postgresql_restarted_while_a_report_is_rendered(live, postgres):
    assert live.add_reading(4, level_db=57).ok
    report = live.approve(5, live.submit(5)).json()["id"]
    wait_for(lambda: live.sql("select 1 from jobs_job where task = 'report' and state = 'running'"))
    postgres.crash()
    assert live.add_reading(4).status_code == 503
    time.sleep(8)
    postgres.start()
    assert (live.standing(4)["verdict"], live.pdf(report)[:4]) == ("fail", b"%PDF")


def test_two_approvals_at_once_make_one_report(live):
    version = live.submit(6)
    answers = together([partial(live.approve, 6, version, who) for who in ("qa", "both", "qa", "both")])
    assert sorted(answer.status_code for answer in answers) == [201, 409, 409, 409]


@pytest.mark.parametrize(("session", "delay_s"), [(7, 0), (8, 0.2), (9, 0.4), (10, 1.5)])
def test_an_edit_against_an_approval_never_changes_what_was_approved(live, session, delay_s):
    version = live.submit(session)

    def return_and_edit():
        time.sleep(delay_s)
        live.send("both", "POST", f"sessions/{session}/return", json={"reason": "One more"})
        return live.add_reading(session, level_db=70)

    approval, edit = together([partial(live.approve, session, version), return_and_edit])
    assert sorted([approval.status_code, edit.status_code]) == [201, 409]
    assert live.standing(session)["verdict"] == ("pass" if approval.ok else "fail")


def test_fifty_reports_issued_together_have_unique_numbers_and_no_gaps(live):
    versions = {session: live.submit(session) for session in BATCH}
    reports = [
        answer.json() for answer in together([partial(live.approve, *item) for item in versions.items()])
    ]
    assert len({live.pdf(report["id"], 600) for report in reports}) == 50
    serials = [serial for (serial,) in live.sql("select serial from reports_report order by serial")]
    assert serials == list(range(1, len(serials) + 1))

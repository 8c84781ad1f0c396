"""A lab that issued reports with version 0.1.0 upgrades. `doubtful_passes/seed.py` says what it holds."""

import json
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest

from tests.running import EMCLAB, environment

# In a process of its own, since it needs that folder's database.
UPGRADE = """
import json
from labsite import startup
startup.prepare("testserver")
from django.test import Client
from emclab.accounts.models import User
from emclab.jobs import queue
from emclab.jobs.models import Job
from labsite.records.integrity import problems
from measurements.models import Session
from verdicts.evaluation_jobs import catch_up_with_rules
from verdicts.standing import standing_of

client = Client()
client.force_login(User.objects.get(username="qa"), "emclab.accounts.second_factor.Backend")
read_version = Session.objects.get(eut__model="In review").data_version
catch_up_with_rules()
client.get("/reports/recheck/")
for job in Job.objects.filter(state="queued"):
    queue.run(job.pk)
for session in Session.objects.all():
    assert client.get(f"/sessions/{session.pk}/review/").status_code == 200
print(json.dumps({
    "page": client.get("/reports/recheck/").text,
    "verdicts": {session.eut.model: standing_of(session).verdict for session in Session.objects.all()},
    "needs_a_fresh_review": Session.objects.get(eut__model="In review").data_version > read_version,
    "problems": list(map(str, problems())),
}))
"""
REASONS = {
    "Exempted": "did not recover",
    "Waived": "It looked odd",
    "Narrow": "0.2 kHz",
    "Reopened": "0.2 kHz",
    "Overloaded": "overloaded",
    "Lost": "600 s",
    "Early": "received on 2024-06-01",
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("upgraded")
    with tarfile.open(Path(__file__).with_name("doubtful_passes") / "0.1.0.tar.xz") as packed:
        packed.extractall(folder, filter="data")
    return folder


@pytest.fixture(scope="module")
def upgraded(folder):
    printed = subprocess.check_output([sys.executable, "-c", UPGRADE], env=environment(folder))
    return json.loads(printed.splitlines()[-1])


def test_open_sessions_are_judged_again_and_issued_ones_stay(upgraded):
    changed = {model: verdict for model, verdict in upgraded["verdicts"].items() if verdict != "pass"}
    assert changed == {"Reopened": "inconclusive", "In review": "inconclusive", "Joined": "incomplete"}
    assert (upgraded["needs_a_fresh_review"], upgraded["problems"]) == (True, [])


def test_the_page_lists_each_report_that_would_not_pass(upgraded):
    no_pass, unprinted = upgraded["page"].split('id="no-pass"')[1].split('id="unprinted"')
    for model, reason in REASONS.items():
        assert reason in no_pass.split(f"maker {model}")[1].split("</tr>")[0], model
    assert ("Undescribed" in no_pass, "Undescribed" in unprinted) == (False, True)
    assert ("Honest" in upgraded["page"], "Withdrawn" in no_pass) == (False, False)


def test_the_command_lists_the_same(folder, upgraded):
    command = [EMCLAB, "recheck", "--json", "--language", "en"]
    process = subprocess.run(command, env=environment(folder), capture_output=True, check=False)
    reasons = {report["product"]: " ".join(report["reasons"]) for report in json.loads(process.stdout)}
    assert process.returncode == 1
    assert (reasons.pop("Test maker Honest"), reasons.pop("Test maker Undescribed")) == ("", "")
    for model, reason in REASONS.items():
        assert reason in reasons.pop(f"Test maker {model}"), model
    assert reasons == {}

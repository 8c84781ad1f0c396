import json
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest

from tests.running import environment

ARCHIVES = sorted(Path(__file__).parent.glob("*.tar.xz"))
# In a process of its own, since it needs that folder's database.
OPEN = """
import hashlib, json
from labsite import startup
startup.prepare("testserver")
from django.test import Client
from emclab.accounts.models import User
from emclab.kinds.registry import KINDS
from emclab.kinds.schema import parse
from labsite.records.integrity import problems
from measurements.models import Session, Test
from reports.models import Report
from verdicts.evaluation_jobs import evaluate_session
from verdicts.standing import standing_of

assert list(problems()) == []
client = Client()
client.force_login(User.objects.get(is_qa_manager=True), "emclab.accounts.second_factor.Backend")

def get(path):
    response = client.get(path)
    assert response.status_code == 200, path
    return response.getvalue()

for session in Session.objects.all():
    evaluate_session(session.pk)
    for page in ("", "review/", "export/"):
        get(f"/sessions/{session.pk}/{page}")
for test in Test.objects.all():
    get(f"/tests/{test.pk}/")
issued = Report.objects.filter(pdf__isnull=False)
assert all(get(f"/reports/{report.pk}/xlsx/") for report in issued)
for report in issued:
    for test in report.snapshot["tests"]:
        parse(KINDS[test["kind"]].document, test["document"])
print(json.dumps({
    "verdicts": {session.pk: standing_of(session).verdict for session in Session.objects.all()},
    "pdfs": {report.pk: hashlib.sha256(get(f"/reports/{report.pk}/pdf/")).hexdigest() for report in issued},
}))
"""


def test_there_is_a_folder_to_open():
    assert ARCHIVES


@pytest.mark.parametrize("archive", ARCHIVES, ids=lambda path: path.name)
def test_a_released_versions_data_folder_opens_whole(archive, tmp_path):
    with tarfile.open(archive) as packed:
        packed.extractall(tmp_path, filter="data")
    printed = subprocess.check_output([sys.executable, "-c", OPEN], env=environment(tmp_path))
    assert json.loads(printed.splitlines()[-1]) == json.loads((tmp_path / "expected.json").read_text())

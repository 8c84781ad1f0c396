"""The snapshot's model keeps what is stored, and reads what older versions stored."""

import json
import sqlite3
import tarfile
from contextlib import closing
from pathlib import Path

import pytest
from pydantic import ValidationError

from emclab.digests import digest
from emclab.jobs import queue
from emclab.jobs.models import Task
from measurements import data_entry, sessions
from reports import amendments
from reports.contents import compose_contents
from reports.models import Report, SignedPdf
from reports.replacements import replacement_of
from reports.snapshot_format import SNAPSHOT_FORMAT, Snapshot, UnknownFormat
from reports.snapshots import take_snapshot
from tests.whole_job import Job
from verdicts.export import export_of

STORED = Path(__file__).parents[1] / "stored"
ADDED_BY_FORMAT_2 = ("deviations", "removed_tests", "removed_places", "plan_findings", "claims")


@pytest.fixture(scope="module", params=["0.1.0.tar.xz", "doubtful_passes/0.1.0.tar.xz"])
def format_1_reports(request, tmp_path_factory):
    """The snapshot and its hash, for each report in a data folder of version 0.1.0."""
    folder = tmp_path_factory.mktemp("stored")
    with tarfile.open(STORED / request.param) as archive:
        archive.extract("data/emclab.sqlite3", folder, filter="data")
    with closing(sqlite3.connect(folder / "data/emclab.sqlite3")) as database:
        rows = database.execute("SELECT snapshot, snapshot_sha256 FROM reports_report").fetchall()
    assert rows
    return [(json.loads(text), sha256) for text, sha256 in rows]


def test_format_1_loads_whole_and_stays_as_it_was_stored(format_1_reports):
    for stored, sha256 in format_1_reports:
        snapshot = Snapshot.load(stored)
        assert (snapshot.format, digest(stored)) == (1, sha256)
        written = snapshot.as_json()
        for name in ADDED_BY_FORMAT_2:
            del written[name]
        for test in written["tests"]:
            assert test.pop("tested_by") == [stored["signatories"]["submitted"]["name"]]
        assert json.dumps(written) == json.dumps(stored)


def test_format_1_has_contents(format_1_reports):
    for stored, _sha256 in format_1_reports:
        contents = compose_contents(Snapshot.load(stored))
        assert contents.cover.conclusion.verdict == stored["verdict"]
        assert len(contents.sections) == len(stored["tests"])


def test_an_amendment_keeps_of_format_1_only_what_it_stored(format_1_reports):
    for stored, _sha256 in format_1_reports:
        snapshot = Snapshot.load(stored)
        before = replacement_of("EMC-2024-0001", "A typo", snapshot, snapshot).as_json()["before"]
        assert before["deviations"] is None
        for test, kept in zip(stored["tests"], before["tests"], strict=True):
            assert kept | {"result": test["result"], "plot": test["plot"]} == test


def test_an_amendment_of_format_1_names_the_parts_that_changed(format_1_reports):
    stored, _sha256 = format_1_reports[0]
    test = {"kind": "radiated", "port_name": None, "mode": "normal", "is_retest": False}
    replaces = {
        "name": "EMC-2024-0001",
        "reason": "A typo",
        "parts": ["customer"],
        "tests": [test | {"before": "fail", "after": None}],
    }
    snapshot = Snapshot.load(stored | {"replaces": replaces, "eut": stored["eut"] | {"is_ups": False}})
    assert snapshot.as_json()["replaces"] == replaces
    amendment = compose_contents(snapshot).amendment
    assert amendment.summary == ["Customer", "Radiated emissions · Enclosure: Fail → Not tested"]
    assert amendment.changes == []


def test_the_model_stores_the_export_unchanged(lab):
    job = Job(lab)
    sessions.save_session(lab.technician, job.session, {"limit_sets": ["fcc-15.107-b"]})
    job.conducted("41.23")
    standing = lab.standing(job.session)
    export, stored = export_of(standing), take_snapshot(standing).as_json()
    for test in stored["tests"]:
        del test["plot"]
    assert json.dumps({name: stored[name] for name in export}, sort_keys=True) == json.dumps(
        export, sort_keys=True
    )
    assert "number" not in stored


def test_a_stored_snapshot_is_written_back_as_the_same_json(lab):
    job = Job(lab)
    data_entry.remove_test(lab.technician, job.conducted("61.37"), "It looked odd")
    job.conducted(equipment_setup=None)
    amendments.amend(lab.qa_manager, job.issue(), "A typo")
    job.issue()
    for report in Report.objects.all():
        written = report.load_snapshot().as_json()
        assert json.dumps(written, sort_keys=True) == json.dumps(report.snapshot, sort_keys=True)
        assert (written["format"], digest(written)) == (SNAPSHOT_FORMAT, report.snapshot_sha256)
        assert written["tests"][0]["equipment"] == {}


def test_a_field_that_the_format_lacks_is_an_error(lab):
    stored = lab.approve(lab.submit(lab.measured())).snapshot
    with pytest.raises(ValidationError, match="colour"):
        Snapshot.load(stored | {"eut": stored["eut"] | {"colour": "Grey"}})


@pytest.mark.parametrize("stored", [{"format": SNAPSHOT_FORMAT + 1}, {}])
def test_an_unknown_format_is_refused(stored):
    with pytest.raises(UnknownFormat, match=r"reads formats 1 to 2\. Upgrade emclab"):
        Snapshot.load(stored)


def test_a_report_in_a_later_format_is_not_issued_and_its_session_says_why(lab):
    report = lab.approve(lab.submit(lab.measured()))
    later = report.snapshot | {"format": 3}
    Report._base_manager.update(snapshot=later, snapshot_sha256=digest(later))
    queue.run(queue.latest_job(Task.REPORT, report.pk).pk)
    assert not SignedPdf.objects.exists()
    page = lab.client(lab.qa_manager).get(f"/sessions/{report.session_id}/reports/")
    assert (page.status_code, "has format 3" in page.text) == (200, True)

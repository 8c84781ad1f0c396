import zipfile

import psycopg
import pytest

from tests.running import Server
from tests.services.live import LiveLab, together


def test_a_running_lab_moves_from_sqlite_to_postgresql_and_back(tmp_path_factory, postgres):
    first = LiveLab(tmp_path_factory.mktemp("first")).seed(3)
    with Server(first.folder) as server:
        first.url = server.url
        file = {"file": ("scan.csv", "Frequency (MHz),Peak (dBuV)\n1,-0.0\n2,20\n")}
        first.ok("technician", "POST", "uploads", data={"session": 1}, files=file)
        pdf, export = first.issue(1), first.ok("qa", "GET", "sessions/1/export").json()
        backup = first.folder / "lab.zip"
        done, statuses = together(
            [
                lambda: first.emclab("backup", backup),
                lambda: {first.add_reading(2).status_code for _ in range(60)},
            ]
        )
        assert (done.returncode, statuses) == (0, {201})
        assert "not empty" in first.emclab("restore", backup).stderr

    for session, variables in [(2, {"DATABASE_URL": postgres.new_database()}), (3, {})]:
        moved = LiveLab(tmp_path_factory.mktemp("moved"), **variables)
        assert "intact" in moved.emclab("restore", backup).stdout
        with Server(moved.folder, **variables) as server:
            moved.url, moved.tokens = server.url, first.tokens
            assert (moved.pdf(1), moved.ok("qa", "GET", "sessions/1/export").json()) == (pdf, export)
            assert moved.add_reading(session).ok
            moved.issue(session)
            assert moved.sql(
                "select count(distinct signer), max(serial) from reports_signedpdf, reports_report"
            ) == [(1, session)]
            backup = moved.folder / "lab.zip"
            assert moved.emclab("backup", backup).returncode == 0
        for name in ("self-signed.p12", "secret-key"):
            assert (moved.folder / "data" / name).read_bytes() == (first.folder / "data" / name).read_bytes()
        moved.assert_intact()
        if variables:
            with pytest.raises(psycopg.Error, match="append-only"):
                moved.sql("delete from accounts_auditentry")


def test_a_damaged_backup_restores_nothing(tmp_path_factory):
    lab, empty = LiveLab(tmp_path_factory.mktemp("lab")).seed(1), LiveLab(tmp_path_factory.mktemp("empty"))
    assert "no lab" in empty.emclab("backup", empty.folder / "none.zip").stderr
    lab.emclab("backup", backup := lab.folder / "lab.zip")
    with zipfile.ZipFile(backup) as archive:
        at = archive.getinfo("tables/accounts.auditentry.jsonl").header_offset + 200
    data = backup.read_bytes()
    for damaged in (data[:-100], data[:at] + bytes([data[at] ^ 255]) + data[at + 1 :]):
        backup.write_bytes(damaged)
        assert "not a whole backup" in empty.emclab("restore", backup).stderr
    assert empty.sql("select name from sqlite_master") == []


def test_serve_backs_up_before_it_migrates_and_that_backup_restores(tmp_path_factory):
    lab = LiveLab(tmp_path_factory.mktemp("lab")).seed(1)
    lab.emclab("manage", "migrate", "reports", "zero")
    with Server(lab.folder):
        (backup,) = (lab.folder / "data").glob("before-upgrade-*.zip")
    restored = LiveLab(tmp_path_factory.mktemp("restored"))
    assert "intact" in restored.emclab("restore", backup).stdout
    assert restored.sql(
        "select count(*) from measurements_entry union all select count(*) from reports_report"
    ) == [(5,), (0,)]

import json
import subprocess
import sys

import pytest

from labsite.cli import main
from tests.kinds.emissions.documents import conducted, reading

PASSING = conducted(readings=[reading()])
FAILING = conducted(readings=[reading(level=60), reading(detector="AV")])


@pytest.fixture
def run(tmp_path, capsys):
    def run(content, *options):
        path = tmp_path / "test.json"
        if content is not None:
            path.write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())
        status = main(["evaluate", str(path), *options])
        out, err = capsys.readouterr()
        return status, json.loads(out) if "--json" in options else out + err

    return run


@pytest.mark.parametrize(
    ("content", "status"),
    [
        (PASSING, 0),
        ([PASSING, conducted(signal_port=True)], 0),
        ([PASSING, FAILING], 1),
        (conducted(), 1),
        ([FAILING, {"kind": "other"}], 2),
    ],
)
def test_exit_status(run, content, status):
    assert run(content)[0] == run(content, "--json")[0] == status


def test_a_list_keeps_its_order_and_an_invalid_document_spoils_no_other(run):
    repeated = json.dumps(PASSING).replace('"level_db": 30', '"level_db": 90, "level_db": 30')
    _, results = run(f"[{json.dumps(FAILING)}, 5, {repeated}, {json.dumps(PASSING)}]".encode(), "--json")
    assert [result.get("verdict") for result in results] == ["fail", None, None, "pass"]
    assert results[2]["error"].startswith("readings.0.level_db: ")
    assert all(finding["clause"] and finding["reason"] for finding in results[0]["findings"])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
def test_files_saved_by_windows_tools_are_read(run, encoding):
    assert run(json.dumps(PASSING).encode(encoding))[0] == 0


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "does not exist"),
        (b'{"kind":\n conducted}', "Line 2"),
        (b"[]", "no documents"),
        ('{"kind": "传导"}'.encode("gbk"), "UTF-8"),
        (b"[" * 200_000, "nested"),
        (b"1e99999999999999999999999", "too large"),
        (json.dumps(conducted(readings=[reading(level=float("nan"))])).encode(), "level_db"),
    ],
    ids=["missing", "not JSON", "empty list", "GBK", "nested", "huge number", "NaN"],
)
def test_a_bad_file_is_refused_with_its_cause(run, content, cause):
    status, result = run(content, "--json")
    assert status == 2
    assert cause in result["error"]
    assert cause in run(content)[1]


def test_people_get_a_table_and_the_reasons(run):
    _, text = run(FAILING)
    assert text.startswith("Conducted emissions (5.1): Fail")
    assert "1 L 1 QP 60.00 QP 56.00 -4.00 Fail" in " ".join(text.split())
    assert "is over the limit" in " ".join(text.split())


def test_it_runs_on_its_own_and_finds_a_scan_beside_the_document(tmp_path):
    rows = "".join(f"{n / 20},{58 if n == 20 else 20}\n" for n in range(3, 601))
    (tmp_path / "scan.csv").write_text("Frequency (MHz),Level (dBuV)\n" + rows)
    document = conducted(scans=[{"line": "L", "file": "scan.csv", "detector": "QP"}])
    (tmp_path / "test.json").write_text(json.dumps(document))
    command = [sys.executable, "-m", "labsite.cli", "evaluate", tmp_path / "test.json", "--json"]
    done = subprocess.run(command, capture_output=True, env={"PYTHONIOENCODING": "ascii"}, check=False)
    assert (done.returncode, done.stderr) == (1, b"")
    assert json.loads(done.stdout)["findings"][0]["margin_db"] == -2


def test_people_see_deviations_apart_from_the_other_notes_and_lose_none(run):
    point = {"polarisation": "H", "frequency_mhz": 80, "forward_power_w": 1, "fields_v_per_m": [2] * 16}
    document = {"kind": "field_uniformity", "target_v_per_m": 3, "points": [point]}
    printed = " ".join(run(document)[1].split())
    deviations, _, notes = printed.partition("Deviations, for the approver to answer")[2].partition(" Notes ")
    by_type = {note["type"]: note["reason"] for note in run(document, "--json")[1]["notes"]}
    assert deviations.endswith(by_type.pop("deviation"))
    assert by_type and all(reason in notes for reason in by_type.values())
    assert "Deviation" not in run(PASSING)[1]

import numpy as np
import pytest

from emclab.formats.trace import TraceFile
from emclab.kinds.emissions.kind import CONDUCTED
from emclab.kinds.schema import InvalidDocument, parse
from tests.kinds.emissions.documents import (
    CONDUCTED_HZ,
    StoredFiles,
    conducted,
    judged,
    radiated,
    trace,
)

TWO = TraceFile("test", (trace(detector="PK"), trace({1: 57})))
NO_FREQUENCY_UNIT = TraceFile("test", (trace({1: 57}),), assumed_frequency_unit="Hz")


def with_scan(**row):
    return conducted(scans=[{"line": "L", "file": "scan", **row}])


def worst(outcome):
    return next(f for f in outcome.result["findings"] if f["limit"] == "QP")


@pytest.mark.parametrize(
    ("row", "files", "field"),
    [
        ({}, {}, "file"),
        ({}, {"scan": trace({1: 9.91e37})}, "file"),
        ({}, {"scan": trace({1: -999})}, "file"),
        ({}, {"scan": TWO}, "trace"),
        ({"trace": 3}, {"scan": TWO}, "trace"),
        ({}, {"scan": trace(detector=None)}, "detector"),
        ({}, {"scan": trace(detector="RMS")}, "detector"),
        ({"detector": "AV"}, {"scan": trace()}, "detector"),
        ({}, {"scan": trace(unit=None)}, "unit"),
        ({"unit": "dBm"}, {"scan": trace()}, "unit"),
        ({}, {"scan": trace(unit="dBuV/m")}, "unit"),
        ({}, {"scan": trace(unit="dBuA")}, "unit"),
        ({}, {"scan": NO_FREQUENCY_UNIT}, "frequency_unit"),
        ({"ambient_file": "noise"}, {"scan": trace()}, "ambient_file"),
        ({"ambient_file": "noise"}, {"scan": trace(), "noise": trace(unit="dBuV/m")}, "ambient_file"),
        ({"ambient_file": "noise"}, {"scan": trace(), "noise": trace(is_finals=True)}, "ambient_file"),
        ({"ambient_file": "noise"}, {"scan": trace(), "noise": NO_FREQUENCY_UNIT}, "frequency_unit"),
        ({"ambient_file": "noise"}, {"scan": trace(detector="AV"), "noise": TWO}, "ambient_trace"),
        ({"ambient_file": "scan", "trace": 2}, {"scan": TWO}, "ambient_trace"),
    ],
)
def test_a_row_that_does_not_fit_its_file_is_refused(row, files, field):
    document = parse(CONDUCTED.document, with_scan(**row))
    for step in (CONDUCTED.validate_files, CONDUCTED.judge):
        with pytest.raises(InvalidDocument) as refusal:
            step(document, StoredFiles(**files))
        assert list(refusal.value.problems) == [f"scans.0.{field}"]


@pytest.mark.parametrize("unit", ["dBuV", "dBm"])
def test_a_radiated_scan_needs_an_antenna_factor(unit):
    with pytest.raises(InvalidDocument, match=r"scans\.0\.unit: .*antenna factor"):
        judged(radiated(scans=[{"line": "H", "file": "scan", "offset_db": 15}]), scan=trace(unit=unit))


def test_a_scan_and_its_ambient_are_corrected_alike():
    files = {
        "scan": trace({1: -60}, floor=-100, unit="dBm"),
        "noise": trace(floor=-90, unit=None, detector=None),
    }
    outcome = judged(with_scan(offset_db=10, ambient_file="noise"), **files)
    assert (worst(outcome)["level_db"], worst(outcome)["ambient_db"]) == (56.99, 26.99)
    assert "ambient_taken_as_scan" in [note["code"] for note in outcome.result["notes"]]


def test_the_ambient_trace_with_the_scans_detector_is_taken():
    assert worst(judged(with_scan(ambient_file="noise"), scan=trace({1: 60}), noise=TWO))["ambient_db"] == 57


def test_a_stated_frequency_unit_replaces_the_assumed_one():
    level = trace({5: 57}).level
    file = TraceFile(
        "test", (trace(floor=level, grid=CONDUCTED_HZ / 1e6 * 1e3),), assumed_frequency_unit="kHz"
    )
    finding = worst(judged(with_scan(frequency_unit="MHz"), scan=file))
    assert (finding["frequency_mhz"], finding["verdict"]) == (5, "fail")


@pytest.mark.parametrize(("searched", "verdict"), [(True, "pass"), (False, "incomplete")])
def test_a_table_of_finals_counts_as_readings(searched, verdict):
    document = with_scan() | {"band_searched": searched}
    finals = trace(grid=np.geomspace(150e3, 30e6, 120), is_finals=True)
    assert judged(document, scan=finals).result["verdict"] == verdict


@pytest.mark.parametrize(
    ("row", "facts", "expected"),
    [
        ({"offset_db": 1}, {"bandwidth_hz": 9e3}, []),
        ({}, {"bandwidth_hz": 10e3}, ["other_bandwidth"]),
        ({}, {"corrected": True}, []),
        ({"offset_db": 1}, {"corrected": True}, ["corrected_twice"]),
        ({"ambient_file": "scan"}, {}, ["ambient_is_the_scan"]),
    ],
)
def test_doubtful_files_are_warned_of(row, facts, expected):
    notes = judged(with_scan(**row), scan=trace(**facts)).result["notes"]
    assert [note["code"] for note in notes if note["type"] == "warning"] == expected

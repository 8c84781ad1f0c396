from contextlib import nullcontext

import numpy as np
import pytest

from emclab.formats import remarks
from emclab.formats.messages import Message
from emclab.formats.trace import TraceFile
from emclab.kinds.emissions.kind import CONDUCTED
from emclab.kinds.schema import InvalidDocument, parse
from tests.kinds.emissions.documents import (
    CONDUCTED_HZ,
    StoredFiles,
    conducted,
    field_trace,
    judged,
    radiated,
    reading,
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
        ({"bandwidth_khz": 9}, {"scan": trace(bandwidth_hz=200)}, "bandwidth_khz"),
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


def deviations(outcome):
    return [note["code"] for note in outcome.result["notes"] if note["type"] == "deviation"]


@pytest.mark.parametrize(
    ("row", "facts", "expected"),
    [
        ({"offset_db": 1}, {"bandwidth_hz": 9e3}, []),
        ({}, {"bandwidth_hz": 10e3}, []),
        ({}, {"corrected": True}, []),
        ({"offset_db": 1}, {"corrected": True}, ["corrected_twice"]),
        ({"ambient_file": "scan"}, {}, ["ambient_is_the_scan"]),
    ],
)
def test_a_doubtful_use_of_a_file_is_a_deviation(row, facts, expected):
    assert deviations(judged(with_scan(**row), scan=trace(**facts))) == expected


@pytest.mark.parametrize(
    ("facts", "verdict"),
    [
        ({"bandwidth_hz": 200}, "inconclusive"),
        ({"grid": CONDUCTED_HZ[::2]}, "pass"),
        ({"grid": CONDUCTED_HZ[::2], "stepped": True}, "incomplete"),
    ],
)
def test_what_a_file_says_of_its_scan_is_judged(facts, verdict):
    assert judged(with_scan(), scan=trace(**facts)).result["verdict"] == verdict


@pytest.mark.parametrize(
    ("second", "expected"),
    [
        (trace({1: 30}), ["same_trace"]),
        (trace({1: 30}, grid=CONDUCTED_HZ[:1000]), ["same_trace"]),
        (trace({1: 30.01}), []),
    ],
    ids=["a copy", "a part", "another"],
)
@pytest.mark.parametrize("places", [[("L", "1"), ("N", "1")], [("L", "1"), ("L", "2")]])
def test_one_trace_for_two_lines_or_samples_is_a_deviation(places, second, expected):
    scans = [
        {"line": line, "sample": sample, "file": file, "ambient_file": "noise"}
        for (line, sample), file in zip(places, "ab", strict=True)
    ]
    outcome = judged(
        conducted(lines=["L", "N"], scans=scans), a=trace({1: 30}), b=second, noise=trace(floor=0)
    )
    assert deviations(outcome) == expected


@pytest.mark.parametrize(
    ("in_file", "stated", "lines", "is_taken"),
    [
        ("L", "L", ["L", "N"], True),
        ("L1", "L", ["L", "N"], True),
        ("N", "Neutral", ["Live", "Neutral"], True),
        ("L", "+", ["+", "-"], True),
        ("N", "L", ["L", "N"], False),
        ("N", "L", ["L"], False),
        ("L2", "L1", ["L1", "L2", "L3", "N"], False),
        ("+", "-48 V", ["0 V", "-48 V"], False),
        ("H", "L", ["L", "N"], False),
    ],
)
def test_a_files_own_line_must_be_the_one_stated(in_file, stated, lines, is_taken):
    document = conducted(lines=lines, scans=[{"line": stated, "file": "scan"}])
    with nullcontext() if is_taken else pytest.raises(InvalidDocument, match=r"scans\.0\.line"):
        assert judged(document, scan=trace(line=in_file)).result["findings"]


def test_so_must_its_polarisation():
    with pytest.raises(InvalidDocument, match=r"scans\.0\.line"):
        judged(radiated(scans=[{"line": "H", "file": "scan"}]), scan=field_trace(line="V"))


def test_the_median_after_the_factors_tells_dbm():
    assert judged(with_scan(offset_db=10), scan=trace(floor=-40)).result["verdict"] == "pass"
    with pytest.raises(InvalidDocument, match=r"scans\.0\.unit: .*dBm"):
        judged(with_scan(offset_db=10), scan=trace({1: 40}, floor=-40.01))
    with pytest.raises(InvalidDocument, match=r"readings\.0\.level_db: .*dBm"):
        judged(conducted(readings=[reading(level=-47)]))


@pytest.mark.parametrize("field", ["scan", "noise"])
@pytest.mark.parametrize(
    ("template", "verdict", "types"),
    [(remarks.OVERLOAD, "incomplete", []), (remarks.CLOSING_NOTE, "pass", ["deviation"])],
)
def test_what_the_reader_said_reaches_the_result(field, template, verdict, types):
    files = {"scan": trace(), "noise": trace(floor=0)}
    message = Message(template, {"line": 3, "text": "Overload"})
    files[field] = TraceFile("test", (files[field],), warnings=(message,))
    result = judged(with_scan(ambient_file="noise"), **files).result
    assert result["verdict"] == verdict
    assert [note["type"] for note in result["notes"] if note["code"] == "file_remark"] == types


def deviation_codes(outcome):
    return [note["code"] for note in outcome.result["notes"] if note["type"] == "deviation"]


@pytest.mark.parametrize(("detector", "expected"), [("QP", ["one_sweep_two_lines"]), ("PK", [])])
def test_the_detectors_of_one_sweep_are_no_two_lines(detector, expected):
    file = TraceFile("test", (trace(detector="PK"), trace(floor=15, detector=detector)))
    scans = [{"line": line, "file": "scan", "trace": number} for number, line in enumerate("LN", 1)]
    assert deviation_codes(judged(conducted(lines=["L", "N"], scans=scans), scan=file)) == expected


@pytest.mark.parametrize(
    ("offset_db", "floor", "expected"), [(10, 20, []), (-10, 20, ["negative_offset"]), (10, 0, ["all_zero"])]
)
def test_an_offset_that_lowers_and_a_trace_of_zeros_are_deviations(offset_db, floor, expected):
    assert deviation_codes(judged(with_scan(offset_db=offset_db), scan=trace(floor=floor))) == expected

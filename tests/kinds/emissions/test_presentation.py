import json

import numpy as np
import pytest

from emclab.formats.messages import Message
from emclab.formats.trace import TraceFile
from emclab.kinds.emissions.kind import CONDUCTED
from emclab.kinds.emissions.scan_files import FileRemark
from emclab.kinds.evaluation import with_reasons
from emclab.standards.ydt983.emissions.codes import Reason, Remark
from tests.kinds.emissions.documents import conducted, field_trace, judged, radiated, reading, trace


def batch(*levels, mhz=100, detector="QP", **more):
    return [reading("H", mhz, detector, level, sample=n, **more) for n, level in enumerate(levels, 1)]


def masked_station():
    scans = [{"line": "H", "file": "scan", "ambient_file": "noise"}]
    files = {
        "scan": field_trace({98: 50, 98.1: 50, 97.9: 23, 98.2: 29, 229.9: 29, 230: 50, 230.1: 37}),
        "noise": field_trace({98: 50, 98.1: 50, 230: 50}),
    }
    return judged(radiated(scans=scans, interpolate_mhz=[[88, 108], [220, 240], [500, 600]]), **files)


def doubtful_outcomes():
    typed = [
        reading("H", 50, level=40, bandwidth_khz=1000),
        reading("V", 60, level=20, bandwidth_khz=10),
        reading("H", 70, "AV", 40),
        reading("H", 70, level=20),
        reading("V", 80, "AV", 20),
        reading("H", 90, "AV", 40),
        reading("H", 400.5, level=5),
    ]
    bins = field_trace({230.5: 50, 400.5: 50}, grid=np.arange(28.5, 1002, 2) * 1e6, detector="PK")
    scans = [{"line": "H", "file": "bins"}]
    yield judged(radiated(readings=typed, scans=scans, distance_m=10, site_check_failed=True), bins=bins)
    yield judged(
        radiated(readings=batch(40, 40, 40, bandwidth_khz=1000), series_production=True, distance_m=9)
    )
    spread = []
    for place, mhz in enumerate((40, 60, 90, 135, 200)):
        spread += batch(*(30.1 if sample == place else 25 for sample in range(10)), mhz=mhz)
    yield judged(radiated(readings=spread, series_production=True))
    places = [{"line": "H", "frequency_mhz": mhz, "limit": "QP"} for mhz in range(100, 210)]
    yield judged(radiated(must_remeasure=places, distance_m=1))
    scans = [
        {"line": "+", "file": "a", "ambient_file": "b"},
        {"line": "-", "file": "b", "ambient_file": "narrow"},
        {"line": "-", "file": "a", "ambient_file": "wide"},
    ]
    files = {"narrow": trace(floor=0, bandwidth_hz=200), "wide": trace(floor=0, bandwidth_hz=1e5)}
    yield judged(
        conducted(lines=["+", "-"], scans=scans), a=trace(line="L"), b=trace(floor=21, line="L"), **files
    )
    scans = [{"line": "L", "file": "a", "offset_db": -10}, {"line": "N", "file": "zeros"}]
    yield judged(conducted(lines=["L", "N"], scans=scans), a=trace(), zeros=trace(floor=0))
    sweep = TraceFile("test", (trace(detector="QP"), trace(floor=15, detector="AV")))
    scans = [{"line": "L", "file": "sweep", "trace": 1}, {"line": "N", "file": "sweep", "trace": 2}]
    yield judged(conducted(lines=["L", "N"], scans=scans), sweep=sweep)


@pytest.fixture(scope="module")
def outcomes():
    """Between them, these give every finding and every note."""
    odd = trace(grid=np.linspace(1e5, 1e6, 50), bandwidth_hz=1e3, corrected=True)
    ambients = ("scan", "lower", "higher", "bare")
    typed = [
        reading("H", 50, level=30),
        reading("H", 60, level=40),
        reading("H", 70, level=40, ambient_db=10),
        reading("H", 80, level=40, ambient_db=39),
        reading("H", 90, "PK", 20),
        reading("H", 100, "PK", 40),
        reading("H", 110, "AV", 40),
    ]
    in_batch = [
        *batch(20, 21, 22),
        *batch(20, 25, 30, mhz=50),
        *batch(40, 40, 40, mhz=60),
        *batch(40, 40, 40, mhz=70, ambient_db=39),
        *batch(40, 40, 40, mhz=80, detector="PK"),
        *batch(20, 20, mhz=500),
    ]
    return [
        masked_station(),
        judged(radiated(readings=typed)),
        judged(radiated(readings=typed, site_validated_at_m=3)),
        judged(
            radiated(
                readings=typed, quiet_site=False, band_searched=False, distance_m=3, series_production=True
            )
        ),
        judged(radiated(emission_class="A", distance_m=30, user_premises=True, samples=[1, 2])),
        judged(radiated(readings=batch(20, 20), series_production=True)),
        judged(radiated(readings=in_batch, series_production=True)),
        judged(radiated(readings=batch(*[20] * 12, 31), series_production=True)),
        judged(
            conducted(signal_port=True, readings=[reading()], scans=[{"line": "L", "file": "a"}]), a=trace()
        ),
        judged(conducted(scans=[{"line": "L", "file": "scan"}]), scan=trace(floor=90)),
        judged(
            conducted(
                scans=[{"line": "L", "file": "scan", "offset_db": 1, "ambient_file": a} for a in ambients]
            ),
            scan=TraceFile("test", (odd,), warnings=(Message("It is odd."),)),
            lower=trace(detector="AV"),
            higher=trace(detector="PK"),
            bare=trace(unit=None),
        ),
        *doubtful_outcomes(),
    ]


def test_every_code_has_wording_that_formats(outcomes):
    seen = set()
    for outcome in outcomes:
        worded = with_reasons(outcome.kind, json.loads(json.dumps(outcome.result, allow_nan=False)))
        for item in worded["findings"] + worded["notes"]:
            assert item["reason"].endswith(".")
            assert not any(stray in item["reason"] for stray in ("{", "None", " – ", "dBuV")), item["reason"]
            assert item.get("type") != "warning"
            seen.add(item["code"])
    only_stored = {Remark.FEW_POINTS, Remark.OURS_BATCH, FileRemark.READER_WARNING}
    codes = {*Reason, *Remark, *FileRemark} - {Reason.BATCH_COVERED}
    assert seen == codes - only_stored | {"file_remark"}
    assert codes <= set(CONDUCTED.wording)


def test_every_result_can_be_drawn_from_what_is_stored(outcomes):
    for outcome in outcomes:
        result, plot = json.loads(json.dumps([outcome.result, outcome.plot], allow_nan=False))
        for table in outcome.kind.result_tables(result):
            assert all(len(row.cells) == len(table.columns) for row in table.rows)
        for chart in outcome.kind.charts(result, plot):
            assert all(len(s.x) == len(s.y) > 0 and list(s.x) == sorted(s.x) for s in chart.series)


def test_an_incomplete_finding_says_what_to_measure():
    outcome = judged(conducted(readings=[reading(level=50, sample="A7")]))
    reason = with_reasons(CONDUCTED, outcome.result)["findings"][0]["reason"]
    assert reason.startswith("Line L, sample A7: measure 1 MHz with the AV detector.")


def test_the_table_adds_up_and_names_the_class():
    outcome = judged(conducted(readings=[reading(level=57.125), reading(detector="AV", level=40)]))
    table, _finals = CONDUCTED.result_tables(outcome.result)
    assert [(row.cells, row.verdict) for row in table.rows] == [
        (["1", "L", "1", "QP", "57.13", "QP", "56.00", "-1.13"], "fail")
    ]
    assert "class A, and not class B" in table.caption


def test_every_final_is_printed_with_the_limit_of_its_own_detector():
    typed = [reading(detector="PK", level=70), reading(level=45), reading(detector="AV", level=5)]
    document = conducted(readings=[*typed, reading(mhz=31)], scans=[{"line": "L", "file": "finals"}])
    outcome = judged(document, finals=trace(grid=np.array([10e6]), is_finals=True))
    assert [row.cells[2:] for row in CONDUCTED.result_tables(outcome.result)[-1].rows] == [
        ["1", "PK", "70.00", "–", "–"],
        ["1", "QP", "45.00", "56.00", "11.00"],
        ["1", "AV", "5.00", "46.00", "41.00"],
        ["10", "QP", "20.00", "60.00", "40.00"],
        ["31", "QP", "30.00", "–", "–"],
    ]


def test_a_finding_says_where_to_tune_in_a_wide_bin():
    bins = field_trace({100: 50}, grid=np.arange(30, 1001, 2) * 1e6, detector="PK")
    outcome = judged(radiated(scans=[{"line": "H", "file": "a"}]), a=bins)
    reasons = [finding["reason"] for finding in with_reasons(outcome.kind, outcome.result)["findings"]]
    assert sum(reason.endswith("each of these ranges: 99–101 MHz.") for reason in reasons) == 1


def test_a_batch_has_a_table_of_its_statistics():
    outcome = judged(radiated(readings=batch(20, 21, 22), series_production=True))
    cells = outcome.kind.result_tables(outcome.result)[1].rows[0].cells
    assert cells == [
        "1",
        "H",
        "100",
        "100, 100, 100",
        "20.00, 21.00, 22.00",
        "21.00",
        "1.00",
        "2.04",
        "23.04",
        "30.00",
    ]


def test_interpolation_is_marked_in_the_table_and_the_chart():
    outcome = masked_station()
    (table,) = outcome.kind.result_tables(outcome.result)
    assert "33.00*" in table.rows[0].cells
    assert "* Interpolated" in table.caption
    (chart,) = outcome.kind.charts(outcome.result, outcome.plot)
    assert [(band.start, band.stop) for band in chart.bands] == [(98, 98.1), (230, 230)]
    limit = next(series for series in chart.series if series.style == "limit")
    assert (limit.x, limit.y) == ([30, 230, 230, 1000], [30, 30, 37, 37])


def test_thinning_keeps_every_peak_even_beside_a_step_in_the_limit():
    peaks = {0.2: 40, 5: 45, 5.0001: 48, 29.9999: 41}
    dense = trace(peaks, grid=np.arange(1500, 300_001) * 100.0)
    (drawn,) = judged(conducted(scans=[{"line": "L", "file": "a"}]), a=dense).plot["lines"][0]["scans"]
    assert len(drawn["x"]) <= 1500
    assert {x: y for x, y in zip(drawn["x"], drawn["y"], strict=True) if y > 20} == peaks


def test_thinning_keeps_hundreds_of_one_point_peaks_for_each_sample_too():
    steps = np.geomspace(1510, 299_000, 400).round()
    peaks = {step / 10_000: 25 + place % 30 for place, step in enumerate(steps.tolist())}
    grid = np.arange(1500, 300_001) * 100.0
    scans = [{"line": "L", "file": name, "sample": name} for name in "ab"]
    line = judged(conducted(scans=scans), a=trace(peaks, grid=grid), b=trace({}, grid=grid)).plot["lines"][0]
    for drawn in (line["scans"][0], line["samples"][0]["scans"][0]):
        assert {x: y for x, y in zip(drawn["x"], drawn["y"], strict=True) if y > 20} == peaks

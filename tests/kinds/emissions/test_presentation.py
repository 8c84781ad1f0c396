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
        *batch(20, 20, mhz=90),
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
    ]


def test_every_code_has_wording_that_formats(outcomes):
    seen = set()
    for outcome in outcomes:
        worded = with_reasons(outcome.kind, json.loads(json.dumps(outcome.result, allow_nan=False)))
        for item in worded["findings"] + worded["notes"]:
            assert item["reason"].endswith(".")
            assert not any(stray in item["reason"] for stray in ("{", "None", " – ", "dBuV")), item["reason"]
            seen.add(item["code"])
    assert seen == {*Reason, *Remark, *FileRemark} <= set(CONDUCTED.wording)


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
    (table,) = CONDUCTED.result_tables(outcome.result)
    assert [(row.cells, row.verdict) for row in table.rows] == [
        (["1", "L", "1", "QP", "57.13", "QP", "56.00", "-1.13"], "fail")
    ]
    assert "class A, and not class B" in table.caption


def test_a_batch_has_a_table_of_its_statistics():
    outcome = judged(radiated(readings=batch(20, 21, 22), series_production=True))
    cells = outcome.kind.result_tables(outcome.result)[1].rows[0].cells
    assert cells == ["1", "H", "100", "20.00, 21.00, 22.00", "21.00", "1.00", "2.04", "23.04", "30.00"]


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

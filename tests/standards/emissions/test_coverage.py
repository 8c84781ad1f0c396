import numpy as np
import pytest

from tests.standards.emissions.building import found, notes, radiated, reading, scan, sweep


def spanning(start, stop, count=500, detector="PK"):
    return scan(detector, grid=np.linspace(start, stop, count))


def gaps(*rows):
    return found(radiated(*rows), "incomplete", "start_mhz", "stop_mhz")


def test_no_data_is_never_a_pass():
    assert radiated().verdict == "incomplete"
    assert radiated(reading(29, "QP", 0)).verdict == "incomplete"
    assert radiated(spanning(1, 29)).verdict == "incomplete"


def test_each_sample_needs_each_line():
    rows = [reading(100, "QP", 10, sample=s, line=line) for s, line in [("1", "X"), ("1", "Y"), ("2", "X")]]
    result = radiated(*rows, lines=["X", "Y"], samples=["1", "2", "3"])
    assert found(result, "incomplete", "sample", "line") == [("2", "Y"), ("3", None)]


@pytest.mark.parametrize(("searched", "verdict"), [(True, "pass"), (False, "incomplete")])
def test_readings_alone_need_a_search_of_the_band(searched, verdict):
    assert radiated(reading(100, "QP", 10), band_searched=searched).verdict == verdict


@pytest.mark.parametrize(
    ("start", "stop", "expected"),
    [(30.6, 1000, []), (30.601, 1000, [(30, 30.601)]), (30, 980.393, []), (30, 980.392, [(980.392, 1000)])],
)
def test_a_scan_ends_near_the_ends_of_the_band(start, stop, expected):
    assert gaps(spanning(start, stop)) == expected


@pytest.mark.parametrize(("start", "expected"), [(250, []), (306, []), (306.001, [(300, 306.001)])])
def test_scans_span_the_band_together(start, expected):
    assert gaps(spanning(30, 300), spanning(start, 1000, detector="QP")) == expected


@pytest.mark.parametrize("spacing", [np.linspace, np.geomspace])
@pytest.mark.parametrize(("count", "expected"), [(99, [(30, 1000)]), (100, [])])
def test_a_scan_needs_100_points(spacing, count, expected):
    assert gaps(scan("PK", grid=spacing(30, 1000, count))) == expected


def test_points_outside_the_band_do_not_make_up_the_100():
    assert gaps(spanning(30, 26_500, 1001)) == [(30, 1000)]


def test_an_average_scan_spans_nothing():
    result = radiated(spanning(30, 1000, detector="AV"))
    assert "band_not_spanned" in [finding.code for finding in result.findings]


def test_a_hole_in_a_scan_is_not_spanned():
    assert gaps(scan("PK", grid=np.append(np.linspace(30, 100, 700), np.linspace(105, 1000, 9000)))) == [
        (100, 105)
    ]
    assert gaps(scan("PK", grid=np.append(np.linspace(30, 100, 700), [500, 1000]))) == [(100, 1000)]


def test_a_change_of_step_is_no_hole():
    assert gaps(scan("PK", grid=np.append(np.arange(3000, 5000) / 100, np.arange(50, 1001, 5)))) == []


@pytest.mark.parametrize(("step", "warned"), [(0.12, False), (0.121, True)])
def test_steps_wider_than_the_bandwidth_are_warned_of(step, warned):
    result = radiated(scan("PK", grid=np.arange(30, 1000, step)))
    assert (result.verdict, bool(notes(result, "wide_steps"))) == ("pass", warned)


def test_data_that_the_rules_would_miss_is_refused():
    with pytest.raises(ValueError, match="line or sample"):
        radiated(reading(100, "QP", 90, line="Z"))
    with pytest.raises(ValueError, match="finite"):
        sweep("QP", {100: np.nan})
    with pytest.raises(ValueError, match="ascend"):
        sweep("QP", grid=np.array([50.0, 40]))

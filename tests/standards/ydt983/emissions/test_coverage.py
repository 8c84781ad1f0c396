import numpy as np
import pytest

from tests.standards.ydt983.emissions.building import found, notes, radiated, reading, scan, sweep


def spanning(start, stop, count=10_000, detector="PK", **facts):
    return scan(detector, grid=np.linspace(start, stop, count), **facts)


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
    ("start", "stop", "count", "expected"),
    [
        (30.12, 1000, 20_000, []),
        (30.121, 1000, 20_000, [(30, 30.121)]),
        (30, 999.88, 20_000, []),
        (30, 999.879, 20_000, [(999.879, 1000)]),
        # Steps of 1 MHz reach 1.5 MHz, where that is within 0.5 %.
        (29.5, 998.5, 970, []),
        (29.4, 998.4, 970, [(998.4, 1000)]),
        (31, 1000, 970, [(30, 31)]),
    ],
)
def test_a_scan_reaches_a_little_past_its_ends(start, stop, count, expected):
    assert gaps(spanning(start, stop, count)) == expected


@pytest.mark.parametrize(("start", "expected"), [(250, []), (300.24, []), (300.241, [(300, 300.241)])])
def test_scans_span_the_band_together(start, expected):
    assert gaps(spanning(30, 300), spanning(start, 1000, detector="QP")) == expected


@pytest.mark.parametrize(
    ("grid", "is_searched"),
    [
        (np.linspace(30, 1000, 381), True),
        (np.linspace(30, 1000, 380), False),
        # 1.01 to the power of 352.4 is 1000/30.
        (np.geomspace(30, 1000, 354), True),
        (np.geomspace(30, 1000, 353), False),
        (np.linspace(30, 26_500, 1001), False),
    ],
)
def test_an_analysers_bins_search_within_1_percent_or_a_380th_of_the_band(grid, is_searched):
    assert (gaps(scan("PK", grid=grid)) == []) == is_searched


@pytest.mark.parametrize(("left_out", "expected"), [(2, []), (3, [(499, 503)])])
def test_a_step_over_three_times_those_beside_it_is_a_gap(left_out, expected):
    assert (
        gaps(scan("PK", grid=np.append(np.arange(30.0, 500), np.arange(500.0 + left_out, 1001)))) == expected
    )


@pytest.mark.parametrize(("step", "verdict"), [(0.12, "pass"), (0.121, "incomplete")])
def test_a_stepped_receiver_keeps_within_the_bandwidth(step, verdict):
    assert radiated(scan("PK", grid=np.arange(30, 1000.2, step), stepped=True)).verdict == verdict


def test_scanning_what_is_named_closes_the_gaps():
    holed = scan("PK", grid=np.concatenate([np.arange(40, 100, 0.1), [300], np.arange(600, 900, 0.1)]))
    assert gaps(holed) == [(30, 40), (99.9, 600), (899.9, 1000)]
    assert radiated(holed, *(spanning(*gap) for gap in gaps(holed))).verdict == "pass"


def test_an_average_scan_spans_nothing():
    result = radiated(spanning(30, 1000, detector="AV"))
    assert "band_not_spanned" in [finding.code for finding in result.findings]


def test_a_hole_in_a_scan_is_not_spanned():
    assert gaps(scan("PK", grid=np.append(np.linspace(30, 100, 700), np.linspace(105, 1000, 9000)))) == [
        (100, 105)
    ]
    assert gaps(scan("PK", grid=np.append(np.linspace(30, 100, 700), [500, 1000]))) == [(100, 1000)]


def test_a_change_of_step_is_no_hole():
    assert gaps(scan("PK", grid=np.append(np.arange(3000, 5000) / 100, np.arange(50, 1001, 2.5)))) == []


@pytest.mark.parametrize(("step", "noted"), [(0.12, False), (0.121, True)])
def test_steps_wider_than_the_bandwidth_are_recorded(step, noted):
    result = radiated(scan("PK", grid=np.arange(30, 1000, step)))
    assert (result.verdict, bool(notes(result, "wide_steps"))) == ("pass", noted)


def test_data_that_the_rules_would_miss_is_refused():
    with pytest.raises(ValueError, match="line or sample"):
        radiated(reading(100, "QP", 90, line="Z"))
    with pytest.raises(ValueError, match="finite"):
        sweep("QP", {100: np.nan})
    with pytest.raises(ValueError, match="ascend"):
        sweep("QP", grid=np.array([50.0, 40]))

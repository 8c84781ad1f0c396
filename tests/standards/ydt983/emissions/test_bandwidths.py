import numpy as np
import pytest

from tests.standards.ydt983.emissions.building import conducted, found, notes, radiated, reading, scan


@pytest.mark.parametrize(
    ("khz", "under", "over"),
    [
        (79.9, "inconclusive", "fail"),
        (80, "pass", "fail"),
        (None, "pass", "fail"),
        (144, "pass", "fail"),
        (144.1, "pass", "incomplete"),
    ],
)
def test_too_narrow_shows_no_pass_and_too_wide_no_failure(khz, under, over):
    for level, verdict in ((30, under), (30.01, over)):
        assert radiated(reading(100, "QP", level, khz=khz)).verdict == verdict
        assert radiated(scan("QP", {100: level}, khz=khz)).verdict == verdict


@pytest.mark.parametrize(("khz", "verdict"), [(5.9, "inconclusive"), (6, "pass")])
def test_the_conducted_bandwidth_is_9_khz(khz, verdict):
    assert conducted(reading(1, "QP", 30, khz=khz)).verdict == verdict


def test_a_narrow_scan_is_inconclusive_only_where_nothing_else_searched():
    narrow = scan("PK", khz=10)
    lower = scan("PK", grid=np.arange(300, 3001) / 10)
    assert found(radiated(narrow, lower), "inconclusive", "start_mhz", "stop_mhz") == [(300, 1000)]
    assert radiated(narrow, scan("PK")).verdict == "pass"


@pytest.mark.parametrize("narrow", [reading(100, "QP", 20, khz=10), scan("QP", {100: 20}, khz=10)])
def test_narrow_data_replaces_nothing(narrow):
    assert found(radiated(scan("PK", {100: 40}), narrow), "incomplete") == [100]


@pytest.mark.parametrize(
    ("final", "verdict"),
    [
        (reading(100, "PK", 30), "pass"),
        (reading(100, "QP", 30), "pass"),
        (reading(100, "QP", 31), "fail"),
        (reading(100, "PK", 31), "incomplete"),
        (reading(100, "AV", 20), "incomplete"),
        (reading(100, "QP", 30, khz=1000), "incomplete"),
    ],
)
def test_a_wide_level_over_the_limit_needs_the_right_bandwidth(final, verdict):
    assert radiated(scan("PK", {100: 40}, khz=1000), final).verdict == verdict


def test_a_wide_filter_needs_a_final_on_each_side_of_a_step():
    spread = scan("PK", {(229.7, 230.5): 43, 230.1: 45}, khz=1000)
    assert found(radiated(spread, reading(229.8, "QP", 10)), "incomplete") == [230.1]


def test_an_unstated_bandwidth_is_printed_as_assumed():
    assert notes(radiated(reading(100, "QP", 20), scan("PK", khz=120)), "bandwidth_assumed") == [
        {"bandwidth_khz": 120, "reading_count": 1, "scan_count": 0}
    ]
    assert not notes(radiated(reading(100, "QP", 20, khz=120)), "bandwidth_assumed")

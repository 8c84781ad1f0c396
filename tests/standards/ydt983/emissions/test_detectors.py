import numpy as np
import pytest

from tests.standards.ydt983.emissions.building import (
    CONDUCTED_MHZ,
    conducted,
    deviations,
    found,
    radiated,
    reading,
    scan,
)


@pytest.mark.parametrize(
    ("levels", "verdict", "needed"),
    [
        ({"QP": 46}, "pass", []),
        ({"QP": 46.01}, "incomplete", ["AV"]),
        ({"PK": 46}, "pass", []),
        ({"PK": 56}, "incomplete", ["AV"]),
        ({"PK": 56.01}, "incomplete", ["AV", "QP"]),
        ({"PK": 56, "AV": 46}, "pass", []),
        ({"PK": 56.01, "AV": 46}, "incomplete", ["QP"]),
        ({"PK": 70, "QP": 46}, "pass", []),
        ({"PK": 70, "QP": 50}, "incomplete", ["AV"]),
        ({"PK": 70, "QP": 56, "AV": 46}, "pass", []),
        ({"PK": 70, "QP": 56, "AV": 46.01}, "fail", []),
        ({"PK": 40, "QP": 56.01, "AV": 30}, "fail", []),
        ({"AV": 10}, "incomplete", ["QP"]),
    ],
)
def test_each_limit_needs_a_detector_that_can_settle_it(levels, verdict, needed):
    result = conducted(*(reading(1, detector, level) for detector, level in levels.items()))
    assert (result.verdict, found(result, "incomplete", "limit")) == (verdict, needed)


@pytest.mark.parametrize(
    ("peak", "final", "verdict"),
    [
        (10, 10.05, "pass"),
        (10, 10.050001, "incomplete"),
        (10.05, 10, "pass"),
        (10.05, 9.999999, "incomplete"),
        (0.2, 0.209, "pass"),
        (0.2, 0.209001, "incomplete"),
        (0.2, 0.191, "pass"),
        (0.2, 0.190999, "incomplete"),
        (0.499, 0.501, "pass"),
        (4.999, 5, "pass"),
        (5, 5.000001, "incomplete"),
        (5.000001, 5, "incomplete"),
        (30, 30.000001, "incomplete"),
    ],
)
def test_a_final_reading_must_be_at_the_same_frequency(peak, final, verdict):
    assert conducted(reading(peak, "PK", 90), reading(final, "QP", 30)).verdict == verdict


@pytest.mark.parametrize(("final", "verdict"), [(0.5, "incomplete"), (0.4995, "pass")])
def test_in_class_a_the_step_at_half_a_megahertz_belongs_to_the_range_above(final, verdict):
    rows = reading(0.499, "PK", 90), reading(final, "QP", 30)
    assert conducted(*rows, emission_class="A").verdict == verdict


@pytest.mark.parametrize(("final", "verdict"), [(51, "pass"), (51.000001, "incomplete"), (49, "pass")])
def test_one_step_of_the_scan_is_the_same_frequency(final, verdict):
    coarse = scan("PK", {50: 60}, grid=np.arange(30.0, 1001))
    assert radiated(coarse, reading(final, "QP", 20)).verdict == verdict


@pytest.mark.parametrize("other", [{"line": "Y"}, {"sample": "2"}])
def test_a_final_of_another_line_or_sample_replaces_nothing(other):
    rows = reading(100, "PK", 60, sample="1"), reading(100, "QP", 20, **{"sample": "1"} | other)
    result = radiated(*rows, lines=sorted({row.line for row in rows}))
    assert found(result, "incomplete") == [100]


def test_every_replacing_reading_is_judged():
    assert (
        radiated(reading(100, "PK", 60), reading(100, "QP", 20), reading(100.4, "QP", 31)).verdict == "fail"
    )


@pytest.mark.parametrize(("level", "verdict"), [(30, "pass"), (30.01, "fail")])
def test_a_scan_replaces_a_scan(level, verdict):
    assert radiated(scan("PK", {100: 60}), scan("QP", {100.1: level})).verdict == verdict


def test_a_scan_replaces_only_where_it_has_points():
    peak = scan("PK", {500: 60})
    assert radiated(peak, scan("QP", grid=np.arange(30.0, 400))).verdict == "incomplete"
    assert radiated(peak, scan("QP", grid=np.array([240.0, 1000]))).verdict == "incomplete"
    holed = np.concatenate([np.arange(30.0, 400), np.arange(600.0, 1001)])
    assert radiated(peak, scan("QP", grid=holed)).verdict == "incomplete"


def test_a_chain_through_a_scan_is_followed_to_the_average():
    # The QP scan's own emission is at 10.15 MHz, and an average there says nothing of 10 MHz.
    rows = [
        scan("PK", {10: 70, 10.15: 60}, grid=CONDUCTED_MHZ),
        scan("QP", {10: 55, 10.15: 58}, grid=CONDUCTED_MHZ),
        reading(10.15, "AV", 40),
    ]
    assert found(conducted(*rows), "incomplete", "frequency_mhz", "limit") == [(10, "AV")]
    assert conducted(*rows, reading(10, "AV", 50)).verdict == "pass"


def test_an_average_is_backed_by_a_peak_scan():
    assert conducted(reading(1, "AV", 30), scan("PK", floor=40, grid=CONDUCTED_MHZ)).verdict == "pass"


def test_an_average_over_the_quasi_peak_limit_needs_a_quasi_peak_reading():
    rows = reading(100, "AV", 35), scan("QP")
    assert found(radiated(*rows), "incomplete", "frequency_mhz", "limit") == [(100, "QP")]
    result = radiated(*rows, reading(100, "QP", 25), site_validated_at_m=10)
    assert (result.verdict, deviations(result)) == ("pass", ["lower_detector_over_limit"])


@pytest.mark.parametrize(("other", "needed"), [(500.12, []), (500.121, [500.121])])
def test_a_final_replaces_only_the_nearest_of_typed_readings_more_than_a_bandwidth_apart(other, needed):
    rows = reading(500, "PK", 45), reading(other, "PK", 45), reading(500, "QP", 30)
    assert found(radiated(*rows), "incomplete") == needed


@pytest.mark.parametrize(("level", "expected"), [(26, []), (26.01, ["final_above_scan"])])
def test_a_final_more_than_6_db_above_the_peak_scan_is_a_deviation(level, expected):
    result = radiated(scan("PK", {100: 20}), reading(100.3, "QP", level), site_validated_at_m=10)
    assert (result.verdict, deviations(result)) == ("pass", expected)


@pytest.mark.parametrize(("level", "verdict"), [(23, "incomplete"), (23.01, "pass")])
def test_a_final_in_the_noise_beside_a_spike_does_not_clear_it(level, verdict):
    peak = scan("PK", {10: 75}, floor=20, grid=CONDUCTED_MHZ)
    assert conducted(peak, reading(10.045, "QP", level)).verdict == verdict

import numpy as np
import pytest

from emclab.standards.ydt983.emissions.limits import CONDUCTED_LIMITS, RADIATED_LIMITS
from tests.standards.ydt983.emissions.building import (
    conducted,
    deviations,
    found,
    hz,
    notes,
    radiated,
    reading,
    scan,
)

# Tables 1 and 2. On the slope, 66 − 10·lg(f/0.15)/lg(0.5/0.15).
CONDUCTED = [
    ("B", 0.15, 66, 56),
    ("B", 0.2, 63.61, 53.61),
    ("B", 0.4, 57.85, 47.85),
    ("B", 0.499, 56.02, 46.02),
    ("B", 0.5, 56, 46),
    ("B", 4.999999, 56, 46),
    ("B", 5, 56, 46),
    ("B", 5.000001, 60, 50),
    ("B", 30, 60, 50),
    ("A", 0.15, 79, 66),
    ("A", 0.499999, 79, 66),
    ("A", 0.5, 73, 60),
    ("A", 30, 73, 60),
]
# Tables 3 and 4.
RADIATED = [
    ("B", 30, 30),
    ("B", 230, 30),
    ("B", 230.000001, 37),
    ("B", 1000, 37),
    ("A", 30, 40),
    ("A", 230, 40),
    ("A", 230.000001, 47),
    ("A", 1000, 47),
]
AROUND = [(-0.01, "pass"), (0, "pass"), (0.004, "pass"), (0.005, "fail"), (0.01, "fail")]


@pytest.mark.parametrize(("emission_class", "mhz", "qp", "av"), CONDUCTED)
def test_conducted_limits(emission_class, mhz, qp, av):
    for over, verdict in AROUND:
        for levels in [(qp + over, av), (qp, av + over)]:
            rows = reading(mhz, "QP", levels[0]), reading(mhz, "AV", levels[1])
            assert conducted(*rows, emission_class=emission_class).verdict == verdict
    in_scan = [
        limit.hundredths_at(np.array([hz(mhz)]))[0] for limit in CONDUCTED_LIMITS[emission_class].limits
    ]
    assert in_scan == [round(qp * 100), round(av * 100)]


@pytest.mark.parametrize(("emission_class", "mhz", "qp"), RADIATED)
def test_radiated_limits(emission_class, mhz, qp):
    for over, verdict in AROUND:
        assert radiated(reading(mhz, "QP", qp + over), emission_class=emission_class).verdict == verdict
    assert RADIATED_LIMITS[emission_class].limits[0].hundredths_at(np.array([hz(mhz)]))[0] == qp * 100


@pytest.mark.parametrize(("distance", "limit"), [(1, 50), (3, 40.46), (10, 30), (30, 20.46)])
@pytest.mark.parametrize(("over", "verdict"), AROUND)
def test_the_limit_follows_the_distance(distance, limit, over, verdict):
    result = radiated(reading(100, "QP", limit + over), distance_m=distance, site_validated_at_m=distance)
    assert found(result, verdict, "limit_db") == [limit]
    assert deviations(result) == {1: ["very_short_distance"], 30: ["longer_distance"]}.get(distance, [])


@pytest.mark.parametrize("mhz", [29.999999, 1000.000001])
def test_data_outside_the_band_is_counted_and_not_judged(mhz):
    wide = scan("PK", {(20, 29): 90}, grid=np.arange(20.0, 1001))
    result = radiated(reading(mhz, "QP", 90), wide)
    assert result.verdict == "pass"
    assert [(n["reading_count"], n["point_count"]) for n in notes(result, "out_of_band")] == [(1, 10)]


@pytest.mark.parametrize("asked", ["A", "B"])
@pytest.mark.parametrize(
    ("detector", "level", "achieved"),
    [
        ("QP", 30, "B"),
        ("QP", 30.01, "A"),
        ("QP", 40, "A"),
        ("QP", 40.01, "neither"),
        ("PK", 35, "at_least_A"),
        ("PK", 45, "undecided"),
    ],
)
def test_the_class_achieved_does_not_depend_on_the_class_asked_for(asked, detector, level, achieved):
    assert radiated(reading(100, detector, level), emission_class=asked).achieved == achieved


def test_a_test_on_the_users_premises_cannot_show_class_b():
    result = radiated(reading(100, "QP", 10), emission_class="A", user_premises=True)
    assert (result.verdict, result.achieved) == ("pass", "at_least_A")
    assert notes(result, "user_premises")


@pytest.mark.parametrize(
    ("validated", "level", "verdict"),
    [
        (10, 30, "pass"),
        (10, 31, "fail"),
        (3, 30, "inconclusive"),
        (3, 31, "inconclusive"),
        (None, 30, "pass"),
    ],
)
def test_the_site_is_validated_at_the_distance_of_the_test(validated, level, verdict):
    result = radiated(reading(100, "QP", level), site_validated_at_m=validated)
    assert result.verdict == verdict
    assert deviations(result) == ([] if validated else ["site_validation_unknown"])


@pytest.mark.parametrize("validated", [10, None])
@pytest.mark.parametrize("level", [20, 40])
def test_a_site_that_failed_its_check_decides_nothing(validated, level):
    result = radiated(reading(100, "QP", level), site_validated_at_m=validated, site_check_failed=True)
    assert (result.verdict, result.achieved) == ("inconclusive", "undecided")


def test_a_signal_port_is_not_judged():
    assert conducted(reading(1, "QP", 120), signal_port=True).verdict == "not_applicable"

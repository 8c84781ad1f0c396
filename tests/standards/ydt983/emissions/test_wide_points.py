import numpy as np
import pytest

from tests.standards.ydt983.emissions.building import conducted, deviations, found, radiated, reading, scan

# The point at 230.5 MHz stands for 229.5 to 231.5 MHz.
BINS = np.arange(28.5, 1002, 2)


@pytest.mark.parametrize("detector", ["PK", "QP"])
@pytest.mark.parametrize(("level", "needed"), [(30, []), (30.01, [(229.5, 230)])])
def test_a_bin_that_reaches_a_lower_limit_is_held_to_it(detector, level, needed):
    result = radiated(scan(detector, {230.5: level}, grid=BINS))
    assert found(result, "incomplete", "start_mhz", "stop_mhz") == needed


@pytest.mark.parametrize(
    ("mhz", "level", "verdict"),
    [
        (230, 30, "pass"),
        (228.5, 30, "pass"),
        (229.8, 31, "fail"),
        (228.4, 30, "incomplete"),
        (230.5, 30, "incomplete"),
    ],
)
def test_its_final_is_on_the_lower_limits_side_and_within_a_step(mhz, level, verdict):
    assert radiated(scan("PK", {230.5: 35}, grid=BINS), reading(mhz, "QP", level)).verdict == verdict


def test_a_bin_that_stops_short_of_the_step_is_not():
    assert radiated(scan("PK", {231.5: 35}, grid=BINS + 1)).verdict == "pass"


def test_a_bin_on_a_slope_is_held_to_the_lowest_limit_that_it_reaches():
    # The AV limit is 53.61 at 0.2 MHz, and 56 − 10·lg(0.225/0.15)/lg(0.5/0.15) = 52.63 half a step above.
    bins = np.arange(3, 601) / 20
    assert conducted(scan("PK", {0.2: 52.63}, grid=bins)).verdict == "pass"
    asked = found(conducted(scan("PK", {0.2: 52.64}, grid=bins)), "incomplete", "frequency_mhz", "limit")
    assert asked == [(0.225, "AV")]


def test_a_bin_outside_the_band_can_hold_an_emission_from_inside_it():
    assert found(radiated(scan("PK", {29.5: 40}, grid=BINS + 1)), "incomplete") == [30]


@pytest.mark.parametrize(("mhz", "verdict"), [(230.02, "incomplete"), (230.08, "pass")])
def test_a_receivers_point_within_half_a_step_of_a_lower_limit_is_held_to_it_too(mhz, verdict):
    assert radiated(scan("PK", {mhz: 35}, grid=mhz + np.arange(-2001, 7701) / 10)).verdict == verdict


@pytest.mark.parametrize(
    ("grid", "mhz", "ranges"),
    [
        (BINS, 100.5, [[99.5, 101.5]]),
        (BINS, 230.5, [[229.5, 230], [230.001, 231.5]]),
        (np.arange(600, 20_001) / 20, 100.5, None),
    ],
)
def test_a_finding_names_where_the_points_emission_may_be(grid, mhz, ranges):
    findings = radiated(scan("PK", {mhz: 50}, grid=grid)).findings
    assert [f.values.get("search_mhz") for f in findings if f.code == "needs_final"] == [ranges]


@pytest.mark.parametrize(
    ("mhz", "level", "expected"), [(100.5, 10, ["final_at_floor"]), (100.5, 10.01, []), (100.9, 10, [])]
)
def test_a_final_at_the_centre_of_a_bin_that_found_only_the_floor_is_a_deviation(mhz, level, expected):
    result = radiated(scan("PK", {100.5: 40}, grid=BINS), reading(mhz, "QP", level), site_validated_at_m=10)
    assert (result.verdict, deviations(result)) == ("pass", expected)

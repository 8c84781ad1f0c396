import numpy as np
import pytest

from emclab.standards.ydt983.emissions.batch import k_factor
from tests.standards.ydt983.emissions.building import (
    RADIATED_MHZ,
    conducted,
    found,
    notes,
    radiated,
    reading,
    scan,
)


def batch(*rows, **conditions):
    return radiated(*rows, series_production=True, **conditions)


def units(*levels, mhz=100, detector="QP", ambient=None):
    return [reading(mhz, detector, level, ambient, sample=str(n)) for n, level in enumerate(levels, 1)]


def codes(result):
    return [finding.code for finding in result.findings]


def test_k_is_table_5_and_then_the_non_central_t():
    assert [k_factor(n) for n in range(3, 13)] == [2.04, 1.69, 1.52, 1.42, 1.35, 1.30, 1.27, 1.24, 1.21, 1.20]
    assert (k_factor(13), k_factor(20)) == pytest.approx((1.174, 1.096), abs=5e-4)


@pytest.mark.parametrize(
    ("level", "ambient", "verdict"),
    [
        (27.99, None, "pass"),
        (28, None, "pass"),
        (28.01, None, "fail"),
        (40, 23.2, "fail"),
        (40, 23.21, "inconclusive"),
    ],
)
def test_one_sample_is_held_to_2_db_under_the_limit(level, ambient, verdict):
    assert batch(*units(level, ambient=ambient)).verdict == verdict


@pytest.mark.parametrize("levels", [(10, 10), (50, 50)])
def test_two_samples_decide_nothing(levels):
    result = batch(*units(*levels))
    assert (result.verdict, codes(result)) == ("inconclusive", ["two_samples"])
    assert [emission.verdict for emission in result.worst] == ["inconclusive"] * 2


@pytest.mark.parametrize(("mean", "verdict"), [(27.95, "pass"), (27.96, "pass"), (27.97, "fail")])
def test_mean_plus_k_s_meets_the_limit(mean, verdict):
    result = batch(*units(mean - 1, mean, mean + 1))
    assert found(result, verdict, "mean_db", "std_db", "k", "level_db") == [
        (mean, 1, 2.04, round(mean + 2.04, 2))
    ]


def test_the_finding_says_when_the_batch_and_its_units_disagree():
    assert codes(batch(*units(20, 25, 30))) == ["batch_over_limit_units_under"]
    assert codes(batch(*units(*[25] * 9, 31))) == ["batch_meets_limit_unit_over"]


def test_a_large_batch_says_where_k_comes_from():
    assert not notes(batch(*units(*[20] * 12)), "ours_large_batch")
    assert notes(batch(*units(*[20] * 13)), "ours_large_batch")


def test_each_sample_enters_against_the_limit_at_its_own_frequency():
    result = batch(*units(29, 29, mhz=229), reading(231, "QP", 36, sample="3"))
    assert found(result, "pass", "std_db", "margin_db") == [(0, 1)]


@pytest.mark.parametrize(("mhz", "verdict"), [(102, "pass"), (120, "pass"), (120.001, "incomplete")])
def test_readings_within_20_percent_are_one_emission(mhz, verdict):
    assert batch(*units(20, 20), reading(mhz, "QP", 20, sample="3")).verdict == verdict


def test_readings_that_every_sample_has_near_an_emission_enter_beside_a_worse_one():
    # 23 + 2.04 · 5 at 110 MHz, though 29 dB at 100 MHz is worse on each sample.
    result = batch(*units(29, 29, 29), *units(18, 23, 28, mhz=110))
    assert found(result, "fail", "frequency_mhz", "level_db") == [(110, 33.2)]


def test_a_declared_sample_with_no_data_holds_the_batch_up():
    result = batch(*units(20, 20, 20), samples=["1", "2", "3", "4"])
    assert codes(result) == ["sample_not_measured", "batch_sample_missing"]


def drifting(levels, detector="QP", more=None):
    """Three units whose emission is at 100, 104 and 108 MHz."""
    return [
        scan(detector, {mhz: level} | (more or {}), sample=name)
        for name, mhz, level in zip("123", (100, 104, 108), levels, strict=True)
    ]


@pytest.mark.parametrize(("mean", "verdict"), [(27.96, "pass"), (27.97, "fail")])
def test_units_that_switch_at_other_frequencies_are_compared_emission_with_emission(mean, verdict):
    result = batch(*drifting([mean - 1, mean, mean + 1]))
    assert result.verdict == verdict
    assert result.worst[0].details["sample_frequencies_mhz"] == [100, 104, 108]


def test_a_sample_with_no_emission_there_gives_its_scans_highest_point():
    scans = [scan("QP", {100: 24}, sample=name) for name in "12"]
    # A slope up to 230 MHz has no maximum within 20 % of 100 MHz, and is at 19 dB at 120 MHz.
    slope = scan("QP", floor=np.minimum(7 + RADIATED_MHZ / 10, 30) - 20 * (RADIATED_MHZ > 200), sample="3")
    levels = [emission.details.get("sample_levels_db") for emission in batch(*scans, slope).emissions]
    assert [24, 24, 19] in levels


def test_a_reading_of_a_units_floor_does_not_enter():
    at_one_frequency = units(25, 8, 8)
    result = batch(*drifting([25, 25, 25]), *at_one_frequency)
    assert result.verdict == "pass"
    assert result.worst[0].details["sample_levels_db"] == [25, 25, 25]


def test_nor_does_one_on_the_flank_of_an_emission_in_a_wide_bin():
    scans = [scan("PK", {100: 35}, grid=np.arange(30.0, 1001, 2), sample=name) for name in "123"]
    flank = reading(100.9, "QP", 8, sample="3")
    assert batch(*scans, *units(25, 25, 25), flank).verdict == "pass"
    assert (
        batch(*scans, *units(25, 25, mhz=100.9), reading(99.1, "QP", 25, sample="3"), flank).verdict == "pass"
    )


def test_a_final_one_bin_beside_an_emission_leaves_that_emission_to_be_measured():
    scans = [scan("PK", {100: 29}, grid=np.arange(30.0, 1001, 2), sample=name) for name in "123"]
    result = batch(*scans, *units(25, 25), reading(102, "QP", 8, sample="3"))
    assert found(result, "incomplete", "frequency_mhz", "samples") == [(100, ["3"])]


def test_a_batch_hides_no_second_spike():
    scans = [scan("PK", {500: 45, 508: 44}, sample=name) for name in "123"]
    first = units(30, 30, 30, mhz=500)
    assert found(batch(*scans, *first), "incomplete", "frequency_mhz", "samples") == [(508, ["1", "2", "3"])]
    assert batch(*scans, *first, *units(30, 30, 30, mhz=508)).verdict == "pass"
    assert batch(*scans, *first, *units(40, 40, 40, mhz=508)).verdict == "fail"


@pytest.mark.parametrize(("peak", "verdict"), [(22, "pass"), (30, "incomplete"), (40, "incomplete")])
def test_a_higher_detector_can_pass_a_batch_and_never_fail_it(peak, verdict):
    result = batch(*units(peak, peak, peak, detector="PK"), *units(20, 20))
    assert found(result, verdict, "detector") == ["PK"]
    assert verdict == "pass" or result.findings[0].values["samples"] == ["3"]


def test_each_sample_is_asked_for_a_final_at_its_own_frequency():
    asked = found(batch(*drifting([35, 35, 35], "PK")), "incomplete", "frequency_mhz", "samples")
    assert asked == [(100, ["1"]), (104, ["2"]), (108, ["3"])]


def test_the_noise_peaks_of_a_quiet_sample_are_asked_for_together():
    quiet = scan("PK", {90: 15, 95: 14.5, 105: 14, 110: 13.5}, sample="3")
    loud = [scan("QP", {100: 28}, sample=name) for name in "12"]
    result = batch(*loud, quiet, reading(90, "QP", 5, sample="3"))
    assert found(result, "incomplete") == [95, 105, 110]


@pytest.mark.parametrize(("over_count", "verdict"), [(4, "pass"), (5, "inconclusive")])
def test_a_batch_with_half_its_samples_over_the_limit_does_not_pass(over_count, verdict):
    # Each statistic has at most one sample at 30.1 and the rest at 25: 25.51 + 1.24 · 1.61 = 27.51.
    rows = []
    for place, mhz in enumerate((40, 60, 90, 135, 200)):
        rows += units(*(30.1 if n == place < over_count else 25 for n in range(10)), mhz=mhz)
    assert batch(*rows).verdict == verdict


def test_the_lowest_detector_that_every_sample_has_is_used():
    assert batch(*units(60, 70, 80, detector="PK"), *units(20, 20, 20)).verdict == "pass"


def test_both_conducted_limits_are_judged():
    qp = units(50, 51, 52, mhz=1)
    assert found(conducted(*qp, series_production=True), "incomplete", "limit") == ["AV"]
    av = units(42, 44, 46, mhz=1, detector="AV")
    assert found(conducted(*qp, *av, series_production=True), "fail", "limit", "level_db") == [("AV", 48.08)]


@pytest.mark.parametrize(
    ("levels", "ambient", "quiet_site", "verdict"),
    [
        ((20, 25, 30), 14, False, "fail"),
        ((20, 25, 30), 14.01, True, "inconclusive"),
        ((40, 40, 40), 25.2, False, "fail"),
        ((40, 40, 40), 25.21, False, "inconclusive"),
        ((40, 40, 40), None, True, "fail"),
        ((40, 40, 40), None, False, "inconclusive"),
    ],
)
def test_a_failing_batch_needs_a_low_ambient_for_every_reading(levels, ambient, quiet_site, verdict):
    assert batch(*units(*levels, ambient=ambient), quiet_site=quiet_site).verdict == verdict


def test_finals_that_are_only_near_a_high_peak_do_not_clear_it():
    result = batch(*units(60, 60, 60, detector="PK"), *units(20, 20, 20, mhz=101.5))
    assert found(result, "incomplete", "frequency_mhz", "samples") == [(100, ["1", "2", "3"])]


def test_a_reading_does_not_excuse_a_scan_over_the_limit():
    assert (
        batch(*units(20, 20, 20), *(scan("QP", {101: 35}, sample=name) for name in "123")).verdict == "fail"
    )


def test_quiet_peak_scans_do_not_excuse_a_reading_over_the_limit():
    assert batch(*units(40), *(scan("PK", sample=name) for name in "123")).verdict == "incomplete"


def test_a_drifting_peak_is_not_set_against_the_noise_beside_it():
    levels = {"1": {100: 28}, "2": {100.6: 28}, "3": {100: 28, 102.3: 14}}
    assert batch(*(scan("QP", peaks, sample=name) for name, peaks in levels.items())).verdict == "pass"

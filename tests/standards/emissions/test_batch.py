import pytest

from emclab.standards.ydt983.emissions.batch import k_factor
from tests.standards.emissions.building import conducted, found, notes, radiated, reading, scan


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


@pytest.mark.parametrize(("mhz", "verdict"), [(102, "pass"), (102.001, "incomplete")])
def test_near_readings_are_one_emission(mhz, verdict):
    assert batch(*units(20, 20), reading(mhz, "QP", 20, sample="3")).verdict == verdict


def test_a_declared_sample_with_no_data_holds_the_batch_up():
    result = batch(*units(20, 20, 20), samples=["1", "2", "3", "4"])
    assert codes(result) == ["sample_not_measured", "batch_sample_missing"]


def test_a_sample_with_no_reading_gives_its_scans_highest_near_point():
    scans = [scan("QP", {101: 26}, sample=name) for name in "123"]
    result = batch(*units(24, 25), *scans)
    assert result.worst[0].details["sample_levels_db"] == [24, 25, 26]
    assert result.verdict == "pass"


@pytest.mark.parametrize(("peak", "verdict"), [(30, "pass"), (30.01, "incomplete")])
def test_a_higher_detector_can_pass_a_batch_and_never_fail_it(peak, verdict):
    result = batch(*units(peak, peak, peak, detector="PK"), *units(20, 20))
    assert found(result, verdict, "detector") == ["PK"]
    assert verdict == "pass" or result.findings[0].values["samples"] == ["3"]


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
    assert (
        found(batch(*units(60, 60, 60, detector="PK"), *units(20, 20, 20, mhz=101.5)), "incomplete")
        == [100] * 3
    )


def test_a_reading_does_not_excuse_a_scan_over_the_limit():
    assert (
        batch(*units(20, 20, 20), *(scan("QP", {101: 35}, sample=name) for name in "123")).verdict == "fail"
    )


def test_quiet_peak_scans_do_not_excuse_a_reading_over_the_limit():
    assert batch(*units(40), *(scan("PK", sample=name) for name in "123")).verdict == "incomplete"


def test_a_drifting_peak_is_not_set_against_the_noise_beside_it():
    levels = {"1": {100: 28}, "2": {100.6: 28}, "3": {100: 28, 102.3: 14}}
    assert batch(*(scan("QP", peaks, sample=name) for name, peaks in levels.items())).verdict == "pass"

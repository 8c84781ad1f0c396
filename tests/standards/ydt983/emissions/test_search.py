import numpy as np
import pytest

from emclab.standards.ydt983.emissions.limits import RADIATED_LIMITS
from emclab.standards.ydt983.emissions.search import Profile
from tests.standards.ydt983.emissions.building import found, radiated, reading, scan

BANDWIDTH_HZ = 120e3


def naive_emissions(frequency, excess):
    """The rule, point by point. The excess is in hundredths of a dB."""

    def near(i):
        return np.abs(frequency - frequency[i]) <= np.maximum(
            0.02 * np.minimum(frequency, frequency[i]), 120e3
        )

    def falls(onward, height, stop):
        for value in onward:
            # Levels are compared as they are printed, to 0.01 dB.
            if (low_enough := round(value) <= round(height) - 300) or stop(value, height):
                return low_enough
        return True

    emissions, values = [], excess.tolist()
    for i, height in enumerate(values):
        if (
            height >= max(values[max(i - 1, 0) : i + 2])
            and height >= excess[near(i)].max()
            and falls(values[:i][::-1], height, float.__ge__)
            and falls(values[i + 1 :], height, float.__gt__)
        ):
            emissions.append(i)
    peaks = list(emissions)
    covered = np.any([near(i) for i in emissions], axis=0)
    for i in np.argsort(-excess):
        if excess[i] > 0 and not covered[i]:
            emissions.append(i)
            covered |= near(i)
    return peaks, sorted(emissions)


@pytest.mark.parametrize("seed", range(40))
def test_the_search_agrees_with_a_naive_one(seed):
    random = np.random.default_rng(seed)
    count = int(random.choice([1, 2, 7, 150, 900, 3000]))
    frequency = np.sort(random.uniform(231e6, random.choice([260e6, 1e9]), count))
    walk = random.normal(0, random.choice([5, 80]), count).cumsum()
    excess = np.round(walk + random.normal(0, random.choice([1, 60, 300]), count))
    # No two are equal: ties have tests of their own.
    excess = (excess - 0.45 * (1 + random.permutation(count)) / count).astype(np.float32)
    profile = Profile(frequency, excess, BANDWIDTH_HZ)
    peaks = profile.peaks()
    every = sorted(peaks + profile.further(peaks, RADIATED_LIMITS["B"].limits[0]))
    assert (peaks, every) == naive_emissions(frequency, excess)


def test_the_highest_of_a_long_range_is_the_first_that_argmax_finds():
    random = np.random.default_rng(0)
    excess = random.integers(0, 20_000, 50_000).astype(np.float32)
    profile = Profile(np.linspace(30e6, 1e9, len(excess)), excess, BANDWIDTH_HZ)
    for start, stop in np.sort(random.integers(0, len(excess), (300, 2))).tolist():
        assert profile.highest(start, stop + 1) == start + excess[start : stop + 1].argmax()


def recorded(*rows):
    return sorted(emission.point.frequency_hz / 1e6 for emission in radiated(*rows).recorded)


@pytest.mark.parametrize(("level", "expected"), [(22.99, [100]), (23, [100, 150]), (23.01, [100, 150])])
def test_an_emission_stands_out_by_3_db(level, expected):
    assert recorded(scan("QP", {(30, 230): 20, 100: 28, 150: level})) == expected


@pytest.mark.parametrize(("mhz", "expected"), [(101.9, [100]), (102, [100]), (102.1, [100, 102.1])])
def test_an_emission_has_nothing_higher_near_it(mhz, expected):
    assert recorded(scan("QP", {100: 28, mhz: 27}, floor=0)) == expected


def test_the_ends_of_the_band_can_be_emissions():
    assert recorded(scan("QP", {30: 20, 100: 28, 1000: 20}, floor=0)) == [30, 100, 1000]


def test_the_worst_point_is_an_emission_however_little_it_stands_out():
    assert found(radiated(scan("QP", {100: 30.01}, floor=30)), "fail") == [100]


def test_of_points_that_round_alike_the_truly_highest_counts():
    assert recorded(scan("QP", {100: 25.001, 100.5: 25.004, 101: 25.002}, floor=0)) == [100.5]


def test_a_flat_top_counts_at_its_middle():
    assert found(radiated(scan("PK", {(99, 101): 50})), "incomplete") == [100]


def test_equal_peaks_near_each_other_each_need_a_final():
    assert found(radiated(scan("PK", {100: 50, 101.5: 50}), reading(100, "QP", 20)), "incomplete") == [101.5]


@pytest.mark.parametrize(("stop", "needed"), [(102, []), (102.1, [102.1])])
def test_one_final_does_not_clear_a_broad_hump(stop, needed):
    hump = scan("PK", {(100, stop): 40, 100: 41})
    assert found(radiated(hump, reading(100, "QP", 20)), "incomplete") == needed


def test_a_final_above_a_step_does_not_clear_points_under_the_lower_limit():
    result = radiated(scan("PK", {231: 50, 229: 36}), reading(231, "QP", 36))
    assert found(result, "incomplete") == [229]
    assert radiated(scan("PK", {(229, 231): 40, 229: 50}), reading(229, "QP", 29)).verdict == "pass"


@pytest.mark.parametrize(("dip", "needed"), [(38, [508]), (38.01, [])])
def test_a_second_spike_over_the_limit_stands_out_by_6_db(dip, needed):
    two = scan("PK", {(500, 508): dip, 500: 45, 508: 44})
    assert found(radiated(two, reading(500, "QP", 30)), "incomplete") == needed


def test_a_final_clears_only_the_nearest_maximum():
    two = scan("PK", {500: 45, 501: 44})
    assert found(radiated(two, reading(500.4, "QP", 30)), "incomplete") == [501]
    assert found(radiated(two, reading(500.6, "QP", 30)), "incomplete") == [500]
    assert radiated(two, reading(500, "QP", 30), reading(501, "QP", 30)).verdict == "pass"


def test_a_final_of_a_spike_under_the_limit_does_not_clear_the_one_beside_it():
    assert found(radiated(scan("PK", {500: 45, 501: 35}), reading(501, "QP", 30)), "incomplete") == [500]


@pytest.mark.parametrize(("level", "needed"), [(10, [500]), (13, [500]), (13.01, [])])
def test_a_final_that_found_only_the_floor_beside_an_emission_does_not_clear_it(level, needed):
    assert found(radiated(scan("PK", {500: 45}), reading(502, "QP", level)), "incomplete") == needed


def test_more_spikes_than_are_listed_at_once_each_need_a_final():
    spikes = {mhz: 60 - mhz / 100 for mhz in range(700, 850)}
    finals = [reading(mhz, "QP", 30) for mhz in spikes]
    assert found(radiated(scan("PK", spikes), *finals[:-1]), "incomplete") == [849]
    quasi_peak = scan("QP", grid=np.arange(3000, 8445) / 10)
    assert found(radiated(scan("PK", spikes), quasi_peak), "incomplete") == [845, 846, 847, 848, 849]


def test_findings_are_bounded_and_keep_the_worst_verdict():
    grid = np.linspace(30, 1000, 300_000)
    level = 60 + 5.0 * (np.arange(len(grid)) % 2)
    result = radiated(scan("PK", floor=level, grid=grid), reading(999, "QP", 37.01))
    assert result.verdict == "fail"
    assert len(result.findings) == 102
    assert [f.verdict for f in result.findings if f.code == "more_emissions"] == ["incomplete"]

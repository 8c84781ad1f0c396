import numpy as np
import pytest

from tests.standards.ydt983.emissions.building import conducted, notes, radiated, reading, scan, sweep


def listed(emissions):
    return [(e.point.frequency_hz / 1e6, e.point.detector, e.point.margin_db) for e in emissions]


def test_the_six_worst_have_the_least_margin_not_the_highest_level():
    levels = {50: 29, 60: 28, 70: 27, 80: 26, 90: 25, 100: 24, 500: 30}
    result = radiated(scan("QP", levels, floor=0))
    assert [row[0] for row in listed(result.worst)] == [50, 60, 70, 80, 90, 100]
    assert len(result.recorded) == 7


@pytest.mark.parametrize(("level", "count"), [(9.99, 0), (10, 0), (10.01, 1)])
def test_everything_above_20_db_under_the_limit_is_recorded(level, count):
    assert len(radiated(reading(100, "QP", level)).recorded) == count


def test_an_emission_is_listed_once_by_its_final_readings():
    result = conducted(reading(1, "PK", 55), reading(1, "QP", 45.5), reading(1, "AV", 40))
    assert listed(result.worst) == [(1, "AV", 6)]
    assert listed(result.recorded) == [(1, "AV", 6), (1, "QP", 10.5)]


def test_a_failure_is_listed_beside_a_higher_undecided_emission():
    result = radiated(reading(100, "QP", 60, 60), reading(101, "QP", 35, 10))
    assert [emission.verdict for emission in result.worst] == ["fail", "inconclusive"]


def test_the_noise_floor_is_listed_last():
    result = radiated(reading(50, "QP", 29, 26), reading(60, "QP", 28, 24.99), reading(70, "QP", 15))
    assert [row[0] for row in listed(result.worst)] == [60, 70, 50]


def test_an_interpretation_is_noted_once_and_only_where_it_decided():
    assert not notes(radiated(reading(100, "QP", 20)), "ours_peak_detector")
    assert len(notes(radiated(reading(100, "PK", 20), reading(200, "PK", 20)), "ours_peak_detector")) == 1
    assert not notes(radiated(reading(100, "QP", 20)), "ours_rounding")
    assert notes(radiated(reading(100, "QP", 30)), "ours_rounding")


GRID = np.arange(30.0, 1001, 2)
PLACES = [98, 100, 102, 228, 230, 232]


def random_rows(random, raised=0):
    """Crowded data with many ties. The same seed gives the same rows, with some levels raised."""

    def level():
        return int(random.choice([20, 26, 30, 31, 37, 45])) + raised * int(random.random() < 0.3)

    rows = []
    for sample in "123":
        for detector in random.choice(["PK", "QP", "QP", "AV"], 3).tolist():
            ambient = [None, 10, 28][random.integers(3)]
            rows.append(reading(float(random.choice(PLACES)) + 0.2, detector, level(), ambient, sample))
        for detector in random.choice(["PK", "QP"], 2).tolist():
            noise = [None, sweep(detector, {int(random.choice(PLACES)): 40}, grid=GRID)][random.integers(2)]
            levels = {int(place): level() for place in random.choice(PLACES, 2)}
            rows.append(scan(detector, levels, grid=GRID, ambient=noise, sample=sample))
    return rows


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("series_production", [False, True])
def test_the_order_of_the_data_changes_nothing(seed, series_production):
    rows = random_rows(np.random.default_rng(seed))
    conditions = {"series_production": series_production, "interpolate_hz": [(90e6, 240e6)]}
    one, other = radiated(*rows, **conditions), radiated(*reversed(rows), **conditions)
    assert (one.findings, one.notes, one.worst, one.recorded) == (
        other.findings,
        other.notes,
        other.worst,
        other.recorded,
    )


@pytest.mark.parametrize("seed", range(20))
def test_raising_levels_never_turns_a_failure_into_a_pass(seed):
    for sample in "123":
        before, after = (
            radiated(
                *(row for row in random_rows(np.random.default_rng(seed), raised) if row.sample == sample),
                interpolate_hz=[(90e6, 240e6)],
            ).verdict
            for raised in (0, 8)
        )
        assert (before, after) != ("fail", "pass")

"""Whatever the first scan was like, doing what the findings ask for leads to the true verdict."""

import pytest

from tests.kinds.emissions.bench import new_job, run

MOST_ROUNDS = 3
# Twelve seeds in a row give each band with each instrument. The others each found a fault.
UNITS = [(seed, 1) for seed in (*range(12), 344, 487, 658, 671)]
BATCHES = [(seed, 3) for seed in (0, 2, 3, 5, 10, 11, 50, 55, 107)] + [(118, 4)]


@pytest.mark.parametrize(("seed", "sample_count"), UNITS + BATCHES)
@pytest.mark.parametrize(("is_over", "truth"), [(True, "fail"), (False, "pass")])
def test_the_verdict_is_the_truth_within_a_few_rounds(seed, sample_count, is_over, truth):
    verdict, rounds = run(new_job(seed, is_over, sample_count))
    assert verdict == truth
    assert rounds <= MOST_ROUNDS

import random
from dataclasses import replace

import numpy as np
import pytest

from emclab.standards.findings import overall
from emclab.standards.ydt983.flicker import Measured, assess, worst_plt

GOOD = Measured(8, [0.1] * 12, None, 1, 2, 0)


def verdict(measured=GOOD, **changes):
    return overall(finding.verdict for finding in assess(replace(measured, **changes))[0])


@pytest.mark.parametrize(
    ("name", "limit", "manual"),
    [
        ("plt", 0.65, False),
        ("dc_percent", 3, False),
        ("dmax_percent", 4, False),
        ("dt_ms", 200, False),
        ("dc_percent", 3.99, True),
        ("dmax_percent", 5.32, True),
        ("dt_ms", 200, True),
    ],
)
def test_below_on_and_above_each_limit(name, limit, manual):
    verdicts = [verdict(manual_switching=manual, **{name: limit + step}) for step in (-1e-5, 0, 1e-5)]
    assert verdicts == ["pass", "pass", "fail"]


def test_pst():
    assert [verdict(pst=np.array([top] + [0.1] * 11)) for top in (0.999, 1, 1.001)] == [
        "pass",
        "pass",
        "fail",
    ]
    assert [verdict(pst=[each] * 12) for each in (0.65, 0.6501)] == ["pass", "fail"]
    assert verdict(pst=[2], manual_switching=True) == "pass"


def test_plt_is_the_worst_cubic_mean_of_twelve():
    # 12 x 0.5³ is the most, against 1³ alone.
    assert worst_plt([1] + [0] * 11 + [0.5] * 12) == (pytest.approx(0.5), 12)
    assert worst_plt([0.9] * 3)[0] == pytest.approx(0.9 / 4 ** (1 / 3))


def test_fewer_than_twelve():
    assert verdict(pst=[0.1] * 11) == "incomplete"
    assert verdict(pst=[0.1], plt=0.1) == "pass"
    assert verdict(pst=[], plt=0.1) == verdict(pst=[], single_cycle=True) == "incomplete"
    assert [verdict(pst=[1] * count, single_cycle=True) for count in (3, 4)] == ["pass", "fail"]


def test_an_entered_plt_does_not_hide_the_pst_values():
    assert verdict(pst=[0.7] * 12, plt=0.1) == "fail"
    assert verdict(pst=[0.9] * 11, plt=0.1) == "inconclusive"


def test_scope_ends_above_16_a():
    assert [verdict(dc_percent=9, input_current_a=a) for a in (16, 16.001)] == ["fail", "not_applicable"]


@pytest.mark.parametrize("seed", range(40))
def test_properties(seed):
    chance = random.Random(seed)
    pst = [chance.uniform(0.2, 0.95) for _ in range(12)]
    measured = Measured(8, pst, None, chance.uniform(0, 3.3), chance.uniform(0, 4.4), chance.uniform(0, 220))
    assert verdict(measured, pst=chance.sample(pst, 12)) == verdict(measured)
    assert verdict(measured) != "fail" or verdict(measured, pst=[one * 1.05 for one in pst]) == "fail"
    for removed in ({"pst": pst[1:]}, {"dc_percent": None}, {"dmax_percent": None}, {"dt_ms": None}):
        assert verdict(measured, **removed) != "pass"

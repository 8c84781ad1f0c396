import random
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest

from emclab.standards.findings import overall
from emclab.standards.ydt983.eut import EutFacts
from emclab.standards.ydt983.harmonics import (
    Conditions,
    assess,
    harmonic_class_of,
    limit_a,
    most_in_a_window_s,
)

QUIET = dict.fromkeys(range(2, 41), 0.001)
UP_TO_19 = dict.fromkeys(range(2, 20), 0.001)


def assessed(currents, base=QUIET, **conditions):
    return assess({"L": base | currents}, replace(Conditions("A", 5), **conditions))


def verdict(currents, base=QUIET, **conditions):
    return overall(finding.verdict for finding in assessed(currents, base, **conditions)[0])


def code(order, current, **conditions):
    findings, _notes = assessed({order: current}, **conditions)
    return next(finding.code for finding in findings if finding.values["order"] == order)


@pytest.mark.parametrize(
    ("harmonic_class", "power", "limits"),
    [
        ("A", None, {2: 1.08, 3: 2.3, 4: 0.43, 5: 1.14, 6: 0.3, 7: 0.77, 8: 0.23, 9: 0.4, 10: 0.184}),
        ("A", None, {11: 0.33, 13: 0.21, 15: 0.15, 25: 0.09, 40: 0.046}),
        ("B", None, {2: 1.62, 3: 3.45, 40: 0.069}),
        ("D", 200, {3: 0.68, 5: 0.38, 7: 0.2, 9: 0.1, 11: 0.07, 25: 0.0308, 35: 0.022}),
        ("D", 600, {3: 2.04, 5: 1.14, 15: 0.15, 25: 0.09}),
    ],
)
def test_below_on_and_above_each_limit(harmonic_class, power, limits):
    given = {"harmonic_class": harmonic_class, "active_power_w": power, "input_current_a": 3}
    for order, limit in limits.items():
        verdicts = [verdict({order: limit + step}, **given) for step in (-1e-6, 0, 1e-6)]
        assert verdicts == ["pass", "pass", "fail"], order


def test_the_fundamental_and_even_orders_of_class_d_have_no_limit():
    assert verdict({1: 5, 2: 4}, harmonic_class="D", active_power_w=100) == "pass"


@pytest.mark.parametrize(
    ("facts", "expected"),
    [
        ({"phases": 3, "balanced": True, "portable": True}, "A"),
        ({"phases": 3, "balanced": True}, "A"),
        ({"balanced": True, "portable": True}, "B"),
        ({"balanced": True}, "D"),
        ({"phases": 3}, "D"),
        ({"special_wave_shape": False}, "A"),
        *[
            ({"input_power_w": Decimal(w)}, c)
            for w, c in [(75, "A"), ("75.1", "D"), (600, "D"), ("600.1", "A")]
        ],
    ],
)
def test_class(facts, expected):
    usual = {"special_wave_shape": True, "input_power_w": Decimal(300)}
    assert harmonic_class_of(EutFacts("B", Decimal(2), **usual | facts)) == expected


def test_scope_ends_above_16_a():
    assert [verdict({3: 9}, input_current_a=a) for a in (16, 16.001)] == ["fail", "not_applicable"]


def test_only_a_current_below_the_threshold_is_ignored():
    assert [code(40, a, input_current_a=16) for a in (0.0959, 0.096)] == ["ignored", "over_limit"]
    assert [code(40, a, input_current_a=0.5) for a in (0.0049, 0.005)] == ["ignored", "within_limit"]


def test_orders_above_19():
    assert verdict({}, UP_TO_19) == "incomplete"
    assert verdict({}, UP_TO_19, falls_above_19=True) == "pass"
    assert verdict({21: 0.2}, UP_TO_19, falls_above_19=True) == "fail"
    six_pulse = {17: 0.1, 19: 0.09, 21: 0.001, 23: 0.07, 25: 0.06}
    assert verdict(six_pulse, UP_TO_19, falls_above_19=True) == "pass"
    assert verdict({21: 0.04, 23: 0.05}, UP_TO_19, falls_above_19=True) == "incomplete"
    assert verdict({21: 0.04, 23: 0.05}, falls_above_19=True) == "pass"


@pytest.mark.parametrize(
    ("order", "values", "interval_s", "expected"),
    [
        (3, [3.45] * 15 + [2] * 135, 1, "transient_allowed"),
        (3, [3.451] + [2] * 149, 1, "transient_too_high"),
        (3, [3] * 15 + [2] * 134, 1, "record_too_short"),
        (3, [3] * 16, 1, "transient_too_long"),
        (3, [3] * 75 + [2] * 675, 0.2, "transient_allowed"),
        (3, [3] * 76 + [2] * 675, 0.2, "transient_too_long"),
        (3, [3] * 15 + [2] * 135 + [3], 1, "transient_allowed"),
        (3, [3] * 15 + [2] * 134 + [3], 1, "transient_too_long"),
        # 14 s, and then the 3 s of a 7 s value that the window reaches.
        (3, [3, 3] + [2] * 19 + [3], 7, "transient_too_long"),
        # 14.9 s, and 1 s of the eleventh value.
        (3, [3] + [2] * 9 + [3], 14.9, "transient_too_long"),
        (3, [3] + [2] * 9 + [3], 15, "transient_allowed"),
        (3, [3], 600, "transient_too_long"),
        (3, 3, 1, "over_limit"),
        (10, [0.2] + [0] * 149, 1, "transient_allowed"),
        (19, [0.15] + [0] * 149, 1, "transient_allowed"),
        (12, [0.16] + [0] * 149, 1, "over_limit"),
        (21, [0.11] + [0] * 149, 1, "over_limit"),
    ],
)
def test_transients(order, values, interval_s, expected):
    assert code(order, np.array(values), interval_s=interval_s) == expected


@pytest.mark.parametrize(
    ("values", "interval_s", "switching", "expected"),
    [
        ([9] * 100 + [2], 0.1, [0], "within_limit"),
        ([9] * 101 + [2], 0.1, [0], "transient_too_high"),
        ([9, 9, 9, 2], 4, [0], "transient_too_high"),
        ([9, 2, 2], 5, [1], "transient_too_high"),
        ([9, 9, 2], 7, [10, 0], "within_limit"),
        ([9, 9], 5, [0], "nothing_counts"),
        (9, 5, [0], "over_limit"),
    ],
)
def test_switching(values, interval_s, switching, expected):
    assert code(3, values, interval_s=interval_s, switching_at_s=switching) == expected


def test_the_window_agrees_with_counting_second_by_second():
    chance = np.random.default_rng(1)
    for interval_s in chance.integers(1, 200, 200):
        over = chance.random(60) < 0.2
        expected = np.convolve(np.repeat(over, interval_s), np.ones(150)).max()
        assert most_in_a_window_s(over, float(interval_s)) == pytest.approx(expected)


def test_phases():
    def of(names, **conditions):
        findings, _notes = assess(dict.fromkeys(names, QUIET), Conditions("A", 5, **conditions))
        return overall(finding.verdict for finding in findings)

    assert [of("abc"[:count]) for count in range(4)] == ["incomplete", "pass", "incomplete", "pass"]
    assert of("a", phase_names="abc") == "incomplete"


def test_nan_is_no_current():
    with pytest.raises(ValueError, match="finite"):
        verdict({3: np.array([1, np.nan])}, interval_s=1)


@pytest.mark.parametrize("seed", range(40))
def test_properties(seed):
    chance = random.Random(seed)
    spectrum = {order: [limit_a(order, "A") * chance.random() for _ in range(40)] for order in range(2, 41)}
    for _ in range(chance.randrange(6)):
        order = chance.choice([3, 3, 3, 5, 21])
        spectrum[order][chance.randrange(40)] = limit_a(order, "A") * chance.uniform(1, 1.6)
    given = {"interval_s": chance.choice([3, 5, 7]), "switching_at_s": [chance.uniform(0, 100), 0]}
    before = verdict(spectrum, **given)

    shuffled = dict(chance.sample(sorted(spectrum.items()), len(spectrum)))
    assert assessed(shuffled, {}, **given) == assessed(spectrum, {}, **given)
    raised = {order: [one * chance.uniform(1, 1.01) for one in values] for order, values in spectrum.items()}
    assert before != "fail" or verdict(raised, **given) == "fail"
    del spectrum[chance.randrange(2, 41)]
    assert verdict(spectrum, {}, **given) != "pass"

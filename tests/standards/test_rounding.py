from decimal import ROUND_HALF_UP, Decimal

import numpy as np
import pytest

from emclab.standards.rounding import hundredths, margin_db, round_db


def test_every_thousandth_rounds_as_decimal_arithmetic_does():
    exact = [Decimal(n) / 1000 for n in [*range(-3000, 3000), *range(55_000, 67_000)]]
    expected = [value.quantize(Decimal("0.01"), ROUND_HALF_UP) for value in exact]
    assert [round_db(float(value)) for value in exact] == [float(value) for value in expected]
    assert hundredths(np.array(exact, dtype=float)).tolist() == [int(value * 100) for value in expected]


def test_a_half_reached_by_adding_an_offset_rounds_up():
    assert round_db(-46.745 + 106.99) == 60.25


@pytest.mark.parametrize(("level", "margin"), [(60.2349, 0.01), (60.235, 0), (60.2449, 0), (60.245, -0.01)])
def test_margin_is_taken_between_rounded_values(level, margin):
    assert margin_db(60.2428, level) == margin


@pytest.mark.parametrize("value", [float("nan"), float("inf")])
def test_what_is_no_number_is_refused(value):
    with pytest.raises(ValueError, match="not a level"):
        round_db(value)

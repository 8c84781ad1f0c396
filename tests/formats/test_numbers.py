from decimal import Decimal

import pytest

from emclab.formats.messages import UnreadableFile
from emclab.formats.numbers import parse_decimal


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        *((" 45.20 ", "45.20"), ("１２．５", "12.5"), ("1。5", "1.5"), ("−3", "-3"), ("+.5", "0.5")),
        *(("1,5", "1.5"), ("0,150", "0.150"), ("1234,567", "1234.567"), ("1.234", "1.234")),
        *(("1,234.5", "1234.5"), ("1.234,5", "1234.5"), ("1,000,000", "1000000"), ("1.5e-3", "0.0015")),
    ],
)
def test_a_typed_number_keeps_its_digits(typed, meant):
    assert parse_decimal(typed).as_tuple() == Decimal(meant).as_tuple()


@pytest.mark.parametrize(
    "typed",
    [
        "",
        "1,234",
        "-12,500",
        "NaN",
        "inf",
        "1e999",
        "1e" + "9" * 30,
        "1_0",
        "10²",
        "1.2.3",
        "4 5",
        "5 dB",
        "9" * 400,
    ],
)
def test_anything_else_is_refused(typed):
    with pytest.raises(UnreadableFile):
        parse_decimal(typed)

from dataclasses import replace
from enum import StrEnum

import pytest

from emclab.kinds.file_messages import FILE_WORDING
from emclab.kinds.names import DuplicateName, by_name, merged
from emclab.kinds.registry import KINDS

KIND = KINDS["conducted"]


class Reason(StrEnum):
    HOT = "hot"
    COLD = "cold"


class Remark(StrEnum):
    WARM = "hot"
    DAMP = "damp"


class Aliased(StrEnum):
    WET = "wet"
    SOAKED = "wet"


def test_tables_with_different_names_are_joined_in_order():
    assert list(merged({"b": 1}, {"a": 2}).items()) == [("b", 1), ("a", 2)]


def test_a_code_in_two_tables_is_an_error():
    with pytest.raises(DuplicateName, match="hot"):
        merged({Reason.HOT: "Too hot."}, {Remark.WARM: "Warm."})


def test_two_declarations_with_one_name_are_an_error():
    with pytest.raises(DuplicateName, match="conducted"):
        by_name([*KINDS.values(), replace(KIND, title="Another")])


@pytest.mark.parametrize(
    "change",
    [
        {
            "wording": {
                Reason.HOT: "Too hot.",
                Reason.COLD: "Cold.",
                Remark.WARM: "Warm.",
                Remark.DAMP: "Damp.",
            }
        },
        {"wording": {Aliased.WET: "Wet.", Aliased.SOAKED: "Soaked."}},
        {"wording": dict.fromkeys(FILE_WORDING, "Mine.")},
        {"tables": KIND.tables * 2},
    ],
)
def test_a_kind_that_takes_a_name_twice_cannot_be_declared(change):
    with pytest.raises(DuplicateName):
        replace(KIND, **change)

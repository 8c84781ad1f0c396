"""Which port stands for its interface, the customer's claims, and the runs that the form proposes."""

from dataclasses import replace
from decimal import Decimal

import pytest

from emclab.kinds.immunity.kind import IMMUNITY_KINDS
from emclab.kinds.immunity.retests import retest_facts
from emclab.kinds.registry import KINDS
from emclab.kinds.schema import parse
from emclab.standards.ydt983.eut import EutFacts, PortFacts, PortType
from tests.kinds.immunity.documents import CLIMATE, DEAD, FULL_RECORD, A, document, judged, note_codes, run_of

MAINS = PortFacts(1, "Mains", PortType.AC_POWER, lines=("L1", "L2", "L3", "N"))
ALARMS = tuple(
    PortFacts(metres, f"{metres} m", PortType.INDOOR_TELECOM, cable_length_m=Decimal(metres), interface="dry")
    for metres in (10, 30, 20)
)
UNIT = EutFacts("B", Decimal(5), (MAINS, *ALARMS), phases=3)


@pytest.mark.parametrize(
    ("left_out", "stand_ins"),
    [
        ([], ["30 m", None, "30 m"]),
        ([("surge", 30, "normal")], ["20 m", None, None]),
        ([("surge", 30, "normal"), ("surge", 20, "normal")], [None, None, None]),
        ([("eft", 30, "normal"), ("surge", 30, "battery")], ["30 m", None, "30 m"]),
    ],
)
def test_a_port_that_is_left_out_stands_for_no_other(left_out, stand_ins):
    surge, unit = KINDS["surge"], replace(UNIT, left_out=frozenset(left_out))
    slots = surge.slots(unit)[1:]
    assert [slot.values.get("port_name") for slot in slots] == stand_ins
    assert [bool(slot.exemption) for slot in slots] == [bool(name) for name in stand_ins]
    assert [surge.facts(unit, port).get("represented_by") for port in ALARMS] == stand_ins


def test_a_port_that_is_required_in_one_mode_is_judged_in_full():
    ups = replace(UNIT, is_ups=True, left_out=frozenset([("eft", 30, "battery")]))
    assert "represented_by" not in KINDS["eft"].facts(ups, ALARMS[2])


def claims(unit):
    return {kind.worded(note.code, note.values) for kind in IMMUNITY_KINDS for note in kind.claims(unit)}


def test_an_output_that_escapes_the_special_criteria_is_one_claim():
    (claim,) = claims(UNIT)
    assert "no secondary output" in claim
    assert claims(replace(UNIT, secondary_output="dc")) == set()
    inverter = PortFacts(2, "Inverter", PortType.AC_POWER, is_output=True)
    (claim,) = claims(replace(UNIT, secondary_output="dc", ports=(MAINS, inverter)))
    assert "Inverter" in claim


def follow_proposals(data):
    """Makes each proposed run, on a unit that is never upset, until the test passes."""
    kind = KINDS[data["phenomenon"]]
    table, typed = kind.tables[0], {"observed": A, "function_lost_s": 0}
    if kind.name == "esd":
        typed["point"] = "Door"
    for made in range(5):
        result = judged(data)
        if result["verdict"] == "pass":
            assert note_codes(result, "deviation") == []
            return data["runs"][len(data["runs"]) - made :]
        proposed = table.proposal(parse(kind.document, data))
        assert not proposed.keys() & {"observed", "function_lost_s", "noise_mv", "fluctuation_percent"}
        run = {name: value for name, value in (typed | proposed).items() if name in table.row.model_fields}
        data = data | {"runs": [*data["runs"], run]}
    pytest.fail("The proposals do not lead to a pass.")


@pytest.mark.parametrize(
    ("name", "count"),
    [("esd", 3), ("radiated_rf", 1), ("eft", 2), ("conducted_rf", 1), ("surge", 2), ("dips", 3)],
)
def test_proposals_lead_to_a_pass(name, count):
    kind = KINDS[name]
    facts = kind.facts(UNIT, kind.slots(UNIT)[0].port)
    assert (
        len(follow_proposals(kind.identity | facts | FULL_RECORD | {"climate": CLIMATE, "runs": []})) == count
    )


def test_proposals_complete_what_was_begun():
    front = run_of("radiated_rf", stop_mhz=200, faces=1, point="Front")
    runs = follow_proposals(document("radiated_rf", runs=[front]))
    assert [(run["point"], run["start_mhz"]) for run in runs] == [
        ("front", 200),
        ("rear", 80),
        ("left", 80),
        ("right", 80),
    ]
    runs = follow_proposals(document("surge", runs=[run_of("surge", 1, point="L-PE")]))
    assert [run["point"] for run in runs] == ["L-N", "N-PE"]


@pytest.mark.parametrize(
    ("run", "fields", "coupling"),
    [({"count": 4}, {}, "line_to_line"), ({}, {"climate": None}, "line_to_earth")],
)
def test_a_run_is_proposed_again_only_if_the_breach_was_its_own(run, fields, coupling):
    surge, data = KINDS["surge"], document("surge", runs=[run_of("surge", **run)], **fields)
    assert surge.tables[0].proposal(parse(surge.document, data))["coupling"] == coupling


def test_proposals_repeat_what_was_missed():
    failed = judged(document("esd", {"level": 2, "point": "Keypad", "observed": DEAD}))
    runs = follow_proposals(document("esd", runs=[]) | retest_facts([failed]))
    assert [(run["level"], run["point"]) for run in runs] == [(2, "Keypad"), (4, "Door"), (4, "Door")]

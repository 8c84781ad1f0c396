"""Reads the snapshots of version 0.1.0, which knew fewer deviations and had one answer for its gaps."""

from emclab.kinds.registry import KINDS
from emclab.kinds.schema import Json
from emclab.standards.findings import Deviation
from emclab.standards.ydt983.eut import is_off_nominal
from verdicts.deviations import Code, RaisedDeviation, merged
from verdicts.equipment_rules import equipment_deviations
from verdicts.session_rules import from_notes


def upgrade(stored: Json) -> Json:
    """Return a snapshot of format 1 with the fields of format 2. It says no more than its approver saw."""
    submitter = stored["signatories"].get("submitted", {}).get("name", "")
    deviations: list[RaisedDeviation] = []
    for test in stored["tests"]:
        deviations += _printed_deviations(stored, test)
    return stored | {
        "tests": [test | {"tested_by": [submitter]} for test in stored["tests"]],
        "deviations": [raised.as_json() for raised in merged(deviations)],
        "removed_tests": [],
        "removed_places": {},
        "plan_findings": [],
        "claims": [],
    }


def _printed_deviations(stored: Json, test: Json) -> list[RaisedDeviation]:
    """Return the deviations that version 0.1.0 printed for one test."""
    test_ids = (test["id"],)
    deviations = list(from_notes(test["id"], test["kind"], test["result"]["notes"]))
    for gap in equipment_deviations(KINDS[test["kind"]], test["equipment"]):
        if gap.code != Code.LACKS_INSTRUMENT:
            deviations.append(RaisedDeviation(gap, test_ids, answer=stored["deviation"]))
    input_v, rated_v = test["input_voltage_v"], stored["eut"]["input_voltage_v"]
    if is_off_nominal(input_v, rated_v, test["mode"]):
        voltages = {"input_v": input_v, "rated_v": rated_v}
        off_nominal = Deviation("5.4.2, 7.1.2", Code.OFF_NOMINAL.value, voltages)
        deviations.append(RaisedDeviation(off_nominal, test_ids))
    return deviations

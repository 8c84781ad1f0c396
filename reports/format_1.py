"""Reads the snapshots of version 0.1.0, which knew fewer deviations and had one answer for its gaps."""

from emclab.kinds.registry import KINDS
from emclab.kinds.schema import Json
from emclab.standards.findings import Deviation
from emclab.standards.ydt983.eut import is_off_nominal
from verdicts.deviations import Code, RaisedDeviation, merged
from verdicts.equipment_rules import equipment_deviations
from verdicts.session_rules import from_notes


def upgraded(snapshot: Json) -> Json:
    """The snapshot with what later formats have. It says no more than its approver saw."""
    if snapshot["format"] != 1:
        return snapshot
    submitter = snapshot["signatories"].get("submitted", {}).get("name", "")
    deviations = [raised for test in snapshot["tests"] for raised in _deviations(snapshot, test)]
    return snapshot | {
        "tests": [test | {"tested_by": [submitter]} for test in snapshot["tests"]],
        "deviations": [raised.as_json() for raised in merged(deviations)],
        "removed_tests": [],
        "removed_places": {},
        "plan_findings": [],
        "claims": [],
    }


def _deviations(snapshot: Json, test: Json) -> list[RaisedDeviation]:
    raised = list(from_notes(test["id"], test["kind"], test["result"]["notes"]))
    for gap in equipment_deviations(KINDS[test["kind"]], test["equipment"]):
        if gap.code != Code.LACKS_INSTRUMENT:
            raised.append(RaisedDeviation(gap, (test["id"],), answer=snapshot["deviation"]))
    voltages = {"input_v": test["input_voltage_v"], "rated_v": snapshot["eut"]["input_voltage_v"]}
    if is_off_nominal(**voltages, mode=test["mode"]):
        raised.append(
            RaisedDeviation(Deviation("5.4.2, 7.1.2", Code.OFF_NOMINAL.value, voltages), (test["id"],))
        )
    return raised

"""The deviations that follow from a test's equipment."""

from collections.abc import Iterator
from typing import Any

from emclab.equipment.traceability import CalibrationState, lacking_instruments
from emclab.kinds.declaration import Kind
from emclab.kinds.schema import Json
from emclab.standards.findings import Deviation
from verdicts.deviations import Code

EQUIPMENT_CLAUSE = "ISO/IEC 17025, 6.4"
TRACEABILITY_CLAUSE = "ISO/IEC 17025, 6.5"


def equipment_deviations(kind: Kind[Any], setup_record: Json) -> Iterator[Deviation]:
    """Yield a deviation for each instrument that a test lacked, or whose calibration is in doubt.

    `setup_record` is the test's set-up as it stood on the test date. ISO/IEC 17025, 6.4 and 6.5.
    """
    if not setup_record.get("instruments"):
        if kind.needs_equipment:
            yield Deviation(EQUIPMENT_CLAUSE, Code.NO_EQUIPMENT.value)
        return
    if lacking_types := lacking_instruments(setup_record, kind):
        values = {"setup": setup_record["name"], "types": lacking_types}
        yield Deviation(EQUIPMENT_CLAUSE, Code.LACKS_INSTRUMENT.value, values)
    for instrument in setup_record["instruments"]:
        yield from _calibration_deviations(instrument)


def _calibration_deviations(instrument: Json) -> Iterator[Deviation]:
    name = instrument["name"]
    calibration = instrument["calibration"] or {}
    if instrument["state"] != CalibrationState.VALID:
        values = {"instrument": name, "state": instrument["state"]}
        yield Deviation(TRACEABILITY_CLAUSE, Code.NOT_CALIBRATED.value, values)
    for note in calibration.get("deviations", ()):
        values = {
            "instrument": name,
            "check": calibration["own_check"],
            "certificate": calibration["certificate"],
            "note": note,
        }
        yield Deviation(note["clause"], Code.CHECK_DEVIATES.value, values)
    for message in calibration.get("table_doubts", ()):
        yield Deviation(TRACEABILITY_CLAUSE, Code.TABLE_DOUBT.value, {"instrument": name, "message": message})

"""The deviations that follow from a test's equipment."""

from collections.abc import Iterator
from typing import Any

from emclab.equipment.traceability import CalibrationState, lacking_instruments
from emclab.kinds.declaration import Kind
from emclab.kinds.schema import Json
from emclab.standards.findings import Deviation
from verdicts.deviations import Code

FITNESS, TRACEABILITY = "ISO/IEC 17025, 6.4", "ISO/IEC 17025, 6.5"


def equipment_deviations(kind: Kind[Any], traced: Json) -> Iterator[Deviation]:
    """`traced` is the test's set-up as it stood on the test date."""
    if not traced.get("instruments"):
        if kind.needs_equipment:
            yield Deviation(FITNESS, Code.NO_EQUIPMENT.value)
        return
    if types := lacking_instruments(traced, kind):
        yield Deviation(FITNESS, Code.LACKS_INSTRUMENT.value, {"setup": traced["name"], "types": types})
    for instrument in traced["instruments"]:
        name, calibration = {"instrument": instrument["name"]}, instrument["calibration"] or {}
        if instrument["state"] != CalibrationState.VALID:
            yield Deviation(TRACEABILITY, Code.NOT_CALIBRATED.value, name | {"state": instrument["state"]})
        for note in calibration.get("deviations", ()):
            check = {"check": calibration["own_check"], "certificate": calibration["certificate"]}
            yield Deviation(note["clause"], Code.CHECK_DEVIATES.value, name | check | {"note": note})
        for message in calibration.get("table_doubts", ()):
            yield Deviation(TRACEABILITY, Code.TABLE_DOUBT.value, name | {"message": message})

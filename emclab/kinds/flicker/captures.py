"""From a capture of the voltage to values that the rules can judge, or to the reasons why not."""

from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from emclab.kinds import capture_findings as shared
from emclab.kinds.capture_findings import Doubt, figure
from emclab.kinds.captures import signals
from emclab.kinds.declaration import Files
from emclab.kinds.flicker.documents import FlickerDocument
from emclab.kinds.schema import Json
from emclab.standards.comparing import at_most
from emclab.standards.findings import Note, NoteType
from emclab.standards.sampled.changes import STEADY_BAND_PERCENT, changes
from emclab.standards.sampled.flickermeter import measure
from emclab.standards.sampled.ranging import range_flaw
from emclab.standards.sampled.signals import Unmeasurable
from emclab.standards.ydt983.flicker import (
    DT_THRESHOLD_PERCENT,
    LIMITS,
    MANUAL_FACTOR,
    PST_IN_PLT,
    Measured,
)

CLAUSE = "6.5"


class Code(StrEnum):
    TOO_SHORT = "capture_under_10_min"
    NO_IMPEDANCE = "capture_no_impedance"
    NOT_STEADY = "capture_not_steady"
    DC_UNKNOWN = "capture_dc_unknown"
    PHASE_MISSING = "capture_phase_missing"
    NO_CHANGE = "capture_no_change"
    SETTLING = "capture_settling"
    REST = "capture_rest"


@dataclass(frozen=True)
class Metered:
    number: int
    phase: str
    doubts: list[Doubt]
    found: Json = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    # None where the samples cannot be trusted. A capture that is only too short has it: it can still fail.
    measured: Measured | None = None
    # The least Pst of the 10 min in which the capture ends.
    last_pst: float = 0


def metered(index: int, document: FlickerDocument, files: Files) -> Metered:
    row, number, manual = document.captures[index], index + 1, document.manual_switching
    with signals(index, row, files) as (voltage,):
        try:
            reading = measure(voltage)
        except Unmeasurable as cause:
            return Metered(number, row.phase, [shared.unmeasured(cause)])
        flaw = range_flaw(voltage, reading.spans, reading.extremes)
    volts = float(np.sqrt(np.square(reading.half_cycles_v).mean()))
    doubts = list(shared.voltage_doubts(row, volts, flaw))
    if not row.reference_impedance:
        doubts.append((Code.NO_IMPEDANCE, {}))
    is_trusted = not doubts

    factor = MANUAL_FACTOR if manual else 1
    seen = changes(
        reading.half_cycles_v,
        reading.mains.mean_hz,
        float(row.nominal_voltage_v),
        DT_THRESHOLD_PERCENT * factor,
    )
    found = shared.found(number, row, voltage, reading.mains, volts)
    if not (manual or reading.pst):
        doubts.append((Code.TOO_SHORT, {"duration_s": found["duration_s"]}))
    if manual and seen.steady_states < 2 and not reading.pst:
        doubts.append((Code.NOT_STEADY, {}))
    elif not at_most(seen.open_percent, LIMITS["dc"] * factor):
        doubts.append((Code.DC_UNKNOWN, {"change_percent": figure(seen.open_percent)}))

    pst, last = list(reading.pst), reading.rest_least_pst
    # A part period must never be the twelfth, but what happened in it must not be lost either.
    if last is not None and pst and (len(pst) >= PST_IN_PLT or document.single_cycle):
        pst.append(last)
    remarks = [
        (
            NoteType.WARNING,
            Code.NO_CHANGE,
            not doubts and seen.steady_states == 1 and seen.dmax_percent <= STEADY_BAND_PERCENT,
        ),
        (NoteType.RECORD, Code.SETTLING, not manual and reading.pst and reading.unsettled),
        (NoteType.INTERPRETATION, Code.REST, not manual and reading.pst and last is not None),
    ]
    notes = [Note(type_, CLAUSE, code, {"capture": number}) for type_, code, applies in remarks if applies]
    highest = max(reading.pst, default=reading.rest_pst)
    found |= {
        "indicative": bool(doubts),
        "periods": len(reading.pst),
        "pst": [round(value, 3) for value in reading.pst],
        "highest_pst": None if highest is None else round(highest, 3),
        "dc_percent": round(seen.dc_percent, 3) if seen.steady_states else None,
        "dmax_percent": round(seen.dmax_percent, 3),
        "dt_ms": round(seen.dt_ms),
    }
    # A count of half cycles is exact, so the mains frequency's last digits must not decide on 200 ms.
    measured = Measured(0, pst, None, seen.dc_percent, seen.dmax_percent, round(seen.dt_ms, 1))
    return Metered(number, row.phase, doubts, found, notes, measured if is_trusted else None, last or 0)

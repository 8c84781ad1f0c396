"""Which immunity tests a piece of equipment needs, and what their forms come filled with."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from emclab.kinds.declaration import Slot
from emclab.kinds.immunity.documents import ImmunityDocument
from emclab.kinds.schema import Json, plain
from emclab.standards.ydt983.equipment import EquipmentFacts, Mode, PortFacts, PortType
from emclab.standards.ydt983.immunity import procedure
from emclab.standards.ydt983.immunity.assessment import SPECIAL_QUANTITIES, Reason, judge_rows, required_rows
from emclab.standards.ydt983.immunity.scope import Exemption, exemption_of
from emclab.standards.ydt983.immunity.table9 import Phenomenon, Row, surge_waveform


def facts(equipment: EquipmentFacts, port: PortFacts | None) -> Json:
    known: Json = {
        "port": (port.type if port else PortType.ENCLOSURE).value,
        "input_current_a": equipment.input_current_a,
        "secondary_output": equipment.secondary_output or None,
        "full_record": True,
    }
    if port:
        known |= {
            "cable_length_m": port.cable_length_m,
            "external_network": port.external_network,
            "internal": port.internal,
            "is_output": port.is_output,
            "three_phase": port.type is PortType.AC_POWER and len(port.lines) > 2 and equipment.phases == 3,
        }
    return {name: plain(value) for name, value in known.items() if value is not None}


def choices(known: Json) -> Mapping[str, Sequence[str]]:
    """A form leaves out what this port and this unit do not have."""
    unused = {name for output, name in SPECIAL_QUANTITIES.items() if output != known.get("secondary_output")}
    if not known.get("three_phase"):
        unused.add("method")
    if known["port"] != PortType.AC_POWER:
        unused.add("phase_angles")
    return dict.fromkeys(unused, ())


def slots(phenomenon: Phenomenon, equipment: EquipmentFacts) -> list[Slot]:
    if phenomenon in (Phenomenon.ESD, Phenomenon.RADIATED_RF):
        return [Slot(None, mode, phenomenon.clause) for mode in equipment.modes]
    ports = [port for port in equipment.ports if port.is_power or phenomenon is not Phenomenon.DIPS]
    return [_slot(phenomenon, equipment, port, mode) for port in ports for mode in equipment.modes]


def _slot(phenomenon: Phenomenon, equipment: EquipmentFacts, port: PortFacts, mode: Mode) -> Slot:
    def exempt(one: PortFacts) -> Exemption | None:
        return exemption_of(ImmunityDocument(phenomenon=phenomenon, **facts(equipment, one)).test)

    exemption, values = exempt(port), {}
    if not exemption and phenomenon is Phenomenon.DIPS and mode is Mode.BATTERY:
        exemption = Exemption.DIPS_NO_MAINS
    if not exemption and port.interface and not port.is_power:
        alike = [
            other
            for other in equipment.ports
            if (other.type, other.interface.casefold()) == (port.type, port.interface.casefold())
            and not exempt(other)
        ]
        # The longest cable picks up the most.
        tested = max(alike, key=lambda other: other.cable_length_m or Decimal("Infinity"))
        if tested != port:
            exemption, values = Exemption.SAME_TYPE, {"port_name": tested.name}
    if exemption:
        return Slot(port, mode, exemption.clause, exemption.value, values)
    return Slot(port, mode, phenomenon.clause)


def next_run(document: ImmunityDocument) -> Json:
    """The first row that lacks a run, with the standard's procedure. Never an observation."""
    test = document.test
    rows = [*required_rows(test), *required_rows(test, document.customer_rows)]
    findings = judge_rows(test, rows)
    open_rows = [
        row for row, finding in zip(rows, findings, strict=False) if finding.code == Reason.NEEDS_RUN
    ]
    return run_for(document, next(iter(open_rows or rows), None))


def run_for(document: ImmunityDocument, row: Row | None) -> Json:
    test, phenomenon = document.test, Phenomenon(document.phenomenon)
    run: Json = {}
    if row:
        run = {
            # "Over 95 %" has no least value, and generators drop to zero.
            "level": row.level if row.is_level(row.level) else 100,
            "coupling": row.coupling,
            "application": row.application or "direct",
            "periods": row.periods,
        }
    if phenomenon in procedure.REPEATS:
        run["count"], run["interval_s"] = procedure.REPEATS[phenomenon]
    if phenomenon in procedure.SPAN_MHZ:
        run["start_mhz"], run["stop_mhz"] = procedure.SPAN_MHZ[phenomenon]
    return run | {
        "duration_s": procedure.EFT_DURATION_S,
        "waveform": surge_waveform(test.port),
        "am_percent": procedure.AM_PERCENT,
        "am_khz": procedure.AM_KHZ,
        "step_percent": procedure.STEP_PERCENT,
        "faces": procedure.FACES,
        "phase_angles": [0, 90, 180, 270] if phenomenon is Phenomenon.SURGE else [0],
    }

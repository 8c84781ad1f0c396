"""Which emission tests a piece of equipment needs, and what follows for their documents."""

from collections.abc import Mapping, Sequence
from enum import StrEnum

from emclab.kinds.declaration import Slot
from emclab.kinds.emissions.documents import MAINS_LINES
from emclab.kinds.emissions.terms import POLARISATIONS
from emclab.kinds.schema import Json
from emclab.standards.findings import Note, NoteType
from emclab.standards.ydt983.eut import EutFacts, Mode, PortFacts, PortType

_USUAL_LINES = {PortType.AC_POWER: MAINS_LINES, PortType.DC_POWER: ("+", "-")}
_SIGNAL_LINES = ("signal",)
CLAIM_CLASS_A = "claim_class_a"


class Exemption(StrEnum):
    SIGNAL_PORT = "exempt_signal_port"
    INTERNAL_PORT = "exempt_internal_port"


def claims(eut: EutFacts) -> list[Note]:
    """Class A's limits are looser than class B's (3.1)."""
    if eut.emission_class == "A":
        return [Note(NoteType.RECORD, "3.1", CLAIM_CLASS_A)]
    return []


def radiated_facts(eut: EutFacts, port: PortFacts | None) -> Json:
    return {
        "emission_class": eut.emission_class,
        "series_production": eut.series_production,
        "samples": list(eut.samples),
    }


def conducted_facts(eut: EutFacts, port: PortFacts | None) -> Json:
    lines = (port.lines or _USUAL_LINES.get(port.type, _SIGNAL_LINES)) if port else MAINS_LINES
    signal_port = port is not None and not port.is_power
    return radiated_facts(eut, port) | {"lines": list(lines), "signal_port": signal_port}


def conducted_choices(facts: Json) -> Mapping[str, Sequence[str]]:
    uncorrected: Json = {} if facts.get("corrections") else {"reading_db": (), "factors": ()}
    return uncorrected | {"line": list(facts.get("lines", MAINS_LINES))}


def radiated_choices(facts: Json) -> Mapping[str, Sequence[str]]:
    antennas = [row["name"] for row in facts.get("corrections", ()) if row["is_antenna"]]
    return {
        **conducted_choices(facts),
        "line": list(POLARISATIONS),
        "antenna": antennas if antennas[1:] else (),
    }


def conducted_slots(eut: EutFacts) -> list[Slot]:
    """Power inputs and outputs alike (5.5.1.5), in every mode (5.4.2)."""
    return [_conducted_slot(port, mode) for port in eut.ports for mode in eut.modes]


def _conducted_slot(port: PortFacts, mode: Mode) -> Slot:
    if not port.is_power:
        return Slot(port, mode, "5.1.2", Exemption.SIGNAL_PORT.value)
    if port.internal:
        return Slot(port, mode, "5.5.1.5", Exemption.INTERNAL_PORT.value)
    return Slot(port, mode, "5.1.1")


def radiated_slots(eut: EutFacts) -> list[Slot]:
    return [Slot(None, mode, "5.2") for mode in eut.modes]

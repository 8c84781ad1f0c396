"""Which immunity tests a piece of equipment needs, and which of the customer's claims they rely on."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from emclab.kinds.declaration import Slot
from emclab.kinds.immunity.documents import ImmunityDocument
from emclab.kinds.immunity.proposals import next_run, run_for
from emclab.kinds.schema import Json, plain
from emclab.renamed import with_released_parameters
from emclab.standards.findings import Note, NoteType
from emclab.standards.ydt983.eut import EutFacts, Mode, PortFacts, PortType
from emclab.standards.ydt983.immunity.assessment import SPECIAL_QUANTITIES, Reason
from emclab.standards.ydt983.immunity.scope import Exemption, exemption_of
from emclab.standards.ydt983.immunity.table9 import Phenomenon

__all__ = ["choices", "claims", "facts", "next_run", "run_for", "slots"]


def port_facts(eut: EutFacts, port: PortFacts | None, phenomenon: Phenomenon | None = None) -> Json:
    known: Json = {
        "port": (port.type if port else PortType.ENCLOSURE).value,
        "input_current_a": eut.input_current_a,
        "secondary_output": eut.secondary_output or None,
        "full_record": True,
    }
    if port:
        known |= {
            "cable_length_m": port.cable_length_m,
            "external_network": port.external_network,
            "internal": port.internal,
            "is_output": port.is_output,
            "three_phase": port.type is PortType.AC_POWER and len(port.lines) > 2 and eut.phases == 3,
        }
    if port and phenomenon:
        if phenomenon is Phenomenon.SURGE and port.type is PortType.AC_POWER:
            known["lines"] = port.lines
        # A document does not know its mode, so it is exempt only where every mode is.
        stand_ins = [_stand_in(phenomenon, eut, port, mode) for mode in eut.modes]
        if all(stand_ins) and stand_ins[0]:
            known["represented_by"] = stand_ins[0].name
    return {name: plain(value) for name, value in known.items() if value is not None}


def choices(known: Json) -> Mapping[str, Sequence[str]]:
    """A form leaves out what this port and this unit do not have."""
    unused = {name for output, name in SPECIAL_QUANTITIES.items() if output != known.get("secondary_output")}
    if not known.get("three_phase"):
        unused.add("method")
    if known["port"] != PortType.AC_POWER:
        unused.add("phase_angles")
    return dict.fromkeys(unused, ())


def claims(eut: EutFacts) -> list[Note]:
    """An output that is not declared a secondary one escapes the special criteria of 7.2.4."""
    if not eut.secondary_output:
        return [Note(NoteType.RECORD, "7.2.4", Reason.NO_SECONDARY_OUTPUT.value)]
    other = PortType.AC_POWER if eut.secondary_output == "dc" else PortType.DC_POWER
    names = [port.name for port in eut.ports if port.is_output and port.type is other]
    if names:
        return [Note(NoteType.RECORD, "7.2.4", Reason.OTHER_OUTPUT_NOT_SECONDARY.value, {"ports": names})]
    return []


def plan_slots(phenomenon: Phenomenon, eut: EutFacts) -> list[Slot]:
    if phenomenon in (Phenomenon.ESD, Phenomenon.RADIATED_RF):
        return [Slot(None, mode, phenomenon.clause) for mode in eut.modes]
    ports = [port for port in eut.ports if port.is_power or phenomenon is not Phenomenon.DIPS]
    return [_slot(phenomenon, eut, port, mode) for port in ports for mode in eut.modes]


def _slot(phenomenon: Phenomenon, eut: EutFacts, port: PortFacts, mode: Mode) -> Slot:
    exemption, values = _own_exemption(phenomenon, eut, port), {}
    if not exemption and phenomenon is Phenomenon.DIPS and mode is Mode.BATTERY:
        exemption = Exemption.DIPS_NO_MAINS
    if stand_in := _stand_in(phenomenon, eut, port, mode):
        exemption, values = Exemption.SAME_TYPE, {"port_name": stand_in.name}
    if exemption:
        return Slot(port, mode, exemption.clause, exemption.value, values)
    return Slot(port, mode, phenomenon.clause)


def _own_exemption(phenomenon: Phenomenon, eut: EutFacts, port: PortFacts) -> Exemption | None:
    return exemption_of(ImmunityDocument(phenomenon=phenomenon, **port_facts(eut, port)).test)


def _stand_in(phenomenon: Phenomenon, eut: EutFacts, port: PortFacts, mode: Mode) -> PortFacts | None:
    """The other port of this one's interface that is tested in its place (7.1.2)."""
    if not port.interface or port.is_power or _own_exemption(phenomenon, eut, port):
        return None
    alike = [
        other
        for other in eut.ports
        if (other.type, other.interface.casefold()) == (port.type, port.interface.casefold())
        and not _own_exemption(phenomenon, eut, other)
    ]
    # The longest cable picks up the most. A port that is left out stands for no other.
    for other in sorted(alike, key=lambda other: other.cable_length_m or Decimal("Infinity"), reverse=True):
        if other == port:
            return None
        if (phenomenon.value, other.id, mode.value) not in eut.left_out:
            return other
    return None


# Released names.
facts = with_released_parameters(port_facts, equipment="eut")
slots = with_released_parameters(plan_slots, equipment="eut")

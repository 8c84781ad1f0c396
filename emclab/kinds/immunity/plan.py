"""Which immunity tests an EUT needs, and which of the customer's claims they rely on."""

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
    """Return the fields of a document that follow from the EUT and the port. No port means the enclosure."""
    port_type = port.type if port else PortType.ENCLOSURE
    values: Json = {
        "port": port_type.value,
        "input_current_a": eut.input_current_a,
        "secondary_output": eut.secondary_output or None,
        "full_record": True,
    }
    if port:
        values["cable_length_m"] = port.cable_length_m
        values["external_network"] = port.external_network
        values["internal"] = port.internal
        values["is_output"] = port.is_output
        values["three_phase"] = port.type is PortType.AC_POWER and len(port.lines) > 2 and eut.phases == 3
    if port and phenomenon:
        if phenomenon is Phenomenon.SURGE and port.type is PortType.AC_POWER:
            values["lines"] = port.lines
        # A document does not know its mode, so it is exempt only where every mode is.
        stand_ins = [_stand_in_for(phenomenon, eut, port, mode) for mode in eut.modes]
        if stand_ins[0] and None not in stand_ins:
            values["represented_by"] = stand_ins[0].name
    return {name: plain(value) for name, value in values.items() if value is not None}


def choices(known: Json) -> Mapping[str, Sequence[str]]:
    """Return no choices for the fields that this port and this EUT do not have, so that forms omit them.

    `known` is what `port_facts` gave.
    """
    unused_fields = set()
    for output, field_name in SPECIAL_QUANTITIES.items():
        if output != known.get("secondary_output"):
            unused_fields.add(field_name)
    if not known.get("three_phase"):
        unused_fields.add("method")
    if known["port"] != PortType.AC_POWER:
        unused_fields.add("phase_angles")
    return dict.fromkeys(unused_fields, ())


def claims(eut: EutFacts) -> list[Note]:
    """Return a note if outputs escape the special criteria (7.2.4), not being declared as secondary ones."""
    if not eut.secondary_output:
        return [Note(NoteType.RECORD, "7.2.4", Reason.NO_SECONDARY_OUTPUT.value)]
    other_type = PortType.AC_POWER if eut.secondary_output == "dc" else PortType.DC_POWER
    names = [port.name for port in eut.ports if port.is_output and port.type is other_type]
    if names:
        return [Note(NoteType.RECORD, "7.2.4", Reason.OTHER_OUTPUT_NOT_SECONDARY.value, {"ports": names})]
    return []


def plan_slots(phenomenon: Phenomenon, eut: EutFacts) -> list[Slot]:
    """Return a slot in each mode for the enclosure, or for each port, as Table 9 applies the phenomenon."""
    if phenomenon in (Phenomenon.ESD, Phenomenon.RADIATED_RF):
        return [Slot(None, mode, phenomenon.clause) for mode in eut.modes]
    port_slots = []
    for port in eut.ports:
        if phenomenon is Phenomenon.DIPS and not port.is_power:
            continue
        for mode in eut.modes:
            port_slots.append(_port_slot(phenomenon, eut, port, mode))
    return port_slots


def _port_slot(phenomenon: Phenomenon, eut: EutFacts, port: PortFacts, mode: Mode) -> Slot:
    exemption = _own_exemption(phenomenon, eut, port)
    values = {}
    if not exemption and phenomenon is Phenomenon.DIPS and mode is Mode.BATTERY:
        exemption = Exemption.DIPS_NO_MAINS
    if stand_in := _stand_in_for(phenomenon, eut, port, mode):
        exemption = Exemption.SAME_TYPE
        values = {"port_name": stand_in.name}
    if exemption:
        return Slot(port, mode, exemption.clause, exemption.value, values)
    return Slot(port, mode, phenomenon.clause)


def _own_exemption(phenomenon: Phenomenon, eut: EutFacts, port: PortFacts) -> Exemption | None:
    """Return why the port needs no test, whatever the mode and the EUT's other ports, or None."""
    document = ImmunityDocument(phenomenon=phenomenon, **port_facts(eut, port))
    return exemption_of(document.test)


def _stand_in_for(phenomenon: Phenomenon, eut: EutFacts, port: PortFacts, mode: Mode) -> PortFacts | None:
    """Return the other port with this one's interface that is tested in its place (7.1.2), or None."""
    if not port.interface or port.is_power or _own_exemption(phenomenon, eut, port):
        return None
    candidates = []
    for other in eut.ports:
        has_same_interface = other.interface.casefold() == port.interface.casefold()
        if other.type == port.type and has_same_interface and not _own_exemption(phenomenon, eut, other):
            candidates.append(other)
    # The longest cable picks up the most. One of unknown length counts as the longest.
    candidates.sort(key=lambda other: other.cable_length_m or Decimal("Infinity"), reverse=True)
    for candidate in candidates:
        if candidate == port:
            return None
        # A port that is left out stands for no other.
        if (phenomenon.value, candidate.id, mode.value) not in eut.left_out:
            return candidate
    return None


# Released names.
facts = with_released_parameters(port_facts, equipment="eut")
slots = with_released_parameters(plan_slots, equipment="eut")

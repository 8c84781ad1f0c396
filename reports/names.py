"""What a report calls a test, its place in the plan, an omission and its own scope."""

from django.utils.translation import gettext as _

from emclab.kinds.registry import KINDS
from measurements.models import MODES
from reports.snapshot_format import ComparedValues, Snapshot
from reports.snapshot_parts import Omission, Place, PortDetails, Record


class _Supply(Record):
    is_ups: bool


class NamedPlace(Record):
    """A place in the plan, with as much of its snapshot as it takes to name it in any language."""

    # The place's own port, if the snapshot has it.
    ports: list[PortDetails]
    eut: _Supply
    item: Place

    @classmethod
    def of(cls, snapshot: Snapshot | ComparedValues, place: Place) -> "NamedPlace":
        ports = [port for port in snapshot.ports if port.id == place.port]
        return cls(ports=ports, eut=_Supply(is_ups=snapshot.eut.is_ups), item=place)

    @property
    def port_name(self) -> str:
        if self.ports:
            return self.ports[0].name
        if self.item.removal and self.item.removal.port_name:
            return self.item.removal.port_name
        return _("Enclosure")

    @property
    def port_and_mode(self) -> str:
        """The port's name, followed by the mode if the EUT is a UPS."""
        if self.eut.is_ups:
            return f"{self.port_name} · {MODES[self.item.mode]}"
        return self.port_name

    @property
    def name(self) -> str:
        """The whole name, such as "Conducted emissions · Mains · Retest"."""
        name = f"{KINDS[self.item.kind].title} · {self.port_and_mode}"
        if self.item.retest_of:
            return f"{name} · {_('Retest')}"
        return name


def name_of(snapshot: Snapshot | ComparedValues, place: Place) -> str:
    return NamedPlace.of(snapshot, place).name


def omission_word(omission: Omission) -> str:
    return _("Waived") if omission.waiver else _("Left out")


def scope_word(covers_standard: bool) -> str:
    return _("The whole standard") if covers_standard else _("Part of the standard")

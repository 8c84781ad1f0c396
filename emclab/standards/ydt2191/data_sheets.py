"""The devices of 4.2, and what 4.3 and 4.4 ask their data sheets to give."""

from dataclasses import dataclass
from enum import Enum, auto

BARRIER_BAND_HZ = (1e4, 1e9)
CABLE_BAND_HZ = (1e4, 1e8)
FIELDS = ("electric", "magnetic", "plane")


class Family(Enum):
    BARRIER = auto()
    CABLE = auto()
    GASKET = auto()
    COMPONENT = auto()


@dataclass(frozen=True)
class Device:
    family: Family
    clause: str
    # The items that its own clause lists, parted by spaces.
    items: str


@dataclass(frozen=True)
class Required:
    item: str
    clause: str
    # It may be set aside, for a stated reason.
    waivable: bool = False


# What every gasket and component must give.
_BASE = "attenuation impedance current temperature"
_COMPONENT = Device(
    Family.COMPONENT,
    "4.4.5",
    f"general application material {_BASE} operations hardness volume_resistivity tensile elongation_at_break"
    " dimensions",
)
_LEAKY_SHIELD = Device(Family.CABLE, "4.4.3.2", "impedance_curve")
DEVICES = {
    "room": Device(
        Family.BARRIER,
        "4.4.2.1",
        "general dimensions weight mounting loads material doors entry_points attenuation",
    ),
    "cabinet": Device(
        Family.BARRIER, "4.4.2.1", "general application dimensions weight material_finish attenuation"
    ),
    "window": Device(
        Family.BARRIER,
        "4.4.2.2",
        "general application material_window attenuation temperature surface_resistance dimensions",
    ),
    "vent": Device(
        Family.BARRIER, "4.4.2.3", "general application material_vent dimensions attenuation temperature"
    ),
    "waveguide": Device(
        Family.BARRIER, "4.4.2.4", "general application material_finish mounting dimensions below_cutoff"
    ),
    "coating": Device(
        Family.BARRIER, "4.4.2.5", "general application_method surface_resistance temperature storage"
    ),
    "adhesive": Device(
        Family.BARRIER, "4.4.2.6", "general application_method volume_resistance temperature storage"
    ),
    "solid_shield": Device(Family.CABLE, "4.4.3.1", "impedance_curve conductivity dimensions"),
    "braided_shield": _LEAKY_SHIELD,
    "tape_shield": _LEAKY_SHIELD,
    "connector": Device(
        Family.CABLE,
        "4.4.3.3",
        "general impedance mechanical electrical climatic waterproofing contact drawings",
    ),
    "knitted_gasket": Device(
        Family.GASKET,
        "4.4.4.1",
        f"general application material_knitted {_BASE} pull_strength elongation necking solderability"
        " corrosion dimensions mounting",
    ),
    "fibre_gasket": Device(
        Family.GASKET,
        "4.4.4.2",
        f"general application material_fibre {_BASE} closing_force leak_rate dimensions",
    ),
    "oriented_gasket": Device(
        Family.GASKET,
        "4.4.4.3",
        f"general application material_oriented {_BASE} closing_force compressibility compression_set"
        " dimensions",
    ),
    "elastomer_gasket": Device(
        Family.GASKET,
        "4.4.4.4",
        f"general application material_elastomer {_BASE} hardness volume_resistivity tensile"
        " thermal_conductivity elongation_at_break dimensions",
    ),
    "toggle_boot": _COMPONENT,
    "shaft_seal": _COMPONENT,
    "connector_gasket": _COMPONENT,
    "sealing_ring": _COMPONENT,
    "metal_tape": _COMPONENT,
    "other": _COMPONENT,
}

_ITEMS_BY_FAMILY = {
    Family.BARRIER: "attenuation mechanical",
    Family.GASKET: "attenuation dc_resistance mechanical environment",
    Family.CABLE: "impedance admittance mechanical",
    Family.COMPONENT: "mechanical",
}
_ITEMS_OF_ALL = (
    "general application material attenuation dc_resistance temperature mechanical impedance admittance"
    " dimensions advice manufacture mounting storage"
)
# 4.4.1 lists these for devices of every sort, and not each has a meaning for each.
_PERFORMANCE_ITEMS = ("attenuation", "dc_resistance", "impedance", "admittance")


def required_items(name: str) -> list[Required]:
    """Return the items that a device's data sheet must give (YD/T 2191.4, 4.3 and 4.4).

    Each comes once, under the most specific clause that asks for it.
    """
    device = DEVICES[name]
    listed_items = []
    for item in device.items.split():
        # A window with a mesh may have no coating.
        waivable = name == "window" and item == "surface_resistance"
        listed_items.append(Required(item, device.clause, waivable))
    for item in _ITEMS_BY_FAMILY[device.family].split():
        listed_items.append(Required(item, "4.3", waivable=item == "admittance"))
    for item in _ITEMS_OF_ALL.split():
        listed_items.append(Required(item, "4.4.1", waivable=item in _PERFORMANCE_ITEMS))

    first_listed: dict[str, Required] = {}
    for required in listed_items:
        first_listed.setdefault(_general_item(required.item), required)
    return list(first_listed.values())


def _general_item(item: str) -> str:
    """Return the item that a clause's own form stands for, such as material for material_vent."""
    stem = item.partition("_")[0]
    if stem in ("material", "application", "impedance"):
        return stem
    return item


def required_curves(name: str) -> dict[str, tuple[float, float]]:
    """Return the band that a device's curves must cover, by quantity.

    In Hz. YD/T 2191.4, 4.3, which names none for the components of 4.4.5.
    """
    family = DEVICES[name].family
    if family is Family.CABLE:
        return {"impedance": CABLE_BAND_HZ}
    if family is Family.COMPONENT:
        return {}
    return dict.fromkeys(FIELDS, BARRIER_BAND_HZ)

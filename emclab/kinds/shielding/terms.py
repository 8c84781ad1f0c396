"""The names of the standard, its devices, their data sheets' items, and what is measured."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from emclab.formats.shielding import SHIELDING_DB
from emclab.kinds.declaration import Standard
from emclab.kinds.names import merged
from emclab.kinds.schema import Text

YDT2191 = Standard(
    "YD/T 2191.4-2012", _("Specifications for protective devices against HEMP radiated disturbance")
)

DEVICE_NAMES: Mapping[Any, Text] = {
    "room": _("Shielded room, of mesh or sheet"),
    "cabinet": _("Shielded cabinet"),
    "window": _("Viewing window"),
    "vent": _("Ventilation panel"),
    "waveguide": _("Waveguide trap"),
    "coating": _("Conductive coating"),
    "adhesive": _("Conductive adhesive or sealant"),
    "solid_shield": _("Cable or conduit with a solid shield"),
    "braided_shield": _("Cable or conduit with a braided shield"),
    "tape_shield": _("Cable or conduit with a tape-wound shield"),
    "connector": _("Connector"),
    "knitted_gasket": _("Knitted wire mesh gasket"),
    "fibre_gasket": _("Metal fibre or screen gasket"),
    "oriented_gasket": _("Oriented wire gasket"),
    "elastomer_gasket": _("Conductive elastomer gasket"),
    "toggle_boot": _("Toggle boot"),
    "shaft_seal": _("Shaft seal"),
    "connector_gasket": _("Connector gasket"),
    "sealing_ring": _("Sealing ring"),
    "metal_tape": _("Metal tape"),
    "other": _("Other shielding component"),
}

ITEMS: Mapping[Any, Text] = {
    "general": _("General description"),
    "application": _("Application"),
    "application_method": _("Application (method, precautions, surface preparation)"),
    "material": _("Materials"),
    "material_finish": _("Material and finish"),
    "material_window": _(
        "Product (substrate, coating, frame, bus bar, gasket and mating face, laminate, mesh)"
    ),
    "material_vent": _("Product (frame, honeycomb core, gasket, rivets, finish)"),
    "material_knitted": _("Materials (mesh, elastic core, width, thickness, weight)"),
    "material_fibre": _("Materials (metal, sealing elastomer, mesh, colour)"),
    "material_oriented": _("Materials (wire, elastomer, distribution, colour)"),
    "material_elastomer": _("Materials (elastomer, filler, colour, texture, form)"),
    "attenuation": _("Shielding effectiveness (E field, H field, plane wave)"),
    "below_cutoff": _("Attenuation below cut-off"),
    "impedance": _("Transfer impedance"),
    "impedance_curve": _("Transfer impedance against frequency, to 100 MHz"),
    "admittance": _("Transfer admittance"),
    "dc_resistance": _("DC resistance"),
    "surface_resistance": _("Surface resistance of the coating"),
    "volume_resistance": _("Volume resistance"),
    "volume_resistivity": _("Volume resistivity"),
    "conductivity": _("Conductivity"),
    "current": _("Current capacity"),
    "temperature": _("Temperature range"),
    "mechanical": _("Mechanical properties"),
    "electrical": _("Electrical properties"),
    "climatic": _("Climatic properties"),
    "waterproofing": _("Waterproofing"),
    "contact": _("Type of contact"),
    "drawings": _("Drawings or layout, and other needed information"),
    "dimensions": _("Dimensions"),
    "weight": _("Weight"),
    "loads": _("Point and area loads"),
    "doors": _("Types of door"),
    "entry_points": _("Entry points and their mechanical properties"),
    "pull_strength": _("Pull strength"),
    "elongation": _("Elongation"),
    "necking": _("Necking"),
    "solderability": _("Solderability"),
    "corrosion": _("Corrosion resistance"),
    "closing_force": _("Recommended closing force"),
    "leak_rate": _("Leak rate"),
    "compressibility": _("Compressibility"),
    "compression_set": _("Compression set"),
    "hardness": _("Hardness"),
    "tensile": _("Tensile strength"),
    "thermal_conductivity": _("Thermal conductivity"),
    "elongation_at_break": _("Elongation at break"),
    "operations": _("Permitted number of operations"),
    "environment": _("Choice of gasket for dust, damp and vapour"),
    "advice": _("Advice on use (surface preparation, pressure, safety)"),
    "manufacture": _("Method of manufacture"),
    "mounting": _("Mounting or assembly"),
    "storage": _("Advice on storage"),
}

STATES: Mapping[Any, Text] = {
    "given": _("Given"),
    "absent": _("Not given"),
    "waived": _("Does not apply to this device"),
}

MEASURED: Mapping[Any, Text] = {
    "electric": _("Electric-field attenuation"),
    "magnetic": _("Magnetic-field attenuation"),
    "plane": _("Plane-wave attenuation"),
    "impedance": _("Transfer impedance"),
    "admittance": _("Transfer admittance"),
}


class UnitScale(NamedTuple):
    """A unit's base, and its size in dB over that base."""

    base: str
    size_db: float


def _units_of(base: str) -> dict[str, UnitScale]:
    return {
        base: UnitScale(base, 0),
        f"m{base}": UnitScale(base, -60),
        f"µ{base}": UnitScale(base, -120),
        f"dB{base}": UnitScale(base, 0),
        f"dBm{base}": UnitScale(base, -60),
        f"dBµ{base}": UnitScale(base, -120),
    }


UNITS: Mapping[str, UnitScale] = merged(
    {"dB": UnitScale("dB", 0)}, _units_of("Ω/m"), _units_of("Ω"), _units_of("S/m")
)
UNITS_IN_FILES = {SHIELDING_DB: "dB"}


def axis_label(base: str) -> str:
    if base == "dB":
        return gettext("Attenuation (dB)")
    return gettext("dB relative to 1 {unit}").format(unit=base)

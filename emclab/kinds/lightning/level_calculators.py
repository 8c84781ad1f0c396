"""Calculators of the surge that goes with a surge protection level: Annexes A and B."""

from collections.abc import Callable
from decimal import Decimal
from typing import Annotated

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from emclab.kinds.declaration import Calculator
from emclab.kinds.lightning import inputs
from emclab.kinds.lightning.formula_errors import refusing
from emclab.kinds.lightning.plots import SPLS, spaced, spl_chart
from emclab.kinds.lightning.reasons import WORDING, Remark
from emclab.kinds.lightning.tables import values_table
from emclab.kinds.lightning.terms import YDT2059, figure
from emclab.kinds.presentation import Answer, Chart, Column, ResultRow, ResultTable, Series
from emclab.kinds.schema import Label, Part
from emclab.standards.ydt2059 import loops, near_line
from emclab.standards.ydt2059.near_building import LoopInBuilding
from emclab.standards.ydt2059.ranges import Limit
from emclab.standards.ydt2059.strokes import LEVELS, exceedance

Formula = Callable[[float], float]


def _by_level(
    spl: float, voltage: Formula, current: Formula, rate: Formula, caption: str
) -> tuple[ResultTable, list[Chart]]:
    """Each formula takes an SPL."""
    columns = ["SPL", _("Voltage (kV)"), _("Current (A)"), _("Surges a year")]
    rows = [
        ResultRow([figure(at, 6), figure(voltage(at)), figure(1000 * current(at)), figure(rate(at))])
        for at in sorted({spl, *(level.spl for level in LEVELS.values())})
    ]
    table = ResultTable(_("Expected surges"), [Column(name, True) for name in columns], rows, caption)
    spls = spaced(min(spl, SPLS[0]), max(spl, SPLS[-1]))
    kv = [voltage(at) for at in spls]
    rates = [
        Series(_("Surges a year"), "trace", kv[::-1], [rate(at) for at in reversed(spls)]),
        Series(_("Chosen level"), "points", [voltage(spl)], [rate(spl)]),
    ]
    return table, [
        spl_chart(_("Open-circuit voltage"), spls, kv, (spl, voltage(spl))),
        Chart(_("Surges above a voltage"), _("Voltage (kV)"), _("Surges a year"), (kv[-1], kv[0]), rates),
    ]


class NearBuilding(Part):
    spl: inputs.Spl
    reference_kv: inputs.Reference
    flashes_per_km2: inputs.FlashDensity
    height_m: inputs.LoopHeight
    length_m: inputs.LoopLength
    radius_mm: inputs.WireRadius
    building_length_m: Annotated[inputs.MetresOrZero, inputs.BUILDING_LENGTH]
    building_height_m: Annotated[inputs.MetresOrZero, inputs.BUILDING_HEIGHT]
    mesh_m: inputs.Mesh = None
    shield_factor: inputs.CableFactor = Decimal(1)


def _near_building(given: NearBuilding) -> Answer:
    h, e, reference = float(given.height_m), float(given.length_m), float(given.reference_kv)
    with refusing({Limit.THIN_WIRE: "radius_mm", Limit.MESH: "mesh_m"}):
        own = loops.self_inductance_uh(h, e, float(given.radius_mm) / 1000)
        eta = loops.grid_factor(float(given.mesh_m)) if given.mesh_m else 1
    size = float(given.building_length_m), float(given.building_height_m)
    model = LoopInBuilding(h, e, *size, eta, float(given.shield_factor))
    table, charts = _by_level(
        float(given.spl),
        lambda spl: model.voltage_kv(spl, reference),
        lambda spl: model.current_ka(spl, own, reference),
        lambda spl: model.per_year(model.voltage_kv(spl, reference), float(given.flashes_per_km2)),
        _("From (A.4) and (A.7) to (A.17). The voltage is 0.25/2 µs, and the current 10/350 µs."),
    )
    used = values_table(
        _("Values used"),
        [
            (_("Self-inductance Ls (µH)"), own, "(A.2)"),
            (_("Building's shield factor η"), eta, "(A.1)"),
            (_("Nearest strike that misses the building (m)"), model.nearest_m, "(A.4)"),
        ],
    )
    return Answer([table, used], charts, remarks=[] if model.is_far else [str(WORDING[Remark.LONG_LOOP])])


class OneStroke(Part):
    peak_ka: inputs.StrokeCurrent
    distance_m: inputs.StrikeDistance


class NearLine(Part):
    spl: inputs.Spl
    reference_kv: inputs.Reference
    flashes_per_km2: inputs.FlashDensity
    length_km: Annotated[inputs.Kilometres, Label(gettext_lazy("Length (km)"))]
    height_m: Annotated[inputs.Metres, Label(inputs.LINE_HEIGHT)]
    shield_factor: Annotated[
        inputs.Factor,
        Label(
            gettext_lazy("Line's shield factor"),
            gettext_lazy("1 if unshielded. The standard takes 0.05 at L, E, P and C, and 0.1 at D, S and A."),
        ),
    ]
    impedance_ohm: Annotated[
        inputs.Ohms,
        Label(
            gettext_lazy("Surge impedance (Ω)"),
            gettext_lazy("400 if unshielded. If shielded, 50 to the shield or 100 to earth."),
        ),
    ]
    stroke: Annotated[OneStroke | None, Label(gettext_lazy("One stroke"))] = None


def _near_line(given: NearLine) -> Answer:
    reference, factor, height = float(given.reference_kv), float(given.shield_factor), float(given.height_m)
    line = float(given.flashes_per_km2), float(given.length_km), height
    table, charts = _by_level(
        float(given.spl),
        lambda spl: near_line.voltage_kv(spl, reference, factor),
        lambda spl: near_line.current_ka(
            near_line.voltage_kv(spl, reference, factor), float(given.impedance_ohm)
        ),
        lambda spl: near_line.per_year(near_line.voltage_kv(spl, reference), *line),
        _(
            "From (B.2) and (B.5) to (B.13), at the line's end. Unshielded, both waves are 8/20 µs. "
            "Shielded, the voltage is 10/700 µs and the current 10/350 µs."
        ),
    )
    if not given.stroke:
        return Answer([table], charts)
    peak = float(given.stroke.peak_ka)
    with refusing({Limit.DIRECT_STRIKE: "stroke.distance_m"}):
        end = factor * near_line.end_voltage_kv(peak, height, float(given.stroke.distance_m))
    stroke = values_table(
        _("One stroke"),
        [
            (_("Voltage at the line's ends (kV)"), end, "(B.4)"),
            (_("Voltage at mid-line (kV)"), end * near_line.middle_factor(), "(B.3)"),
            (_("Probability of a larger first stroke"), exceedance(peak), "A.2"),
        ],
    )
    return Answer([table, stroke], charts)


NEAR_BUILDING = Calculator(
    name="near-building",
    title=gettext_lazy("Strikes near a building"),
    standard=YDT2059,
    help=gettext_lazy("Annex A, solved for any loop and building (source of damage S2)."),
    inputs=NearBuilding,
    example={
        "spl": 0.01,
        "reference_kv": 0.5,
        "flashes_per_km2": 4,
        "height_m": 5,
        "length_m": 10,
        "radius_mm": 0.5,
        "building_length_m": 15,
        "building_height_m": 5,
    },
    answer=_near_building,
)

NEAR_LINE = Calculator(
    name="near-line",
    title=gettext_lazy("Strikes near an aerial line"),
    standard=YDT2059,
    help=gettext_lazy("Annex B, solved for any line over perfectly conducting soil (source of damage S4)."),
    inputs=NearLine,
    example={
        "spl": 0.01,
        "reference_kv": 0.75,
        "flashes_per_km2": 4,
        "length_km": 1,
        "height_m": 6,
        "shield_factor": 1,
        "impedance_ohm": 400,
        "stroke": {"peak_ka": 30, "distance_m": 100},
    },
    answer=_near_line,
)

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

# Gives a value for an SPL.
Formula = Callable[[float], float]


def _levels_table(
    chosen_spl: float, voltage_kv: Formula, current_ka: Formula, per_year: Formula, caption: str
) -> ResultTable:
    """Return a table with a row for the chosen SPL, and for each of the standard's."""
    spls = {level.spl for level in LEVELS.values()}
    spls.add(chosen_spl)
    rows = []
    for spl in sorted(spls):
        cells = [
            figure(spl, 6),
            figure(voltage_kv(spl)),
            figure(1000 * current_ka(spl)),
            figure(per_year(spl)),
        ]
        rows.append(ResultRow(cells))
    headings = ["SPL", _("Voltage (kV)"), _("Current (A)"), _("Surges a year")]
    columns = [Column(heading, numeric=True) for heading in headings]
    return ResultTable(_("Expected surges"), columns, rows, caption)


def _levels_charts(chosen_spl: float, voltage_kv: Formula, per_year: Formula) -> list[Chart]:
    """Return the charts of the voltage over the SPL, and of the rate over the voltage."""
    spls = spaced(min(chosen_spl, SPLS[0]), max(chosen_spl, SPLS[-1]))
    voltages_kv = [voltage_kv(spl) for spl in spls]
    chosen_kv = voltage_kv(chosen_spl)
    rising_kv = voltages_kv[::-1]
    rate_series = [
        Series(_("Surges a year"), "trace", rising_kv, [per_year(spl) for spl in reversed(spls)]),
        Series(_("Chosen level"), "points", [chosen_kv], [per_year(chosen_spl)]),
    ]
    range_kv = rising_kv[0], rising_kv[-1]
    return [
        spl_chart(_("Open-circuit voltage"), spls, voltages_kv, (chosen_spl, chosen_kv)),
        Chart(_("Surges above a voltage"), _("Voltage (kV)"), _("Surges a year"), range_kv, rate_series),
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


def _answer_near_building(given: NearBuilding) -> Answer:
    height_m, length_m = float(given.height_m), float(given.length_m)
    reference_kv = float(given.reference_kv)
    with refusing({Limit.THIN_WIRE: "radius_mm", Limit.MESH: "mesh_m"}):
        self_uh = loops.self_inductance_uh(height_m, length_m, float(given.radius_mm) / 1000)
        eta = loops.grid_factor(float(given.mesh_m)) if given.mesh_m else 1
    loop = LoopInBuilding(
        h=height_m,
        e=length_m,
        building_length_m=float(given.building_length_m),
        building_height_m=float(given.building_height_m),
        eta=eta,
        k_s=float(given.shield_factor),
    )

    def voltage_kv(spl: float) -> float:
        return loop.voltage_kv(spl, reference_kv)

    def current_ka(spl: float) -> float:
        return loop.current_ka(spl, self_uh, reference_kv)

    def per_year(spl: float) -> float:
        return loop.per_year(voltage_kv(spl), float(given.flashes_per_km2))

    caption = _("From (A.4) and (A.7) to (A.17). The voltage is 0.25/2 µs, and the current 10/350 µs.")
    tables = [
        _levels_table(float(given.spl), voltage_kv, current_ka, per_year, caption),
        values_table(
            _("Values used"),
            [
                (_("Self-inductance Ls (µH)"), self_uh, "(A.2)"),
                (_("Building's shield factor η"), eta, "(A.1)"),
                (_("Nearest strike that misses the building (m)"), loop.nearest_m, "(A.4)"),
            ],
        ),
    ]
    remarks = []
    if not loop.is_far:
        remarks.append(str(WORDING[Remark.LONG_LOOP]))
    return Answer(tables, _levels_charts(float(given.spl), voltage_kv, per_year), remarks=remarks)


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


def _answer_near_line(given: NearLine) -> Answer:
    reference_kv = float(given.reference_kv)
    shield_factor = float(given.shield_factor)
    height_m = float(given.height_m)

    def voltage_kv(spl: float) -> float:
        return near_line.voltage_kv(spl, reference_kv, shield_factor)

    def current_ka(spl: float) -> float:
        return near_line.current_ka(voltage_kv(spl), float(given.impedance_ohm))

    def per_year(spl: float) -> float:
        unshielded_kv = near_line.voltage_kv(spl, reference_kv)
        return near_line.per_year(
            unshielded_kv, float(given.flashes_per_km2), float(given.length_km), height_m
        )

    caption = _(
        "From (B.2) and (B.5) to (B.13), at the line's end. Unshielded, both waves are 8/20 µs. "
        "Shielded, the voltage is 10/700 µs and the current 10/350 µs."
    )
    tables = [_levels_table(float(given.spl), voltage_kv, current_ka, per_year, caption)]
    charts = _levels_charts(float(given.spl), voltage_kv, per_year)
    if given.stroke:
        tables.append(_stroke_table(given.stroke, height_m, shield_factor))
    return Answer(tables, charts)


def _stroke_table(stroke: OneStroke, height_m: float, shield_factor: float) -> ResultTable:
    peak_ka = float(stroke.peak_ka)
    with refusing({Limit.DIRECT_STRIKE: "stroke.distance_m"}):
        end_kv = shield_factor * near_line.end_voltage_kv(peak_ka, height_m, float(stroke.distance_m))
    return values_table(
        _("One stroke"),
        [
            (_("Voltage at the line's ends (kV)"), end_kv, "(B.4)"),
            (_("Voltage at mid-line (kV)"), end_kv * near_line.middle_factor(), "(B.3)"),
            (_("Probability of a larger first stroke"), exceedance(peak_ka), "A.2"),
        ],
    )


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
    answer=_answer_near_building,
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
    answer=_answer_near_line,
)

"""Calculators of what one stroke induces in a loop."""

from decimal import Decimal
from typing import Annotated, Literal

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from emclab.kinds.declaration import Calculator
from emclab.kinds.lightning import inputs
from emclab.kinds.lightning.formula_errors import CAUSES, refusing
from emclab.kinds.lightning.plots import spaced
from emclab.kinds.lightning.tables import ValueRow, values_table
from emclab.kinds.lightning.terms import YDT2059
from emclab.kinds.presentation import Answer, Chart, Series
from emclab.kinds.schema import InvalidDocument, Label, Number, Part
from emclab.standards.ydt2059 import loops
from emclab.standards.ydt2059.finite_speed import STROKE_M_PER_US, Ramp
from emclab.standards.ydt2059.published import TABLE_2_S1_INDUCED
from emclab.standards.ydt2059.ranges import Limit, OutOfRange
from emclab.standards.ydt2059.strokes import FIRST_FRONT_US, LEVELS, SUBSEQUENT_FRONT_US

_MUTUAL_EQUATIONS = {"down_conductors": "(A.18), (A.19)", "grid": "(A.20)", "ground": "(A.1)"}


class Induction(Part):
    level: inputs.Level
    struck: Annotated[
        Literal["down_conductors", "grid", "ground"],
        Label(
            gettext_lazy("The strike is to"),
            choices={
                "down_conductors": gettext_lazy("A building with down conductors"),
                "grid": gettext_lazy("A building with a grid shield"),
                "ground": gettext_lazy("The ground nearby"),
            },
        ),
    ]
    height_m: inputs.LoopHeight
    length_m: inputs.LoopLength
    radius_mm: inputs.WireRadius
    distance_m: Annotated[
        inputs.Metres,
        Label(
            gettext_lazy("Distance from the loop (m)"),
            gettext_lazy("To the down conductor, to the grid's wall, or to the strike on the ground."),
        ),
    ]
    down_conductors: inputs.DownConductors = None
    mesh_m: inputs.Mesh = None
    roof_distance_m: inputs.RoofDistance = None
    shield_factor: inputs.CableFactor = Decimal(1)
    shield_ohm: Annotated[
        inputs.Ohms | None,
        Label(
            gettext_lazy("Resistance of the cable's shield (Ω)"), gettext_lazy("Optional, in place of Ks.")
        ),
    ] = None

    def needed(self, name: str) -> float:
        """Return an optional field that this kind of strike needs, and refuse the inputs if it is empty."""
        value = getattr(self, name)
        if value is None:
            raise InvalidDocument({name: _("This field is required.")})
        return float(value)

    def mutual_uh(self, distance: float) -> float:
        """Return the mutual inductance, in µH, between the strike and this loop at `distance` m."""
        h, e, k_s = float(self.height_m), float(self.length_m), float(self.shield_factor)
        if self.struck == "grid":
            roof_m = self.needed("roof_distance_m")
            return loops.grid_mutual_uh(h, e, distance, roof_m, self.needed("mesh_m"), k_s)
        if self.struck == "ground":
            eta = loops.grid_factor(float(self.mesh_m)) if self.mesh_m else 1
            return loops.near_strike_mutual_uh(h, e, f=distance, d=0, eta=eta, k_s=k_s)
        share = loops.down_conductor_share(self.needed("down_conductors"))
        return loops.down_conductor_mutual_uh(h, e, distance, share, k_s)


def _answer_induction(given: Induction) -> Answer:
    if given.shield_ohm and given.shield_factor != 1:
        raise InvalidDocument({"shield_ohm": _("Give the shield's resistance or Ks, not both.")})
    with refusing({Limit.THIN_WIRE: "radius_mm", Limit.MESH: "mesh_m"}):
        radius_m = float(given.radius_mm) / 1000
        self_uh = loops.self_inductance_uh(float(given.height_m), float(given.length_m), radius_m)
        mutual_uh = given.mutual_uh(float(given.distance_m))

    level = LEVELS[given.level]
    subsequent_kv = loops.open_voltage_kv(mutual_uh, level.subsequent_ka, SUBSEQUENT_FRONT_US)
    subsequent_ka = loops.short_current_ka(mutual_uh, self_uh, level.subsequent_ka)
    first_kv = loops.open_voltage_kv(mutual_uh, level.first_ka, FIRST_FRONT_US)
    first_ka = loops.short_current_ka(mutual_uh, self_uh, level.first_ka)
    rows: list[ValueRow] = [
        (_("Self-inductance Ls (µH)"), self_uh, "(A.2)"),
        (_("Mutual inductance LM (µH)"), mutual_uh, _MUTUAL_EQUATIONS[given.struck]),
        (_("Subsequent stroke: open-circuit voltage, 0.25/2 µs (kV)"), subsequent_kv, "(4)"),
        (_("Subsequent stroke: short-circuit current (kA)"), subsequent_ka, "(6)"),
        (_("First stroke: open-circuit voltage (kV)"), first_kv, "(4)"),
        (_("First stroke: short-circuit current, 10/350 µs (kA)"), first_ka, "(6)"),
    ]
    k_ss = 1.0
    if given.shield_ohm:
        shield_ohm = float(given.shield_ohm)
        with refusing({Limit.SLOW_SHIELD: "shield_ohm"}):
            k_ss = loops.cable_shield_factor(shield_ohm, SUBSEQUENT_FRONT_US, self_uh)
        rows += [
            (_("Shield factor Kss"), k_ss, "(11)"),
            (_("Subsequent stroke: conductor to shield (kV)"), k_ss * subsequent_kv, "(9)"),
            (_("First stroke: conductor to shield, at most (kV)"), shield_ohm * first_ka, "(10)"),
        ]

    tables = [values_table(_("Computed for this loop"), rows)]
    remarks: list[str] = []
    if given.struck == "down_conductors":
        published_rows, remarks = _table_2_rows(given, k_ss)
        title = _("Published for a 50 m² loop, 4 m from one down conductor, with Ls taken as 42 µH")
        tables.append(values_table(title, published_rows))
    return Answer(tables, [_distance_chart(given)], remarks=remarks)


def _table_2_rows(given: Induction, k_ss: float) -> tuple[list[ValueRow], list[str]]:
    """Return the rows of Table 2's values, and a remark if they cannot be scaled to this loop."""
    kv, ka = TABLE_2_S1_INDUCED.at(given.level)
    rows: list[ValueRow] = [(_("Voltage (kV)"), kv, _("Table 2")), (_("Current (kA)"), ka, _("Table 2"))]
    try:
        k_r = loops.area_factor(float(given.height_m * given.length_m), float(given.length_m))
    except OutOfRange as error:
        return rows, [str(CAUSES[error.limit])]
    scaled_kv = (kv or 0) * k_r * k_ss * float(given.shield_factor)
    rows.append((_("Voltage, scaled to this loop's area and shield (kV)"), scaled_kv, "(7), (8)"))
    return rows, []


def _distance_chart(given: Induction) -> Chart:
    peak_ka = LEVELS[given.level].subsequent_ka

    def voltage_kv(distance_m: float) -> float:
        return loops.open_voltage_kv(given.mutual_uh(distance_m), peak_ka, SUBSEQUENT_FRONT_US)

    given_m = float(given.distance_m)
    distances_m = spaced(given_m / 4, given_m * 25)
    voltages_kv = [voltage_kv(distance_m) for distance_m in distances_m]
    series = [
        Series(_("Expected voltage"), "trace", distances_m, voltages_kv),
        Series(_("This loop"), "points", [given_m], [voltage_kv(given_m)]),
    ]
    title = _("Subsequent stroke: open-circuit voltage, 0.25/2 µs (kV)")
    range_m = distances_m[0], distances_m[-1]
    return Chart(title, _("Distance from the loop (m)"), "kV", range_m, series, log_x=True)


class FiniteSpeed(Part):
    height_m: inputs.LoopHeight
    length_m: inputs.LoopLength
    distance_m: inputs.StrikeDistance
    peak_ka: inputs.StrokeCurrent
    front_us: inputs.FrontTime
    speed_m_per_us: Annotated[
        Number, inputs.between("1", 300), Label(gettext_lazy("Speed of the return stroke (m/µs)"))
    ] = Decimal(STROKE_M_PER_US)


def _answer_finite_speed(given: FiniteSpeed) -> Answer:
    with refusing({Limit.SMALL_LOOP: "distance_m", Limit.SPEED: "speed_m_per_us"}):
        ramp = Ramp(
            h=float(given.height_m),
            e=float(given.length_m),
            distance_m=float(given.distance_m),
            peak_ka=float(given.peak_ka),
            front_us=float(given.front_us),
            v=float(given.speed_m_per_us),
        )
    mutual_uh = loops.near_strike_mutual_uh(ramp.h, ramp.e, ramp.distance_m)
    uniform_v = 1000 * loops.open_voltage_kv(mutual_uh, ramp.peak_ka, ramp.front_us)

    # The times to draw, in front times since the arrival. Each jump has a point on either side.
    fronts = [step / 25 for step in range(151)]
    fronts += [-0.25, -1e-6, 1 - 1e-6]
    since_arrival_us = [front * ramp.front_us for front in sorted(fronts)]
    times_us = [ramp.arrival_us + time_us for time_us in since_arrival_us]
    volts = [1000 * ramp.voltage_kv(time_us) for time_us in since_arrival_us]

    finite_label, uniform_label = _("Finite speed"), _("Uniform current")
    start_us, stop_us = times_us[0], times_us[-1]
    series = [
        Series(finite_label, "trace", times_us, volts),
        Series(uniform_label, "second_limit", [start_us, stop_us], [uniform_v, uniform_v]),
    ]
    rows: list[ValueRow] = [
        (finite_label, 1000 * ramp.peak_kv, "(C.8)–(C.10)"),
        (uniform_label, uniform_v, "(4), (C.6)"),
    ]
    chart = Chart(_("Open-circuit voltage"), _("Time (µs)"), "V", (start_us, stop_us), series)
    return Answer([values_table(_("Peak voltage (V)"), rows)], [chart])


INDUCTION = Calculator(
    name="loop-induction",
    title=gettext_lazy("Induction in a wiring loop"),
    standard=YDT2059,
    help=gettext_lazy(
        "What the largest strokes of a protection level induce in a rectangular loop (6.2, A.3)."
    ),
    inputs=Induction,
    example={
        "level": "I",
        "struck": "down_conductors",
        "height_m": 5,
        "length_m": 10,
        "radius_mm": 0.5,
        "distance_m": 4,
        "down_conductors": 1,
    },
    answer=_answer_induction,
)

FINITE_SPEED = Calculator(
    name="finite-speed",
    title=gettext_lazy("Loop voltage with a finite stroke speed"),
    standard=YDT2059,
    help=gettext_lazy(
        "Annex C's model, beside equation (4). It opens with the annex's triggered stroke, "
        "for which 110 V was measured."
    ),
    inputs=FiniteSpeed,
    example={"height_m": 2, "length_m": 1.5, "distance_m": 100, "peak_ka": 9.8, "front_us": 0.375},
    answer=_answer_finite_speed,
)

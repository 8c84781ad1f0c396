"""Calculators of what one stroke induces in a loop."""

from decimal import Decimal
from typing import Annotated, Literal

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from emclab.kinds.declaration import Calculator
from emclab.kinds.lightning import inputs
from emclab.kinds.lightning.formula_errors import CAUSES, refusing
from emclab.kinds.lightning.plots import spaced
from emclab.kinds.lightning.tables import values_table
from emclab.kinds.lightning.terms import YDT2059
from emclab.kinds.presentation import Answer, Chart, Series
from emclab.kinds.schema import InvalidDocument, Label, Number, Part
from emclab.standards.ydt2059 import loops
from emclab.standards.ydt2059.finite_speed import STROKE_M_PER_US, Ramp
from emclab.standards.ydt2059.published import PRINTED
from emclab.standards.ydt2059.ranges import Limit, OutOfRange
from emclab.standards.ydt2059.strokes import FIRST_FRONT_US, LEVELS, SUBSEQUENT_FRONT_US

Rows = list[tuple[str, float | None, str]]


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
        if (value := getattr(self, name)) is None:
            raise InvalidDocument({name: _("This field is required.")})
        return float(value)

    def mutual_uh(self, distance: float) -> float:
        h, e, k_s = float(self.height_m), float(self.length_m), float(self.shield_factor)
        if self.struck == "grid":
            return loops.grid_mutual_uh(
                h, e, distance, self.needed("roof_distance_m"), self.needed("mesh_m"), k_s
            )
        if self.struck == "ground":
            eta = loops.grid_factor(float(self.mesh_m)) if self.mesh_m else 1
            return loops.near_strike_mutual_uh(h, e, distance, 0, eta, k_s)
        share = loops.down_conductor_share(self.needed("down_conductors"))
        return loops.down_conductor_mutual_uh(h, e, distance, share, k_s)


def _induction(given: Induction) -> Answer:
    if given.shield_ohm and given.shield_factor != 1:
        raise InvalidDocument({"shield_ohm": _("Give the shield's resistance or Ks, not both.")})
    level, distance = LEVELS[given.level], float(given.distance_m)
    with refusing({Limit.THIN_WIRE: "radius_mm", Limit.MESH: "mesh_m"}):
        own = loops.self_inductance_uh(
            float(given.height_m), float(given.length_m), float(given.radius_mm) / 1000
        )
        mutual = given.mutual_uh(distance)

    def voltage(mutual_uh: float) -> float:
        return loops.open_voltage_kv(mutual_uh, level.subsequent_ka, SUBSEQUENT_FRONT_US)

    first_ka = loops.short_current_ka(mutual, own, level.first_ka)
    equation = {"down_conductors": "(A.18), (A.19)", "grid": "(A.20)", "ground": "(A.1)"}[given.struck]
    rows: Rows = [
        (_("Self-inductance Ls (µH)"), own, "(A.2)"),
        (_("Mutual inductance LM (µH)"), mutual, equation),
        (_("Subsequent stroke: open-circuit voltage, 0.25/2 µs (kV)"), voltage(mutual), "(4)"),
        (
            _("Subsequent stroke: short-circuit current (kA)"),
            loops.short_current_ka(mutual, own, level.subsequent_ka),
            "(6)",
        ),
        (
            _("First stroke: open-circuit voltage (kV)"),
            loops.open_voltage_kv(mutual, level.first_ka, FIRST_FRONT_US),
            "(4)",
        ),
        (_("First stroke: short-circuit current, 10/350 µs (kA)"), first_ka, "(6)"),
    ]
    remarks, k_ss = [], 1.0
    if ohm := float(given.shield_ohm or 0):
        with refusing({Limit.SLOW_SHIELD: "shield_ohm"}):
            k_ss = loops.cable_shield_factor(ohm, SUBSEQUENT_FRONT_US, own)
        rows += [
            (_("Shield factor Kss"), k_ss, "(11)"),
            (_("Subsequent stroke: conductor to shield (kV)"), k_ss * voltage(mutual), "(9)"),
            (_("First stroke: conductor to shield, at most (kV)"), ohm * first_ka, "(10)"),
        ]
    tables = [values_table(_("Computed for this loop"), rows)]
    if given.struck == "down_conductors":
        kv, ka = PRINTED[0].at(given.level)
        printed: Rows = [(_("Voltage (kV)"), kv, _("Table 2")), (_("Current (kA)"), ka, _("Table 2"))]
        try:
            k_r = loops.area_factor(float(given.height_m * given.length_m), float(given.length_m))
            scaled = (kv or 0) * k_r * k_ss * float(given.shield_factor)
            printed.append((_("Voltage, scaled to this loop's area and shield (kV)"), scaled, "(7), (8)"))
        except OutOfRange as outside:
            remarks.append(str(CAUSES[outside.limit]))
        title = _("Published for a 50 m² loop, 4 m from one down conductor, with Ls taken as 42 µH")
        tables.append(values_table(title, printed))
    x = spaced(distance / 4, distance * 25)
    series = [
        Series(_("Expected voltage"), "trace", x, [voltage(given.mutual_uh(at)) for at in x]),
        Series(_("This loop"), "points", [distance], [voltage(mutual)]),
    ]
    title = _("Subsequent stroke: open-circuit voltage, 0.25/2 µs (kV)")
    chart = Chart(title, _("Distance from the loop (m)"), "kV", (x[0], x[-1]), series, log_x=True)
    return Answer(tables, [chart], remarks=remarks)


class FiniteSpeed(Part):
    height_m: inputs.LoopHeight
    length_m: inputs.LoopLength
    distance_m: inputs.StrikeDistance
    peak_ka: inputs.StrokeCurrent
    front_us: inputs.FrontTime
    speed_m_per_us: Annotated[
        Number, inputs.between("1", 300), Label(gettext_lazy("Speed of the return stroke (m/µs)"))
    ] = Decimal(STROKE_M_PER_US)


def _finite_speed(given: FiniteSpeed) -> Answer:
    with refusing({Limit.SMALL_LOOP: "distance_m", Limit.SPEED: "speed_m_per_us"}):
        ramp = Ramp(*(float(value) for _name, value in given))
    mutual = loops.near_strike_mutual_uh(ramp.h, ramp.e, ramp.distance_m)
    simple = 1000 * loops.open_voltage_kv(mutual, ramp.peak_ka, ramp.front_us)
    # Each jump has a point on either side.
    shares = sorted([-0.25, -1e-6, 1 - 1e-6, *(step / 25 for step in range(151))])
    x = [ramp.arrival_us + share * ramp.front_us for share in shares]
    volts = [1000 * ramp.voltage_kv(share * ramp.front_us) for share in shares]
    finite, uniform = _("Finite speed"), _("Uniform current")
    series = [Series(finite, "trace", x, volts), Series(uniform, "second_limit", [x[0], x[-1]], [simple] * 2)]
    rows: Rows = [(finite, 1000 * ramp.peak_kv, "(C.8)–(C.10)"), (uniform, simple, "(4), (C.6)")]
    chart = Chart(_("Open-circuit voltage"), _("Time (µs)"), "V", (x[0], x[-1]), series)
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
    answer=_induction,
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
    answer=_finite_speed,
)

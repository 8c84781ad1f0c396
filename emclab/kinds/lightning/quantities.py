"""The values that a `calculation` document can ask for.

A formula's parameters are the document's inputs, so their names and defaults are part of its format.
"""

from collections.abc import Callable, Mapping
from inspect import Parameter, signature
from typing import Annotated, Any, Literal

from django.utils.translation import gettext as _
from pydantic import create_model

from emclab.kinds.declaration import Quantity
from emclab.kinds.lightning import inputs
from emclab.kinds.lightning.documents import fields_as_floats
from emclab.kinds.lightning.formula_errors import refusing
from emclab.kinds.names import merged
from emclab.kinds.schema import InvalidDocument, Number, Part
from emclab.standards.impulses import CURRENT, VOLTAGE
from emclab.standards.ydt2059 import conducted, loops, near_line, strokes, waves
from emclab.standards.ydt2059.finite_speed import Ramp
from emclab.standards.ydt2059.near_building import LoopInBuilding
from emclab.standards.ydt2059.ranges import Limit

DEFINITIONS = {"voltage": VOLTAGE, "current": CURRENT}


def _typed_as(input_type: Any, *names: str) -> dict[str, Any]:
    return dict.fromkeys(names, input_type)


_INPUT_TYPES: Mapping[str, Any] = merged(
    _typed_as(inputs.Metres, "h_m", "e_m", "f_m", "x_m", "w_m", "d_w_m", "d_r_m"),
    _typed_as(inputs.MetresOrZero, "d_m", "building_L_m", "building_H_m"),
    _typed_as(Annotated[Number, inputs.between("0.000001", 1)], "r_m"),
    _typed_as(inputs.Kilometres, "L_t_km"),
    _typed_as(Annotated[Number, inputs.between("0.000000001", 1_000_000)], "A_m2", "L_M_uH", "L_s_uH"),
    _typed_as(inputs.SquareMillimetres, "S_mm2"),
    _typed_as(inputs.Kilovolts, "U_kV", "U_R_kV", "U_breakdown_kV"),
    _typed_as(inputs.Kiloamperes, "I_p_kA"),
    _typed_as(Annotated[Number, inputs.between("0", 1000)], "i_kA"),
    _typed_as(inputs.Microseconds, "T1_us", "T2_us"),
    _typed_as(inputs.Ohms, "Z_ohm", "R_ohm", "R_s_ohm", "R_s_ohm_per_km", "R_c_ohm_per_km"),
    _typed_as(inputs.OhmsOrZero, "R_e_ohm"),
    _typed_as(inputs.Factor, "eta", "K_s", "K_c", "shield_factor", "v_over_c"),
    _typed_as(Annotated[Number, inputs.between("1000000", 300_000_000)], "v_m_per_s", "c_m_per_s"),
    _typed_as(inputs.Count, "n", "m"),
    _typed_as(inputs.Spl, "spl"),
    _typed_as(inputs.FlashDensity, "N_g_per_km2_year"),
    _typed_as(Literal["voltage", "current"], "kind"),
)
# The refusals that are reported at each input.
_LIMITS_BY_INPUT = {
    "d_m": (Limit.POSITIVE,),
    "r_m": (Limit.THIN_WIRE,),
    "w_m": (Limit.MESH,),
    "R_ohm": (Limit.SLOW_SHIELD,),
    "f_m": (Limit.SMALL_LOOP,),
    "v_m_per_s": (Limit.SPEED,),
    "v_over_c": (Limit.SPEED,),
    "x_m": (Limit.DIRECT_STRIKE,),
    "n": (Limit.SHARED_POLES,),
    "R_c_ohm_per_km": (Limit.BOTH_RESISTANCES,),
    "R_s_ohm": (Limit.NO_SHIELDING,),
    "T2_us": (Limit.SHORT_TAIL, Limit.LONG_TAIL, Limit.NO_WAVE),
}


def _quantity(unit: str, formula: Callable[..., float]) -> Quantity:
    """Return the quantity whose inputs are the formula's parameters."""
    fields: dict[str, Any] = {}
    input_by_limit = {}
    for name, parameter in signature(formula).parameters.items():
        fields[name] = _input_field(parameter)
        for limit in _LIMITS_BY_INPUT.get(name, ()):
            input_by_limit[limit] = name
    model = create_model("Inputs", __base__=Part, __cls_kwargs__={"defer_build": True}, **fields)

    def compute(given: Part) -> float:
        with refusing(input_by_limit):
            result = formula(**fields_as_floats(given))
        # The formulas work in kV and kA.
        if unit in ("V", "A"):
            return result * 1000
        return result

    return Quantity(model, unit, compute)


def _input_field(parameter: Parameter) -> tuple[Any, Any]:
    """Return a parameter's type and default, as pydantic takes them."""
    input_type = _INPUT_TYPES[parameter.name]
    if parameter.default is Parameter.empty:
        return input_type, ...
    if parameter.default is None:
        return input_type | None, None
    return input_type, parameter.default


def _self_uh(h_m: float, e_m: float, r_m: float | None, stated_uh: float | None) -> float:
    if r_m is not None and stated_uh is None:
        return loops.self_inductance_uh(h_m, e_m, r_m)
    if r_m is None and stated_uh is not None:
        return stated_uh
    raise InvalidDocument({"L_s_uH": _("Give either the wire's radius or the loop's self-inductance.")})


def _near_strike_loop_kv(
    h_m: float,
    e_m: float,
    f_m: float,
    I_p_kA: float,
    T1_us: float,
    d_m: float = 0,
    eta: float = 1,
    K_s: float = 1,
) -> float:
    mutual_uh = loops.near_strike_mutual_uh(h_m, e_m, f_m, d_m, eta, K_s)
    return loops.open_voltage_kv(mutual_uh, I_p_kA, T1_us)


def _near_strike_loop_ka(
    h_m: float,
    e_m: float,
    f_m: float,
    I_p_kA: float,
    r_m: float | None = None,
    L_s_uH: float | None = None,
    d_m: float = 0,
    eta: float = 1,
    K_s: float = 1,
) -> float:
    mutual_uh = loops.near_strike_mutual_uh(h_m, e_m, f_m, d_m, eta, K_s)
    return loops.short_current_ka(mutual_uh, _self_uh(h_m, e_m, r_m, L_s_uH), I_p_kA)


def _finite_speed_loop_kv(
    h_m: float,
    e_m: float,
    f_m: float,
    I_p_kA: float,
    T1_us: float,
    v_m_per_s: float = 1.3e8,
    c_m_per_s: float = 3e8,
) -> float:
    return Ramp(h_m, e_m, f_m, I_p_kA, T1_us, v_m_per_s / 1e6, c_m_per_s / 1e6).peak_kv


def _down_conductor_loop_kv(
    h_m: float, e_m: float, d_m: float, I_p_kA: float, T1_us: float, K_c: float = 1, K_s: float = 1
) -> float:
    mutual_uh = loops.down_conductor_mutual_uh(h_m, e_m, d_m, K_c, K_s)
    return loops.open_voltage_kv(mutual_uh, I_p_kA, T1_us)


def _down_conductor_loop_ka(
    h_m: float,
    e_m: float,
    d_m: float,
    I_p_kA: float,
    r_m: float | None = None,
    L_s_uH: float | None = None,
    K_c: float = 1,
    K_s: float = 1,
) -> float:
    mutual_uh = loops.down_conductor_mutual_uh(h_m, e_m, d_m, K_c, K_s)
    return loops.short_current_ka(mutual_uh, _self_uh(h_m, e_m, r_m, L_s_uH), I_p_kA)


_IN_LOOPS = {
    "loop_self_inductance": _quantity("uH", lambda h_m, e_m, r_m: loops.self_inductance_uh(h_m, e_m, r_m)),
    "loop_current": _quantity(
        "A", lambda L_M_uH, L_s_uH, I_p_kA: loops.short_current_ka(L_M_uH, L_s_uH, I_p_kA)
    ),
    "near_strike_mutual_inductance": _quantity(
        "uH",
        lambda h_m, e_m, f_m, d_m=0, eta=1, K_s=1: loops.near_strike_mutual_uh(h_m, e_m, f_m, d_m, eta, K_s),
    ),
    "near_strike_loop_voltage": _quantity("V", _near_strike_loop_kv),
    "near_strike_loop_current": _quantity("A", _near_strike_loop_ka),
    "rusck_loop_voltage": _quantity("V", _finite_speed_loop_kv),
    "down_conductor_share": _quantity("1", lambda n: loops.down_conductor_share(n)),
    "down_conductor_mutual_inductance": _quantity(
        "uH", lambda h_m, e_m, d_m, K_c=1, K_s=1: loops.down_conductor_mutual_uh(h_m, e_m, d_m, K_c, K_s)
    ),
    "down_conductor_loop_voltage": _quantity("kV", _down_conductor_loop_kv),
    "down_conductor_loop_current": _quantity("kA", _down_conductor_loop_ka),
    "grid_shield_mutual_inductance": _quantity(
        "uH",
        lambda h_m, e_m, d_w_m, d_r_m, w_m, K_s=1: loops.grid_mutual_uh(h_m, e_m, d_w_m, d_r_m, w_m, K_s),
    ),
    "area_factor": _quantity("1", lambda A_m2: loops.area_factor(A_m2)),
    "cable_shield_factor": _quantity(
        "1", lambda R_ohm, T1_us, L_s_uH: loops.cable_shield_factor(R_ohm, T1_us, L_s_uH)
    ),
}

_DIRECT_STRIKES = {
    "exceedance_probability": _quantity("1", lambda i_kA: strokes.exceedance(i_kA)),
    "building_strike_conductor_current": _quantity(
        "kA",
        lambda I_p_kA, n, m, R_s_ohm_per_km=None, R_c_ohm_per_km=None: conducted.building_strike_ka(
            I_p_kA, n, m, R_s_ohm_per_km, R_c_ohm_per_km
        ),
    ),
    "line_strike_conductor_current": _quantity(
        "kA",
        lambda I_p_kA, n, m, R_s_ohm_per_km=None, R_c_ohm_per_km=None, S_mm2=None: conducted.line_strike_ka(
            I_p_kA, n, m, R_s_ohm_per_km, R_c_ohm_per_km, S_mm2
        ),
    ),
    "far_strike_line_current": _quantity(
        "A", lambda U_breakdown_kV, Z_ohm: conducted.far_strike_ka(U_breakdown_kV, Z_ohm)
    ),
}


def _near_building_kv(
    spl: float,
    U_R_kV: float,
    h_m: float,
    e_m: float,
    building_L_m: float,
    building_H_m: float,
    eta: float = 1,
    K_s: float = 1,
    T1_us: float = 1,
) -> float:
    loop = LoopInBuilding(h_m, e_m, building_L_m, building_H_m, eta, K_s, T1_us)
    return loop.voltage_kv(spl, U_R_kV)


def _near_building_ka(
    spl: float,
    U_R_kV: float,
    h_m: float,
    e_m: float,
    r_m: float,
    building_L_m: float,
    building_H_m: float,
    eta: float = 1,
    K_s: float = 1,
    T1_us: float = 1,
) -> float:
    loop = LoopInBuilding(h_m, e_m, building_L_m, building_H_m, eta, K_s, T1_us)
    return loop.current_ka(spl, loops.self_inductance_uh(h_m, e_m, r_m), U_R_kV)


def _near_building_per_year(
    U_kV: float,
    N_g_per_km2_year: float,
    h_m: float,
    e_m: float,
    building_L_m: float,
    building_H_m: float,
    eta: float = 1,
    K_s: float = 1,
    T1_us: float = 1,
) -> float:
    loop = LoopInBuilding(h_m, e_m, building_L_m, building_H_m, eta, K_s, T1_us)
    return loop.per_year(U_kV, N_g_per_km2_year)


_NEAR_BUILDING = {
    "constant_D": _quantity("1", lambda: strokes.D),
    "near_building_voltage": _quantity("V", _near_building_kv),
    "near_building_current": _quantity("A", _near_building_ka),
    "near_building_rate": _quantity("1/year", _near_building_per_year),
}


def _mid_line_kv(I_p_kA: float, h_m: float, x_m: float, v_over_c: float = near_line.STROKE_SPEED) -> float:
    return near_line.end_voltage_kv(I_p_kA, h_m, x_m) * near_line.middle_factor(v_over_c)


def _near_line_ka(spl: float, U_R_kV: float, Z_ohm: float, shield_factor: float = 1) -> float:
    kv = near_line.voltage_kv(spl, U_R_kV, shield_factor)
    return near_line.current_ka(kv, Z_ohm)


_NEAR_LINE = {
    "constant_B": _quantity("1", lambda: strokes.B),
    "line_end_voltage": _quantity("kV", lambda I_p_kA, h_m, x_m: near_line.end_voltage_kv(I_p_kA, h_m, x_m)),
    "mid_line_factor": _quantity("1", lambda v_over_c: near_line.middle_factor(v_over_c)),
    "mid_line_voltage": _quantity("kV", _mid_line_kv),
    "near_line_voltage": _quantity(
        "kV", lambda spl, U_R_kV, shield_factor=1: near_line.voltage_kv(spl, U_R_kV, shield_factor)
    ),
    "near_line_current": _quantity("A", _near_line_ka),
    "near_line_rate": _quantity(
        "1/year",
        lambda U_kV, N_g_per_km2_year, L_t_km, h_m: near_line.per_year(U_kV, N_g_per_km2_year, L_t_km, h_m),
    ),
    "shield_factor_sheath": _quantity("1", lambda R_s_ohm, Z_ohm: near_line.sheath_factor(R_s_ohm, Z_ohm)),
    "shield_factor_earth": _quantity(
        "1", lambda R_s_ohm, R_e_ohm, Z_ohm: near_line.earth_factor(R_s_ohm, R_e_ohm, Z_ohm)
    ),
}


def _coefficient(unit: str, fit: Callable[..., waves.Wave], name: str) -> Quantity:
    """Return the quantity that fits a wave, and gives its coefficient `name`."""

    def formula(T1_us: float, T2_us: float, kind: str) -> float:
        wave = fit(T1_us, T2_us, DEFINITIONS[kind])
        return float(getattr(wave, name))

    return _quantity(unit, formula)


_WAVES = {
    "double_exponential_tau_tail": _coefficient("us", waves.double_exponential, "tau_tail"),
    "double_exponential_tau_front": _coefficient("us", waves.double_exponential, "tau_front"),
    "double_exponential_peak_factor": _coefficient("1", waves.double_exponential, "k"),
    "double_exponential_min_T2_over_T1": _quantity("1", lambda kind: waves.least_ratio(DEFINITIONS[kind])),
    "power_exponential_n": _coefficient("1", waves.power_exponential, "n"),
    "power_exponential_tau": _coefficient("us", waves.power_exponential, "tau"),
}

QUANTITIES: Mapping[str, Quantity] = merged(_IN_LOOPS, _DIRECT_STRIKES, _NEAR_BUILDING, _NEAR_LINE, _WAVES)

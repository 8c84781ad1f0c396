"""The values that a `calculation` document can ask for. A formula's parameters are its inputs."""

from collections.abc import Callable, Mapping
from decimal import Decimal
from inspect import Parameter, signature
from typing import Annotated, Any, Literal

from django.utils.translation import gettext as _
from pydantic import create_model

from emclab.kinds.declaration import Quantity
from emclab.kinds.lightning import inputs
from emclab.kinds.lightning.formula_errors import refusing
from emclab.kinds.schema import InvalidDocument, Number, Part
from emclab.standards.impulses import CURRENT, VOLTAGE
from emclab.standards.ydt2059 import conducted, loops, near_line, strokes, waves
from emclab.standards.ydt2059.finite_speed import Ramp
from emclab.standards.ydt2059.near_building import LoopInBuilding
from emclab.standards.ydt2059.ranges import Limit

DEFINITIONS = {"voltage": VOLTAGE, "current": CURRENT}

_TYPES: Mapping[str, Any] = {
    name: type_
    for names, type_ in [
        ("h_m e_m f_m x_m w_m d_w_m d_r_m", inputs.Metres),
        ("d_m building_L_m building_H_m", inputs.MetresOrZero),
        ("r_m", Annotated[Number, inputs.between("0.000001", 1)]),
        ("L_t_km", inputs.Kilometres),
        ("A_m2 L_M_uH L_s_uH", Annotated[Number, inputs.between("0.000000001", 1_000_000)]),
        ("S_mm2", inputs.SquareMillimetres),
        ("U_kV U_R_kV U_breakdown_kV", inputs.Kilovolts),
        ("I_p_kA", inputs.Kiloamperes),
        ("i_kA", Annotated[Number, inputs.between("0", 1000)]),
        ("T1_us T2_us", inputs.Microseconds),
        ("Z_ohm R_ohm R_s_ohm R_s_ohm_per_km R_c_ohm_per_km", inputs.Ohms),
        ("R_e_ohm", inputs.OhmsOrZero),
        ("eta K_s K_c shield_factor v_over_c", inputs.Factor),
        ("v_m_per_s c_m_per_s", Annotated[Number, inputs.between("1000000", 300_000_000)]),
        ("n m", inputs.Count),
        ("spl", inputs.Spl),
        ("N_g_per_km2_year", inputs.FlashDensity),
        ("kind", Literal["voltage", "current"]),
    ]
    for name in names.split()
}
_BLAMED = {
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
    fields: dict[str, Any] = {
        name: (
            _TYPES[name] | None if one.default is None else _TYPES[name],
            ... if one.default is Parameter.empty else one.default,
        )
        for name, one in signature(formula).parameters.items()
    }

    def value(given: Part) -> float:
        with refusing({limit: name for name in fields for limit in _BLAMED.get(name, ())}):
            result = formula(**{name: float(v) if isinstance(v, Decimal) else v for name, v in given})
        # The formulas work in kV and kA.
        return result * 1000 if unit in ("V", "A") else result

    return Quantity(
        create_model("Inputs", __base__=Part, __cls_kwargs__={"defer_build": True}, **fields), unit, value
    )


def _self_uh(h: float, e: float, r: float | None, stated: float | None) -> float:
    if r is not None and stated is None:
        return loops.self_inductance_uh(h, e, r)
    if r is None and stated is not None:
        return stated
    raise InvalidDocument({"L_s_uH": _("Give either the wire's radius or the loop's self-inductance.")})


_IN_LOOPS = {
    "loop_self_inductance": _quantity("uH", lambda h_m, e_m, r_m: loops.self_inductance_uh(h_m, e_m, r_m)),
    "loop_current": _quantity(
        "A", lambda L_M_uH, L_s_uH, I_p_kA: loops.short_current_ka(L_M_uH, L_s_uH, I_p_kA)
    ),
    "near_strike_mutual_inductance": _quantity(
        "uH",
        lambda h_m, e_m, f_m, d_m=0, eta=1, K_s=1: loops.near_strike_mutual_uh(h_m, e_m, f_m, d_m, eta, K_s),
    ),
    "near_strike_loop_voltage": _quantity(
        "V",
        lambda h_m, e_m, f_m, I_p_kA, T1_us, d_m=0, eta=1, K_s=1: loops.open_voltage_kv(
            loops.near_strike_mutual_uh(h_m, e_m, f_m, d_m, eta, K_s), I_p_kA, T1_us
        ),
    ),
    "near_strike_loop_current": _quantity(
        "A",
        lambda h_m, e_m, f_m, I_p_kA, r_m=None, L_s_uH=None, d_m=0, eta=1, K_s=1: loops.short_current_ka(
            loops.near_strike_mutual_uh(h_m, e_m, f_m, d_m, eta, K_s), _self_uh(h_m, e_m, r_m, L_s_uH), I_p_kA
        ),
    ),
    "rusck_loop_voltage": _quantity(
        "V",
        lambda h_m, e_m, f_m, I_p_kA, T1_us, v_m_per_s=1.3e8, c_m_per_s=3e8: (
            Ramp(h_m, e_m, f_m, I_p_kA, T1_us, v_m_per_s / 1e6, c_m_per_s / 1e6).peak_kv
        ),
    ),
    "down_conductor_share": _quantity("1", lambda n: loops.down_conductor_share(n)),
    "down_conductor_mutual_inductance": _quantity(
        "uH", lambda h_m, e_m, d_m, K_c=1, K_s=1: loops.down_conductor_mutual_uh(h_m, e_m, d_m, K_c, K_s)
    ),
    "down_conductor_loop_voltage": _quantity(
        "kV",
        lambda h_m, e_m, d_m, I_p_kA, T1_us, K_c=1, K_s=1: loops.open_voltage_kv(
            loops.down_conductor_mutual_uh(h_m, e_m, d_m, K_c, K_s), I_p_kA, T1_us
        ),
    ),
    "down_conductor_loop_current": _quantity(
        "kA",
        lambda h_m, e_m, d_m, I_p_kA, r_m=None, L_s_uH=None, K_c=1, K_s=1: loops.short_current_ka(
            loops.down_conductor_mutual_uh(h_m, e_m, d_m, K_c, K_s), _self_uh(h_m, e_m, r_m, L_s_uH), I_p_kA
        ),
    ),
    "grid_shield_mutual_inductance": _quantity(
        "uH",
        lambda h_m, e_m, d_w_m, d_r_m, w_m, K_s=1: loops.grid_mutual_uh(h_m, e_m, d_w_m, d_r_m, w_m, K_s),
    ),
    "area_factor": _quantity("1", lambda A_m2: loops.area_factor(A_m2)),
    "cable_shield_factor": _quantity(
        "1", lambda R_ohm, T1_us, L_s_uH: loops.cable_shield_factor(R_ohm, T1_us, L_s_uH)
    ),
}

_DIRECT = {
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

_NEAR_BUILDING = {
    "constant_D": _quantity("1", lambda: strokes.D),
    "near_building_voltage": _quantity(
        "V",
        lambda spl, U_R_kV, h_m, e_m, building_L_m, building_H_m, eta=1, K_s=1, T1_us=1: LoopInBuilding(
            h_m, e_m, building_L_m, building_H_m, eta, K_s, T1_us
        ).voltage_kv(spl, U_R_kV),
    ),
    "near_building_current": _quantity(
        "A",
        lambda spl, U_R_kV, h_m, e_m, r_m, building_L_m, building_H_m, eta=1, K_s=1, T1_us=1: LoopInBuilding(
            h_m, e_m, building_L_m, building_H_m, eta, K_s, T1_us
        ).current_ka(spl, loops.self_inductance_uh(h_m, e_m, r_m), U_R_kV),
    ),
    "near_building_rate": _quantity(
        "1/year",
        lambda U_kV, N_g_per_km2_year, h_m, e_m, building_L_m, building_H_m, eta=1, K_s=1, T1_us=1: (
            LoopInBuilding(h_m, e_m, building_L_m, building_H_m, eta, K_s, T1_us).per_year(
                U_kV, N_g_per_km2_year
            )
        ),
    ),
}

_NEAR_LINE = {
    "constant_B": _quantity("1", lambda: strokes.B),
    "line_end_voltage": _quantity("kV", lambda I_p_kA, h_m, x_m: near_line.end_voltage_kv(I_p_kA, h_m, x_m)),
    "mid_line_factor": _quantity("1", lambda v_over_c: near_line.middle_factor(v_over_c)),
    "mid_line_voltage": _quantity(
        "kV",
        lambda I_p_kA, h_m, x_m, v_over_c=near_line.STROKE_SPEED: (
            near_line.end_voltage_kv(I_p_kA, h_m, x_m) * near_line.middle_factor(v_over_c)
        ),
    ),
    "near_line_voltage": _quantity(
        "kV", lambda spl, U_R_kV, shield_factor=1: near_line.voltage_kv(spl, U_R_kV, shield_factor)
    ),
    "near_line_current": _quantity(
        "A",
        lambda spl, U_R_kV, Z_ohm, shield_factor=1: near_line.current_ka(
            near_line.voltage_kv(spl, U_R_kV, shield_factor), Z_ohm
        ),
    ),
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
    return _quantity(unit, lambda T1_us, T2_us, kind: getattr(fit(T1_us, T2_us, DEFINITIONS[kind]), name))


_WAVES = {
    "double_exponential_tau_tail": _coefficient("us", waves.double_exponential, "tau_tail"),
    "double_exponential_tau_front": _coefficient("us", waves.double_exponential, "tau_front"),
    "double_exponential_peak_factor": _coefficient("1", waves.double_exponential, "k"),
    "double_exponential_min_T2_over_T1": _quantity("1", lambda kind: waves.least_ratio(DEFINITIONS[kind])),
    "power_exponential_n": _coefficient("1", waves.power_exponential, "n"),
    "power_exponential_tau": _coefficient("us", waves.power_exponential, "tau"),
}

QUANTITIES: Mapping[str, Quantity] = _IN_LOOPS | _DIRECT | _NEAR_BUILDING | _NEAR_LINE | _WAVES

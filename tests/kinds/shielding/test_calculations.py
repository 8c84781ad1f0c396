import numpy as np
import pytest

from emclab.kinds.calculations import calculate
from emclab.kinds.schema import InvalidDocument, parse
from emclab.kinds.shielding.calculators import CALCULATORS

STEEL = {"source_type": "magnetic", "f_Hz": 50, "T_m": 0.001, "sigma_r": 0.1, "mu_r": 1000, "r_m": 0.1}
TUBE = {"f_Hz": 1e6, "a_m": 0.005, "T_m": 0.0002, "sigma_S_per_m": 5.8e7, "mu_r": 1}
WEAVE = {"a_m": 0.01, "d_m": 0.00016, "N": 9, "C": 42, "alpha_deg": 30}
WINDOW = {"f_Hz": 1e6, "L_H": 6.283e-8, "R_s_ohm": 0.01, "R_c_ohm": 0.005, "L_s_H": 2e-10}
GUIDE = {"d_m": 0.1, "L_m": 0.3, "f_Hz": 1e9}
COMB = {"T_m": 0.0254, "W_m": 0.0032, "N": 1000}
BY_NAME = {one.name.removeprefix("shielding-"): one for one in CALCULATORS}


def answer(name, **inputs):
    calculator = BY_NAME[name]
    return calculator.answer(parse(calculator.inputs, calculator.example | inputs))


@pytest.mark.parametrize(
    ("quantity", "inputs", "expected"),
    [
        ("sheet_shielding_effectiveness", STEEL, 16.053),
        ("reflection_constant", {"source_type": "electric"}, 321.71),
        ("window_magnetic_attenuation", WINDOW, 18.2538),
        ("honeycomb_shielding_effectiveness", COMB, 154.312),
        ("waveguide_attenuation", GUIDE, 79.3637),
        ("waveguide_cutoff_frequency", {"a_m": 0.05, "eps_r": 4}, 1.49896e9),
        ("tube_transfer_impedance_magnitude", TUBE, 0.0011416),
        ("tube_transfer_impedance_phase", TUBE | {"f_Hz": 1e5}, -17.3706),
        (
            "braid_transfer_impedance_magnitude",
            WEAVE | {"f_Hz": 1e6, "sigma_S_per_m": 5.8e7, "mu_r": 1},
            0.00824613,
        ),
        ("tape_transfer_impedance_magnitude", TUBE | {"T_m": 1e-4, "W_m": 0.01}, 5.63622),
        ("connector_transfer_impedance_magnitude", {"f_Hz": 1e8, "R_0_ohm": 1e-3, "M_H": 1e-11}, 0.00636227),
    ],
)
def test_values(quantity, inputs, expected):
    assert calculate({"quantity": quantity, "inputs": inputs})["value"] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("quantity", "inputs", "cause"),
    [
        ("sheet_shielding_effectiveness", STEEL | {"f_Hz": 1e9}, "Use the plane wave"),
        ("sheet_shielding_effectiveness", STEEL | {"r_m": None}, "r_m: This field is required"),
        ("reflection_loss_printed", STEEL, "Use the exact R"),
        ("waveguide_attenuation", GUIDE | {"f_Hz": 2e9}, "no attenuation"),
        ("waveguide_attenuation", GUIDE | {"a_m": 0.1}, "not both"),
        ("honeycomb_shielding_effectiveness", COMB | {"T_m": 0.003}, "too shallow"),
        ("honeycomb_shielding_effectiveness", COMB | {"f_Hz": 5e10}, "no attenuation"),
        ("window_magnetic_attenuation", WINDOW | {"R_s_ohm": 0, "R_c_ohm": 0, "L_s_H": 0}, "no impedance"),
        ("braid_optical_coverage", WEAVE | {"a_m": 0.005}, "over 1"),
        ("tube_transfer_impedance_magnitude", TUBE | {"T_m": 0.004}, "thin walls"),
        ("tube_transfer_impedance_magnitude", TUBE | {"mu_r": True}, "Enter a number"),
        ("tape_transfer_impedance_magnitude", TUBE | {"W_m": 0.04}, "circumference"),
    ],
)
def test_outside_its_range_a_formula_gives_the_cause(quantity, inputs, cause):
    with pytest.raises(InvalidDocument, match=cause):
        calculate({"quantity": quantity, "inputs": inputs})


@pytest.mark.parametrize(
    ("name", "inputs"),
    [
        *((name, {}) for name in BY_NAME),
        (
            "sheet",
            {"metal": "other", "sigma_r": 10, "mu_r": 1e6, "thickness_mm": 10_000, "distance_m": 0.001},
        ),
        ("sheet", {"thickness_mm": 0.00001, "distance_m": 1000}),
        *((name, {"metal": "iron", "radius_mm": 50, "thickness_mm": 10}) for name in ("tube", "tape")),
        ("braid", {"metal": "iron"}),
    ],
)
def test_nothing_overflows_from_10_hz_to_10_ghz(name, inputs):
    with np.errstate(all="raise"):
        found = answer(name, **inputs, from_mhz=0.00001, to_mhz=10_000)
    assert all(np.isfinite(series.y).all() for chart in found.charts for series in chart.series)
    assert not [row for table in found.tables for row in table.rows if {"inf", "nan"} & set(row.cells)]


def test_a_sweep_stops_at_cut_off():
    found = answer("waveguide")
    assert [row.cells for row in found.tables[0].rows[-2:]] == [
        ["1 GHz", "79.36"],
        ["10 GHz", "Out of range"],
    ]
    assert max(found.charts[0].series[0].x) < 1763.5
    assert "1.763 GHz" in found.remarks[0]
    assert not answer("waveguide", from_mhz=2000).charts


@pytest.mark.parametrize(
    ("name", "inputs"),
    [("waveguide", {"has_conductor": True}), ("sheet", {"mu_r": 5}), ("sheet", {"metal": "other"})],
)
def test_contradictory_inputs_are_refused(name, inputs):
    with pytest.raises(InvalidDocument):
        answer(name, **inputs)

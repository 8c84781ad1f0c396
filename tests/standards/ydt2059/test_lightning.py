"""The published tables of YD/T 2059, by computation; and the formulas' ranges."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad

from emclab.standards.impulses import CURRENT, VOLTAGE
from emclab.standards.ydt2059 import conducted, loops, near_line, strokes, waves
from emclab.standards.ydt2059.finite_speed import Ramp
from emclab.standards.ydt2059.near_building import LoopInBuilding
from emclab.standards.ydt2059.ranges import Limit, OutOfRange

SPLS = (0.01, 0.02, 0.05)


@pytest.mark.parametrize(
    ("h", "building", "volts", "amperes"),
    [
        (2.5, (25, 50), (2520, 2100, 1610), (61, 51, 39)),
        (2.5, (15, 5), (4630, 3390, 2200), (112, 82, 53)),
        (2.5, (0, 0), (5000, 3540, 2240), (121, 86, 54)),
        (5, (25, 50), (3370, 2690, 1920), (64, 51, 37)),
        (5, (15, 5), (4890, 3500, 2230), (93, 67, 43)),
        (5, (0, 0), (5000, 3540, 2240), (95, 68, 43)),
    ],
)
def test_tables_a1_and_a2(h, building, volts, amperes):
    model, own = LoopInBuilding(h, 10, *building), loops.self_inductance_uh(h, 10, 0.0005)
    assert [1000 * model.voltage_kv(spl) for spl in SPLS] == approx(volts, abs=10)
    assert [1000 * model.current_ka(spl, own) for spl in SPLS] == approx(amperes, abs=1)


@pytest.mark.parametrize(
    ("h", "printed"),
    [
        (2.5, (75.3, 54.6, 41.2, 29.7)),
        (0.5, (56.4, 37.5, 28.7, 19.1)),
        (0.05, (36.9, 18.4, 18.5, 9.2)),
        (0.025, (31.3, 12.9, 15.7, 6.4)),
    ],
)
def test_table_a3(h, printed):
    computed = [loops.self_inductance_uh(h, e, r) for e in (20, 10) for r in (0.0005, 0.005)]
    assert computed == approx(printed, abs=0.05)


@pytest.mark.parametrize(
    ("name", "kv", "ka"),
    [("I", (25, 250), (6, 1.5)), ("II", (19, 190), (4.5, 1.2)), ("III", (12.5, 125), (3, 0.8))],
)
def test_table_a4_with_its_own_42_microhenries(name, kv, ka):
    level, mutual = strokes.LEVELS[name], loops.down_conductor_mutual_uh(5, 10, 4)
    both = [(level.first_ka, 10), (level.subsequent_ka, 0.25)]
    assert [loops.open_voltage_kv(mutual, *stroke) for stroke in both] == approx(kv, rel=0.012)
    assert [loops.short_current_ka(mutual, 42, peak) for peak, _ in both] == approx(ka, abs=0.1)


@pytest.mark.parametrize(
    ("reference", "b1", "b2"),
    [
        (1.5, (111, 64, 28), (11, 6.4, 2.8)),
        (1, (81, 44, 19), (8.1, 4.4, 1.9)),
        (0.75, (64, 34, 14), (6.4, 3.4, 1.4)),
        (0.5, (44, 23, 10), (4.4, 2.3, 1.0)),
        (0.25, (23, 12, 5), (2.3, 1.2, 0.5)),
    ],
)
def test_tables_b1_and_b2(reference, b1, b2):
    assert [near_line.voltage_kv(spl, reference) for spl in SPLS] == approx(b1, abs=1)
    assert [near_line.voltage_kv(spl, reference, 0.1) for spl in SPLS] == approx(b2, abs=0.1, rel=0.02)


def test_annex_c():
    assert loops.open_voltage_kv(loops.near_strike_mutual_uh(2, 1.5, 100), 9.8, 0.375) == approx(
        0.157, rel=0.01
    )
    ramp = Ramp(2, 1.5, 100, 9.8, 0.375)
    assert ramp.peak_kv == approx(0.112, abs=0.0005)
    assert ramp.voltage_kv(0.375) == approx(0.044, abs=0.001)
    assert max(map(ramp.voltage_kv, np.linspace(-1, 5, 500))) <= ramp.peak_kv
    mutual, own = loops.near_strike_mutual_uh(0.8, 1, 10.7), loops.self_inductance_uh(0.8, 1, 0.0075)
    assert (mutual, own) == approx((0.0143, 2.89), rel=0.004)
    assert loops.short_current_ka(mutual, own, 7.04) == approx(0.0348, rel=0.004)


@pytest.mark.parametrize("kv", [0.5, 20, 300])
def test_rates_agree_with_integration_over_the_ground(kv):
    def integral(of_ka, start):
        return quad(of_ka, start, 3000, points=[max(start, 20)])[0]

    model = LoopInBuilding(5, 10, 15, 5)
    metres_per_ka = model.coupling_uh_m / kv
    area = metres_per_ka**2 * integral(lambda i: i * strokes.exceedance(i), model.nearest_m / metres_per_ka)
    assert model.per_year(kv, 4) == approx(4 * 4e-6 * area, rel=1e-5)
    width = 30 * 6 / kv * integral(strokes.exceedance, kv / 10)
    assert near_line.per_year(kv, 4, 1, 6) == approx(2 * 4e-3 * width, rel=1e-5)


def test_a_well_shielded_loop_does_not_underflow():
    assert 0.5 < LoopInBuilding(0.01, 0.01, 100, 300, 0.01, 0.001).voltage_kv(0.01) < 0.501


def test_conducted_currents():
    assert conducted.building_strike_ka(200, 2, 20) == 2.5
    assert conducted.building_strike_ka(200, 2, 20, 2, 90) == approx(100 / 130)
    assert conducted.line_strike_ka(200, 1, 2, section_mm2=0.5) == 4
    assert conducted.line_strike_ka(200, 1, 2, 90, 90, 0.5) == approx(50 / 3)


@pytest.mark.parametrize(
    ("shape", "coefficients"),
    [
        ((10, 350, CURRENT), (470.107, 4.06395)),
        ((0.25, 100, CURRENT), (143.134, 0.0923976)),
        ((0.25, 2, VOLTAGE), (2.16187, 0.110404)),
        ((10, 700, VOLTAGE), (975.543, 3.26531)),
        ((8, 20, CURRENT), (2.93065, 3.97623)),
    ],
)
def test_fitted_waves(shape, coefficients):
    wave = waves.fitted(*shape)
    assert tuple(vars(wave).values()) == approx(coefficients, rel=1e-5)
    assert waves.times(wave, shape[2]) == approx(shape[:2])


@pytest.mark.parametrize(
    ("limit", "formula", "given"),
    [
        (Limit.THIN_WIRE, loops.self_inductance_uh, (0.02, 10, 0.005)),
        (Limit.MESH, loops.grid_factor, (5.01,)),
        (Limit.MESH, loops.grid_mutual_uh, (5, 10, 4, 4, 5.01)),
        (Limit.POSITIVE, loops.down_conductor_mutual_uh, (5, 10, 0)),
        (Limit.LOOP_LENGTH, loops.area_factor, (25, 5)),
        (Limit.SLOW_SHIELD, loops.cable_shield_factor, (1, 10, 52.4)),
        (Limit.SMALL_LOOP, Ramp, (2, 11, 100, 10, 1)),
        (Limit.SPEED, Ramp, (2, 1, 100, 10, 1, 300)),
        (Limit.DIRECT_STRIKE, near_line.end_voltage_kv, (30, 6, 17.9)),
        (Limit.FRACTION, near_line.voltage_kv, (0.01, 1, 1.1)),
        (Limit.NO_SHIELDING, near_line.sheath_factor, (101,)),
        (Limit.SHARED_POLES, conducted.line_strike_ka, (100, 3, 2)),
        (Limit.BOTH_RESISTANCES, conducted.building_strike_ka, (100, 1, 2, 5)),
        (Limit.SHORT_TAIL, waves.double_exponential, (8, 20, CURRENT)),
        (Limit.LONG_TAIL, waves.power_exponential, (10, 350, CURRENT)),
        (Limit.NO_WAVE, waves.fitted, (10, 10, VOLTAGE)),
    ],
)
def test_no_number_outside_a_range(limit, formula, given):
    with pytest.raises(OutOfRange) as refused:
        formula(*given)
    assert refused.value.limit is limit

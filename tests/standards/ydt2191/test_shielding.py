"""Each formula against another way to the same number."""

import numpy as np
import pytest
from scipy import integrate, special

from emclab.standards.ydt2191 import sheet, transfer
from emclab.standards.ydt2191.curves import Curve, gaps
from emclab.standards.ydt2191.data_sheets import DEVICES, required_curves, required_items
from emclab.standards.ydt2191.physics import EPS0, MU0

COPPER = 5.8e7


@pytest.mark.parametrize("field", ["plane", "electric", "magnetic"])
@pytest.mark.parametrize(("thickness", "sigma", "mu_r"), [(1e-7, COPPER, 1), (1e-4, 5.8e6, 1000)])
def test_a_sheet_is_a_transmission_line(field, thickness, sigma, mu_r):
    hz = np.geomspace(10, 1e8, 30)
    jw = 2j * np.pi * hz
    gamma = np.sqrt(jw * MU0 * mu_r * sigma)
    wave = {"plane": np.sqrt(MU0 / EPS0), "electric": 1 / (jw * EPS0 * 0.3), "magnetic": jw * MU0 * 0.3}
    k = wave[field] * sigma / gamma
    slab = 20 * np.log10(abs(np.cosh(gamma * thickness) + (k + 1 / k) / 2 * np.sinh(gamma * thickness)))
    assert sheet.effectiveness_db(hz, sheet.Source(field, 0.3), thickness, sigma, mu_r) == pytest.approx(
        slab, abs=1e-8
    )


def test_the_thickest_wall_allowed_agrees_with_the_bessel_solution():
    hz, radius = np.geomspace(10, 1e6, 20), 0.004
    wall = transfer.THICKEST_WALL * radius
    inner, outer = radius - wall / 2, radius + wall / 2
    gamma = np.sqrt(2j * np.pi * hz * MU0 * COPPER)
    a, b = gamma * inner, gamma * outer
    cross = special.iv(1, b) * special.kv(1, a) - special.iv(1, a) * special.kv(1, b)
    exact = 1 / (2 * np.pi * COPPER * inner * outer * cross)
    assert abs(np.exp(transfer.tube_log_impedance(hz, radius, wall, COPPER, 1))) == pytest.approx(
        abs(exact), rel=0.01, abs=0
    )


@pytest.mark.parametrize("angle", [1, 10, 44.9999, 45, 60, 89])
def test_eccentricity_is_its_integral(angle):
    tan = np.tan(np.radians(angle))
    area = integrate.quad(lambda p: np.cos(p) ** 2 / np.hypot(np.cos(p), tan * np.sin(p)), 0, np.pi / 2)[0]
    assert transfer.eccentricity(angle) == pytest.approx(1 / area)


def test_at_dc_a_tape_is_a_helix():
    angle = transfer.spiral_angle(0.005, 0.012, 0.002)
    helix = 1 / np.cos(angle) / (COPPER * 0.01 * 1e-4)
    assert transfer.tape_impedance(np.zeros(1), 0.005, 1e-4, angle, COPPER, 1) == pytest.approx(helix)


def test_curves_join_but_wide_steps_and_spots_cover_nothing():
    def curve(*hz, is_spots=False):
        return Curve("plane", "dB", np.array(hz), np.zeros(len(hz)), is_spots)

    assert gaps([curve(1e5, 1e6), curve(1e4, 1e5)], 1e4, 1e6) == []
    assert gaps([curve(1e4, 1e9)], 1e4, 1e9) == [(1e4, 1e9)]
    assert gaps([curve(1e4, 1e5, is_spots=True)], 1e4, 1e5) == [(1e4, 1e5)]
    assert gaps([curve(2e4, 1e5), curve(1e7, 1e8)], 1e4, 1e6) == [(1e4, 2e4), (1e5, 1e6)]


def test_what_each_family_must_give():
    gasket = {one.item: one for one in required_items("fibre_gasket")}
    assert [gasket[item].clause for item in ("leak_rate", "environment", "storage")] == [
        "4.4.4.2",
        "4.3",
        "4.4.1",
    ]
    assert "material" not in gasket
    assert [item for item, one in gasket.items() if one.waivable] == ["admittance"]
    assert required_curves("connector") == {"impedance": (1e4, 1e8)}
    assert set(required_curves("fibre_gasket").values()) == {(1e4, 1e9)}
    assert len(DEVICES) == 21

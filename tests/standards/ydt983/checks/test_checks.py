import numpy as np
import pytest

from emclab.standards.findings import overall
from emclab.standards.impulses import Flaw, Impulse
from emclab.standards.ydt983.checks import cdn_impedance, field_uniformity, site_attenuation, surge_generator
from emclab.standards.ydt983.checks.ideal_site import MISPRINTS, TABLE_DB, TABLE_MHZ, ideal_db, model_db


def verdict(assessed):
    return overall(finding.verdict for finding in assessed[0])


def sweep(polarisation, height=1, position="centre", mhz=TABLE_MHZ, changes=None):
    ideal = ideal_db((polarisation, 3, height), np.array(mhz, float))[0]
    values = [(changes or {}).get(one, db) for one, db in zip(mhz, ideal, strict=True)]
    return site_attenuation.Sweep(polarisation, height, position, mhz, values)


def site(*sweeps, alternative=False):
    return site_attenuation.assess(3, sweeps, alternative)


@pytest.mark.parametrize("geometry", TABLE_DB)
def test_table_a1_agrees_with_the_model(geometry):
    assert model_db(geometry, np.array(TABLE_MHZ, float)) == pytest.approx(TABLE_DB[geometry], abs=0.125)


@pytest.mark.parametrize("geometry", MISPRINTS)
def test_the_misprinted_cells_do_not(geometry):
    mhz, printed = MISPRINTS[geometry]
    assert abs(model_db(geometry, np.array([mhz], float))[0] - printed) > 0.9


@pytest.mark.parametrize(
    ("db", "expected"),
    [(-2.01, "pass"), (-2, "pass"), (-1.99, "fail"), (-9.99, "pass"), (-10.004, "pass"), (-10.005, "fail")],
)
def test_four_decibels_about_the_corrected_cell(db, expected):
    assert verdict(site(sweep("H", changes={140: db}), sweep("V"))) == expected


@pytest.mark.parametrize("missing", TABLE_MHZ)
def test_every_frequency_of_the_table_is_needed(missing):
    assert verdict(site(sweep("H", mhz=[f for f in TABLE_MHZ if f != missing]), sweep("V"))) == "incomplete"


@pytest.mark.parametrize(("step", "expected"), [(4.9, "pass"), (5, "pass"), (5.1, "incomplete")])
def test_finer_steps_will_do(step, expected):
    assert verdict(site(sweep("H", mhz=np.arange(29, 1010, step).tolist()), sweep("V"))) == expected


def test_two_antennas_make_one_sweep():
    assert verdict(site(sweep("H", mhz=TABLE_MHZ[:18]), sweep("H", mhz=TABLE_MHZ[17:]), sweep("V"))) == "pass"


def test_failures_are_counted_beyond_the_worst_ten():
    findings = site(sweep("H", changes=dict.fromkeys(TABLE_MHZ, 50)), sweep("V"))[0]
    assert findings[0].values["deviation_db"] == 73.5
    assert (len(findings), findings[10].values["count"]) == (12, 17)


def test_an_alternative_site_needs_four_different_sweeps_and_both_heights():
    vertical = [sweep("V", position=name) for name in "abcd"]
    horizontal = [sweep("H", height, name) for height in (1, 2) for name in "ab"]
    assert verdict(site(*vertical, *horizontal, alternative=True)) == "pass"
    for lacking in (
        [*vertical[:3], *horizontal],
        [*vertical[:3], sweep("V", position="A "), *horizontal],
        [*vertical, *(sweep("H", position=name) for name in "abcd")],
    ):
        assert verdict(site(*lacking, alternative=True)) == "incomplete"


@pytest.mark.parametrize(("positions", "deviations"), [("abab", []), ("abca", ["A1.2"])])
def test_an_alternative_site_laid_out_otherwise_than_in_annex_a_is_a_deviation(positions, deviations):
    heights = (1, 1, 2, 2) if positions == "abab" else (1, 1, 1, 2)
    horizontal = [sweep("H", height, name) for height, name in zip(heights, positions, strict=True)]
    result = site(*(sweep("V", position=name) for name in "abcd"), *horizontal, alternative=True)
    assert verdict(result) == "pass"
    assert [note.clause for note in result[1] if note.type == "deviation"] == deviations


def grid(fields, mhz=80, polarisation="H"):
    return field_uniformity.Grid(polarisation, mhz, 20, fields)


@pytest.mark.parametrize(("span_db", "uniform"), [(5.99, True), (6, True), (6.004, True), (6.01, False)])
def test_six_decibels(span_db, uniform):
    found = field_uniformity.uniformity(grid([4] * 8 + [4 * 10 ** (span_db / 20)] * 8), 2)
    assert found.required_power_w == (5 if uniform else None)


def test_the_lowest_set_gives_the_reference_and_four_points_may_be_dropped():
    assert field_uniformity.uniformity(grid([1, 4, *[6] * 14]), 10).required_power_w == 125
    assert field_uniformity.uniformity(grid([1] * 4 + [6] * 12), 3).reference_v_per_m == 6
    assert field_uniformity.uniformity(grid([1] * 5 + [6] * 11), 3).reference_v_per_m is None


@pytest.mark.parametrize(
    ("start", "ratio", "count", "expected"),
    [
        (80, 1.099, 28, "pass"),
        (80, 1.1, 28, "pass"),
        (80, 1.101, 28, "incomplete"),
        (80, 1.1, 27, "incomplete"),
        (80.1, 1.1, 28, "incomplete"),
    ],
)
def test_steps_of_ten_per_cent_over_the_band(start, ratio, count, expected):
    grids = [grid([5] * 16, start * ratio**step, name) for step in range(count) for name in "HV"]
    assert verdict(field_uniformity.assess(3, grids)) == expected
    assert verdict(field_uniformity.assess(3, grids[::2])) == "incomplete"


@pytest.mark.parametrize(("field", "deviates"), [(2.99, True), (3, False), (10, False), (10.01, True)])
def test_the_calibration_field(field, deviates):
    notes = field_uniformity.assess(3, [grid([field] * 16)])[1]
    assert any(note.type == "deviation" for note in notes) == deviates


def network(changes=None, mhz=(0.15, 0.3, 0.5, 1, 2, 5, 10, 20, 26, 26.1, 50, 80)):
    return cdn_impedance.assess([cdn_impedance.Sweep("", mhz, [(changes or {}).get(f, 150) for f in mhz])])


@pytest.mark.parametrize(
    ("mhz", "low", "high"), [(0.15, 130, 170), (26, 130, 170), (26.1, 105, 210), (80, 105, 210)]
)
def test_table_11(mhz, low, high):
    values = (low - 0.01, low, low + 0.01, high - 0.01, high, high + 0.01)
    assert [verdict(network({mhz: ohm})) for ohm in values] == ["fail", *["pass"] * 4, "fail"]


def test_the_network_is_swept_over_the_band():
    assert verdict(network(mhz=np.linspace(0.15, 80, 201).tolist())) == "pass"
    assert verdict(network({230: 20}, mhz=[*np.geomspace(0.1, 80, 30), 230])) == "pass"
    for mhz in ([], [0.15, 80], np.geomspace(0.16, 80, 30), [*np.geomspace(0.15, 60, 30), 85]):
        assert verdict(network(mhz=list(mhz))) == "incomplete"


def generator(wave="voltage", doubt_us=0, **changes):
    times = {"voltage": {"front": 1.2, "half": 50}, "current": {"front": 8, "half": 20}}
    times[wave] |= changes
    return {
        name: Impulse(0, 1, us["front"] * 1e-6, us["half"] * 1e-6, 0, 0, 0, 0, False, doubt_us * 1e-6)
        for name, us in times.items()
    }


@pytest.mark.parametrize(
    ("wave", "time", "nominal", "tolerance"),
    [
        ("voltage", "front", 1.2, 0.3),
        ("voltage", "half", 50, 0.2),
        ("current", "front", 8, 0.2),
        ("current", "half", 20, 0.2),
    ],
)
@pytest.mark.parametrize("side", [-1, 1])
def test_the_wave_shapes(wave, time, nominal, tolerance, side):
    captures = [generator(wave, **{time: nominal * (1 + side * (tolerance + by))}) for by in (-1e-4, 0, 1e-4)]
    assert [verdict(surge_generator.assess(one)) for one in captures] == ["pass", "pass", "fail"]


def test_a_doubtful_flawed_or_missing_capture_is_no_pass():
    found = [
        verdict(surge_generator.assess(generator(doubt_us=0.1, front=us))) for us in (1.45, 1.5, 1.6, 1.7)
    ]
    assert found == ["pass", "inconclusive", "inconclusive", "fail"]
    assert verdict(surge_generator.assess(generator() | {"current": Flaw.CLIPPED})) == "inconclusive"
    assert verdict(surge_generator.assess({"voltage": generator()["voltage"]})) == "incomplete"


@pytest.mark.parametrize(
    ("below_ohm", "first_mhz", "has_gap"),
    [(130, 0.5, False), (129, 0.5, True), (60, 0.165, False), (60, 0.17, True)],
)
def test_a_point_below_the_band_vouches_for_its_start_only_within_tolerance(below_ohm, first_mhz, has_gap):
    mhz = [0.05, first_mhz, 0.6, 1, 2, 5, 10, 20, 50, 80]
    findings, _ = cdn_impedance.assess([cdn_impedance.Sweep("", mhz, [below_ohm, *[150] * 9])])
    gaps = [(found.values["from_mhz"], found.values["to_mhz"]) for found in findings if found.code == "gap"]
    assert gaps == ([(0.15, first_mhz)] if has_gap else [])

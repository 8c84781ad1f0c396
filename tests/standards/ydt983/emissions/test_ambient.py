import numpy as np
import pytest

from tests.standards.ydt983.emissions.building import found, notes, radiated, reading, scan, sweep

FM = {"interpolate_hz": [(88e6, 108e6)], "quiet_site": False}


@pytest.mark.parametrize("quiet_site", [True, False])
@pytest.mark.parametrize(
    ("level", "ambient", "verdict"),
    [
        (30, 45, "pass"),
        (30.01, 24.01, "fail"),
        (30.01, 24.02, "inconclusive"),
        (31, 24.99, "fail"),
        (31, 25, "fail"),
        (31, 25.01, "inconclusive"),
        (50, 25.19, "fail"),
        (50, 25.2, "fail"),
        (50, 25.21, "inconclusive"),
    ],
)
def test_a_failure_needs_both_ambient_conditions(level, ambient, verdict, quiet_site):
    noise = sweep("QP", {100: ambient})
    for rows in [
        [reading(100, "QP", level, ambient)],
        [scan("QP", {100: level}, ambient=noise)],
        [reading(100, "QP", level), scan("QP", ambient=noise)],
    ]:
        assert radiated(*rows, quiet_site=quiet_site).verdict == verdict


@pytest.mark.parametrize(("quiet_site", "verdict"), [(True, "fail"), (False, "inconclusive")])
@pytest.mark.parametrize(
    "ambient",
    [
        None,
        sweep("AV"),
        sweep("QP", grid=np.arange(30.0, 100)),
        sweep("QP", grid=np.concatenate([np.arange(30.0, 80), np.arange(120.0, 1001)])),
    ],
    ids=["none", "lower detector", "stops short", "hole"],
)
def test_an_unknown_ambient_leaves_it_to_the_site(ambient, quiet_site, verdict):
    assert radiated(scan("QP", {100: 40}, ambient=ambient), quiet_site=quiet_site).verdict == verdict


@pytest.mark.parametrize(("ambient", "verdict"), [(25.2, "fail"), (25.21, "inconclusive")])
def test_a_peak_ambient_is_an_upper_bound(ambient, verdict):
    rows = scan("PK", {100: 50}, ambient=sweep("PK", floor=ambient)), reading(100, "QP", 40)
    assert radiated(*rows, quiet_site=False).verdict == verdict


@pytest.mark.parametrize(("noise", "failures", "undecided"), [(25.2, [101], [100]), (25.21, [], [100, 101])])
def test_a_failure_does_not_hide_beside_a_broadcast_station(noise, failures, undecided):
    result = radiated(scan("QP", {100: 60, 101: 35}, ambient=sweep("QP", {100: 60, 101: noise})))
    assert (found(result, "fail"), found(result, "inconclusive")) == (failures, undecided)


def test_noisy_bands_are_recorded():
    noise = sweep("QP", {(90, 95): 24.01, 150: 24, (500, 510): 31.01})
    result = radiated(scan("QP", ambient=noise), reading(700, "QP", 33, 32))
    assert notes(result, "noisy_bands")[0]["bands_mhz"] == [[90, 95], [500, 510], [700, 700]]


def station(level=50, noise=50, band=(97, 99), detector="QP", levels=None):
    return scan("QP", {band: level} | (levels or {}), ambient=sweep(detector, {band: noise}, floor=9))


def test_a_masked_band_is_interpolated_against_log_frequency():
    # 10 dB at 100 MHz and 28 dB at 121 MHz: 110 MHz is half way, and 120.9 MHz is 0.99566 of the way.
    masked = station(band=(100.1, 120.9), levels={121: 28})
    result = radiated(masked, interpolate_hz=[(100e6, 121e6)])
    assert result.verdict == "pass"
    assert (120.9, 27.92, True) in found(result, "pass", "frequency_mhz", "level_db", "interpolated")
    assert result.interpolated[0].highest_in((110e6, 110e6)).level_db == 19
    assert notes(result, "interpolated")[0]["bands_mhz"] == [[100.1, 120.9]]


@pytest.mark.parametrize(("stop", "verdict"), [(130, "pass"), (130.1, "inconclusive")])
def test_a_wide_stretch_is_not_interpolated(stop, verdict):
    assert radiated(station(band=(100, stop)), interpolate_hz=[(90e6, 140e6)]).verdict == verdict


def test_naming_a_wide_stretch_in_pieces_does_not_make_it_narrow():
    pieces = [(100e6, 125e6), (125e6, 150e6)]
    assert radiated(station(band=(100, 150)), interpolate_hz=pieces).verdict == "inconclusive"


def test_a_scan_of_the_running_unit_masks_nothing():
    levels = {(97, 99): 50}
    assert radiated(scan("QP", levels, ambient=sweep("QP", levels)), **FM).verdict == "inconclusive"
    crossed = [
        scan("QP", levels, floor=10, ambient=sweep("QP", levels, floor=11), line="X"),
        scan("QP", levels, floor=11, ambient=sweep("QP", levels, floor=10), line="Y"),
    ]
    assert radiated(*crossed, lines=["X", "Y"], **FM).verdict == "inconclusive"


@pytest.mark.parametrize(("khz", "verdict"), [(120, "fail"), (10, "inconclusive")])
def test_an_ambient_with_too_narrow_a_bandwidth_proves_no_failure(khz, verdict):
    over = scan("QP", {100: 40}, ambient=sweep("QP", khz=khz))
    assert radiated(over, quiet_site=False).verdict == verdict


@pytest.mark.parametrize(
    ("level", "noise", "verdict"),
    [
        (50, 44.01, "pass"),
        (50, 44, "inconclusive"),
        (30.01, 24.02, "pass"),
        (30.01, 24.01, "fail"),
        (30.01, 24, "fail"),
    ],
)
def test_the_units_own_emission_is_never_interpolated(level, noise, verdict):
    assert radiated(station(level, noise), **FM).verdict == verdict


@pytest.mark.parametrize(("noise", "interpolated"), [(24, False), (24.01, True)])
def test_only_points_with_the_ambient_less_than_6_db_under_the_limit_are_masked(noise, interpolated):
    assert bool(radiated(station(26, noise), **FM).interpolated) == interpolated


@pytest.mark.parametrize(("band", "verdict"), [((97e6, 99e6), "pass"), ((97.1e6, 99e6), "inconclusive")])
def test_only_a_named_band_is_interpolated(band, verdict):
    assert radiated(station(), interpolate_hz=[band]).verdict == verdict


@pytest.mark.parametrize("band", [(30, 31), (990, 1000)])
def test_a_stretch_needs_a_neighbour_on_each_side(band):
    result = radiated(station(band=band), interpolate_hz=[(30e6, 1e9)])
    assert result.verdict == "inconclusive"
    assert notes(result, "nothing_interpolated")


def test_a_neighbour_needs_a_measured_ambient():
    noise = sweep("QP", {(97, 99): 50}, grid=np.arange(300, 991) / 10)
    assert radiated(scan("QP", {(97, 99): 50}, ambient=noise), **FM).verdict == "inconclusive"


def test_an_ambient_with_a_higher_detector_masks_nothing():
    assert radiated(station(detector="PK"), **FM).verdict == "inconclusive"


def test_a_typed_reading_is_judged_as_measured():
    assert radiated(station(), reading(98, "QP", 50), **FM).verdict == "inconclusive"


@pytest.mark.parametrize(("level", "verdict"), [(30, "pass"), (50, "fail")])
def test_an_estimate_over_the_limit_fails_unless_the_measured_level_meets_it(level, verdict):
    masked = station(level, level, band=(225, 230), levels={224.9: 29, 230.1: 36})
    assert radiated(masked, interpolate_hz=[(200e6, 250e6)]).verdict == verdict


def test_an_estimate_does_not_replace_the_units_own_peak():
    peak = scan("PK", {98: 70}, ambient=sweep("PK", {(97, 99): 55}))
    assert radiated(peak, station(), **FM).verdict == "incomplete"

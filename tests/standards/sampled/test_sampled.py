import numpy as np
import pytest

from emclab.standards.sampled.changes import changes
from emclab.standards.sampled.flickermeter import measure
from emclab.standards.sampled.harmonics import analyse
from emclab.standards.sampled.signals import Flaw, Signal, Unmeasurable
from tests.mains import RATE, fluctuating, stepped, times, wave

# The even orders are a five-hundredth of the fundamental, so that any leakage shows.
ORDERS = {1: 10} | {order: 2 / order if order % 2 else 0.02 for order in range(2, 41)}


def analysed(angle, amperes, rate=RATE):
    volts = wave(angle, {1: 230, 3: 6, 5: 4}) + 3 + np.random.default_rng(1).normal(0, 0.05, len(angle))
    return analyse(Signal.of(volts, rate), Signal.of(amperes, rate))


@pytest.mark.parametrize(
    ("hz", "drift", "rate"),
    [
        *((hz, 0, RATE) for hz in (49.5, 49.73, 49.99, 50, 50.21, 50.5, 59.5, 60, 60.5)),
        (49.5, 0.02, RATE),
        (60.2, -0.02, RATE),
        (49.8, 0, 4600),
        (50.3, 0, 44_100),
    ],
)
def test_every_order_is_within_half_a_per_cent_in_every_window(hz, drift, rate):
    time = times(50 if drift and hz < 55 else 3, rate)
    angle = 2 * np.pi * (hz + drift * time / 2) * time
    amperes = 0.3 + sum(np.sqrt(2) * size * np.sin(n * angle + n * n) for n, size in ORDERS.items())
    analysis = analysed(angle, amperes, rate)
    assert np.abs(analysis.currents_a / list(ORDERS.values()) - 1).max() < 0.005
    assert analysis.mains.mean_hz == pytest.approx(hz + drift * time[-1] / 2, abs=0.002)
    assert len(analysis.currents_a) * analysis.interval_s == pytest.approx(len(time) / rate)


def test_a_step_is_smoothed_over_a_second_and_a_half():
    angle = 2 * np.pi * 50 * (time := times(8))
    third = analysed(angle, wave(angle, {1: 5}) + wave(angle, {3: 1}) * (time > 2)).currents_a[:, 2]
    assert third[[8, 24, 39]] == pytest.approx([0, 1 - np.exp(-2), 1 - np.exp(-4)], abs=0.005)


def test_what_lies_between_orders_counts_with_the_nearest():
    angle = 2 * np.pi * 50 * times(2)
    currents = analysed(angle, wave(angle, {1: 5, 5: 0.4, 5.3: 0.3, 8.5: 0.2})).currents_a[-1]
    assert currents[[4, 7, 8]] == pytest.approx([0.5, 0.2 / 2**0.5, 0.2 / 2**0.5], rel=0.002)


def test_power_and_wave_shape():
    angle = 2 * np.pi * 50.2 * times(2)
    lagging = analysed(angle, wave(angle - np.pi / 3, {1: 2}) + 1)
    assert [lagging.power_w.mean(), lagging.current_a.mean()] == pytest.approx([230, 2], rel=0.001)
    # A sine is over 0.35 from 30° to 69.5° either side of its peak.
    assert np.median(lagging.inside_envelope) == pytest.approx(1 - 2 * 39.5 / 180, abs=0.015)
    assert analysed(angle, np.cos(angle) ** 15).inside_envelope.min() == 1


@pytest.mark.parametrize(
    ("volts", "flaw"),
    [
        (np.zeros(4000), Flaw.NO_MAINS),
        (np.arange(4000.0), Flaw.NO_MAINS),
        (np.random.default_rng(1).normal(0, 230, 4000), Flaw.NO_MAINS),
        (stepped((2, 0), hz=55), Flaw.NO_MAINS),
        (stepped((0.01, 0)), Flaw.NO_CYCLE),
        (stepped((1, 0), (0.2, 100), (1, 0)), Flaw.MAINS_LOST),
        (stepped((1, 0), (1, 100)), Flaw.MAINS_LOST),
        (np.delete(stepped((2, 0)), slice(2000, 2015)), Flaw.MAINS_LOST),
    ],
)
def test_what_is_not_the_mains(volts, flaw):
    with pytest.raises(Unmeasurable) as raised:
        measure(Signal.of(volts, 2000))
    assert raised.value.flaw is flaw


@pytest.mark.parametrize(
    ("changes_a_minute", "percent"),
    [(1, 2.715), (2, 2.191), (7, 1.450), (39, 0.894), (110, 0.722), (1620, 0.407), (4000, 2.343)],
)
def test_pst_is_within_one_per_cent(changes_a_minute, percent):
    # Each of these repeats after 2 min.
    volts = np.tile(fluctuating(times(120), changes_a_minute, percent), 5)
    assert measure(Signal.of(volts, RATE)).pst == pytest.approx([1], rel=0.01)


@pytest.mark.parametrize(("hz", "rate", "scale"), [(49.6, 2000, 1), (60, 2900, 3), (50, 44_100, 0.2)])
def test_pst_is_proportional_at_any_rate(hz, rate, scale):
    volts = fluctuating(times(40, rate), 1620, 0.407 * scale, hz) + 2
    assert measure(Signal.of(volts, rate)).rest_pst == pytest.approx(scale, rel=0.01)


def test_a_steady_voltage_has_no_flicker_from_its_first_cycle():
    angle = 2 * np.pi * 50.3 * times(5) + 0.7
    assert measure(Signal.of(wave(angle, {1: 230, 3: 5, 5: 5}), RATE)).rest_pst < 0.03


@pytest.mark.parametrize(
    ("levels", "dc", "dmax", "dt_ms", "cut_off"),
    [
        ([(4, 0)], 0, 0, 0, 0),
        ([(2, 0), (2, 2)], 2, 2, 0, 0),
        ([(2, 0), (0.15, 3.8), (2, 1)], 1, 3.8, 150, 0),
        ([(2, 0), (0.3, 3.5), (2, 0)], 0, 3.5, 300, 0),
        ([(2, 0), (0.12, 3.5), (0.2, 1), (0.12, 3.5), (2, 1)], 1, 3.5, 240, 0),
        ([(2, 3.5), (2, 0)], 3.5, 3.5, 0, 0),
        ([(2, 0), (0.01, 5), (2, 0)], 0, 5, 10, 0),
        ([(2, 0), (0.5, 3.5)], 0, 3.5, 500, 3.5),
    ],
)
def test_voltage_changes(levels, dc, dmax, dt_ms, cut_off):
    reading = measure(Signal.of(stepped(*levels, rate=RATE) + 4, RATE))
    seen = changes(reading.half_cycles_v, reading.mains.mean_hz, 230, 3)
    assert [seen.dc_percent, seen.dmax_percent, seen.open_percent] == pytest.approx(
        [dc, dmax, cut_off], abs=0.03
    )
    assert seen.dt_ms == pytest.approx(dt_ms, abs=0.1)


def walked(*corners, noise=0.02):
    """Half cycles along straight lines. Each corner is a time, and the drop then in per cent."""
    time = times(corners[-1][0], 100)
    drop = np.interp(time, *np.transpose(corners)) + np.random.default_rng(3).normal(0, noise, len(time))
    return changes(2.3 * (100 - drop), 50, 230, 3)


@pytest.mark.parametrize("seconds", [0.5, 5, 11, 12, 40, 600, 6000])
@pytest.mark.parametrize(("before", "after"), [(0, 3.5), (3.5, 0)])
def test_dc_is_the_whole_change_however_slow(seconds, before, after):
    rest = max(5, seconds / 10)
    seen = walked((0, before), (rest, before), (rest + seconds, after), (2 * rest + seconds, after))
    assert (seen.dc_percent, seen.open_walk_percent) == (pytest.approx(3.5, abs=0.03), 0)


@pytest.mark.parametrize(
    ("corners", "dc"),
    [
        ([(5.01, 1), (25, 4), (30, 4)], 4),
        ([(25, 3), (25.01, 4), (30, 4)], 4),
        ([(25, 4), (27, 4), (45, 0), (50, 0)], 4),
        ([(5.01, 2), (7, 2), (7.01, 4), (12, 4)], 4),
        ([(5 + time, 4 * (1 - np.exp(-time / 6))) for time in range(1, 50)], 4),
        ([(5 + 6 * step + late, (step + 1) / 4) for step in range(16) for late in (0.01, 6)], 4),
        ([(5 + 6 * step + late, (step + 1) / 2) for step in range(8) for late in (0.01, 6)], 4),
        ([(5.01, 2), (10, 2), (10.01, 4), (15, 4)], 2),
        ([(5.01, 2), (35, 2), (55, 4), (60, 4)], 2),
        ([(25, 2), (55, 2), (75, 4), (80, 4)], 2),
    ],
    ids=[
        *("step, walk", "walk, step", "there and back", "two stages", "settling", "fine stairs", "stairs"),
        *("step, rest, step", "step, rest, walk", "walk, rest, walk"),
    ],
)
def test_only_a_rest_parts_two_changes(corners, dc):
    seen = walked((0, 0), (5, 0), *corners)
    assert [seen.dc_percent, seen.steady_span_percent] == pytest.approx([dc, 4], abs=0.05)

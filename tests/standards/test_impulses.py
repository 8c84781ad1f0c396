import numpy as np
import pytest

from emclab.standards.impulses import CURRENT, VOLTAGE, Flaw, measure

TIME = np.arange(-1000, 11000) * 0.01


def voltage(us, tail=68.2, front=0.405):
    after = np.maximum(us, 0)
    return 1.037 * (np.exp(-after / tail) - np.exp(-after / front))


def current(us):
    after = np.maximum(us, 0) / 3.97623
    return (after / 2.93065) ** 2.93065 * np.exp(2.93065 - after)


def times(values, definition=VOLTAGE, step_us=0.01):
    found = measure(values, step_us * 1e-6, definition)
    return found if isinstance(found, Flaw) else (found.front_s * 1e6, found.half_value_s * 1e6)


def digitised(values, noise=0.005, seed=1, levels=150):
    return np.round((values + np.random.default_rng(seed).normal(0, noise, len(values))) * levels) / levels


@pytest.mark.parametrize(("definition", "front", "origin"), [(VOLTAGE, 2.004, -0.0012), (CURRENT, 2, 0)])
def test_a_triangle_has_the_times_of_the_definition(definition, front, origin):
    triangle = np.interp(TIME, [0, 2, 82], [0, 1, 0])
    assert times(triangle, definition) == pytest.approx((front, 42 - origin))


def test_the_nominal_waves():
    assert times(voltage(TIME)) == pytest.approx((1.2, 50), rel=0.003)
    assert times(current(TIME), CURRENT) == pytest.approx((8, 20), rel=0.001)
    slow = voltage(TIME * 10, 975.543, 3.26531)
    assert times(slow, step_us=0.1) == pytest.approx((10, 700), rel=0.002)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize(
    ("wave", "definition", "expected"), [(voltage, VOLTAGE, (1.2, 50)), (current, CURRENT, (8, 20))]
)
def test_noise_offset_and_negative_polarity(wave, definition, expected, seed):
    values = digitised(0.3 - wave(TIME), 0.01, seed)
    assert times(values, definition) == pytest.approx(expected, rel=0.03)
    assert measure(values, 1e-8, definition).peak == pytest.approx(-1, rel=0.01)


@pytest.mark.parametrize("mhz", [2, 5, 20])
def test_ringing_moves_the_front_by_no_more_than_the_doubt(mhz):
    ringing = 0.05 * (TIME > 0) * np.sin(2 * np.pi * mhz * TIME) * np.exp(-abs(TIME) / 3)
    found = measure(voltage(TIME) + ringing, 1e-8, VOLTAGE)
    assert abs(found.front_s - 1.2e-6) < found.front_doubt_s < 0.35e-6
    assert found.half_value_s == pytest.approx(50e-6, rel=0.01)


def test_a_current_may_undershoot():
    values = current(TIME) - 0.3 * current(TIME - 35)
    assert times(values, CURRENT) == pytest.approx((8, 20), rel=0.001)


@pytest.mark.parametrize(
    ("values", "flaw"),
    [
        (np.zeros(1000), Flaw.NO_IMPULSE),
        (digitised(np.zeros(1000)), Flaw.NO_IMPULSE),
        (np.arange(5.0), Flaw.FEW_SAMPLES),
        (voltage(TIME)[::10], Flaw.FEW_SAMPLES),
        (voltage(TIME)[1000:], Flaw.STARTS_LATE),
        (voltage(TIME)[1030:], Flaw.STARTS_LATE),
        (voltage(TIME)[:5900], Flaw.ENDS_EARLY),
        (np.minimum(voltage(TIME), 0.98), Flaw.CLIPPED),
        (-np.minimum(digitised(voltage(TIME)), 0.98), Flaw.CLIPPED),
        *((digitised(np.minimum(voltage(TIME), top)), Flaw.CLIPPED) for top in (0.95, 0.9, 0.8, 0.6)),
        (digitised(voltage(TIME), 0, levels=40), Flaw.FEW_LEVELS),
        (digitised(voltage(TIME), 0.03)[::5], Flaw.ROUGH),
        (voltage(TIME) + 0.5 * voltage(TIME - 80), Flaw.SEVERAL),
    ],
)
def test_a_flawed_capture_gives_no_times(values, flaw):
    assert times(values) is flaw


def test_any_signal_gives_finite_times_or_a_flaw():
    random = np.random.default_rng(0)
    for _ in range(500):
        count, corners = random.integers(1, 2000), random.integers(2, 9)
        heights = np.r_[0, 0, random.normal(size=corners)]
        values = np.interp(np.linspace(0, 1, count), np.sort(random.random(corners + 2)), heights)
        found = times(digitised(values, random.choice([0, 0.003, 0.03]), levels=random.choice([50, 1e6])))
        assert isinstance(found, Flaw) or (np.isfinite(found).all() and min(found) > 0)

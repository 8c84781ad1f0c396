import numpy as np
import pytest
from scipy.signal import butter, lfilter

from emclab.standards.sampled.harmonics import analyse
from emclab.standards.sampled.saturation import Top, flattest_top
from emclab.standards.sampled.signals import Signal
from tests.mains import RATE, times

ANGLE = 2 * np.pi * 50.02 * times(2) + 0.4
SINE = np.sin(ANGLE)
PEAKY = SINE - 0.45 * np.sin(3 * ANGLE) + 0.15 * np.sin(5 * ANGLE)
PULSES = np.sign(SINE) * (np.abs(SINE) - 0.85).clip(min=0)
VOLTAGE = Signal.of(311 * SINE, RATE)


def top_of(amperes, noise):
    """`noise` is a share of the peak."""
    amperes = amperes / np.abs(amperes).max() + np.random.default_rng(2).normal(0, noise, len(amperes))
    signal = Signal.of(amperes, RATE)
    analysis = analyse(VOLTAGE, signal)
    return flattest_top(signal, analysis.mains, analysis.spans, analysis.current_extremes)


def cut(amperes, share):
    return amperes.clip(-share * amperes.max(), share * amperes.max())


def coupled(amperes, corner_hz):
    return lfilter(*butter(1, corner_hz, "high", fs=RATE), amperes)


HONEST = {
    "sine": SINE,
    "peaky": PEAKY,
    "pulses": PULSES,
    "the flattest top of a third harmonic": SINE + np.sin(3 * ANGLE) / 9,
    "the flattest top of a third and a fifth": SINE + np.sin(3 * ANGLE) / 6 + np.sin(5 * ANGLE) / 50,
    "phase control": SINE * (ANGLE % np.pi > 1.4),
    "half wave": SINE.clip(min=0),
    "AC coupled": coupled(PEAKY, 10),
}
SATURATED = {
    "sine by a tenth": cut(SINE, 0.9),
    "sine by half": cut(SINE, 0.5),
    "peaky": cut(PEAKY, 0.85),
    "pulses": cut(PULSES, 0.7),
    "one polarity": PEAKY.clip(min=-1.2),
    "softly": PEAKY / (1 + np.abs(PEAKY / 0.8) ** 20) ** (1 / 20),
    "before a filter": lfilter(*butter(4, 3000, fs=RATE), cut(PEAKY, 0.7)),
    "before AC coupling": coupled(cut(PEAKY, 0.7), 5),
    "for a spell": np.where(times(2) > 1.5, 1.5 * PEAKY, PEAKY).clip(-1.8, 1.8),
}


@pytest.mark.parametrize("noise", [0.0003, 0.005])
@pytest.mark.parametrize("name", HONEST)
def test_an_honest_current_is_not_taken_for_saturation(name, noise):
    assert top_of(HONEST[name], noise) is Top.ROUNDED


@pytest.mark.parametrize("noise", [0.0003, 0.005])
@pytest.mark.parametrize("name", SATURATED)
def test_a_flat_top_is_found_under_noise(name, noise):
    assert top_of(SATURATED[name], noise) is Top.SATURATED


@pytest.mark.parametrize(
    "amperes", [np.sign(SINE), np.sign(SINE) * (np.abs(SINE) > 0.5)], ids=["180°", "120°"]
)
def test_a_rectifiers_block_is_left_to_a_person(amperes):
    assert top_of(amperes, 0.001) is Top.LEVEL

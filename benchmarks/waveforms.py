"""Pst and harmonics, beside pqopen-lib. Each function gives (ours, reference), warmed up, on one input."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from pqopen.powerquality import VoltageFluctuation, calc_harmonics, calc_thd, resample_and_fft

from emclab.standards.sampled.flickermeter import measure
from emclab.standards.sampled.harmonics import analyse
from emclab.standards.sampled.signals import Signal

RATE_HZ = 10_000
Pair = tuple[Callable[[], Any], Callable[[], Any]]


def _warm(ours: Callable[[], Any], reference: Callable[[], Any]) -> Pair:
    ours()
    reference()
    return ours, reference


def pst(seconds: int = 600) -> Pair:
    """From the samples to Pst, for 39 changes a minute that should give 1.00."""
    time = np.arange(seconds * RATE_HZ) / RATE_HZ
    depth = 0.00894 / 2 * np.sign(np.sin(2 * np.pi * 39 / 120 * time + 1))
    volts = 230 * np.sqrt(2) * np.sin(2 * np.pi * 50 * time) * (1 + depth)

    def reference() -> float:
        # Its flickermeter alone, a second at a time. It is spared finding the mains, which ours does.
        meter = VoltageFluctuation(RATE_HZ)
        for start in range(0, len(volts), RATE_HZ):
            second = volts[start : start + RATE_HZ]
            meter.process(start, np.sqrt(np.square(second).reshape(100, -1).mean(axis=1)), second)
        return float(meter.calc_pst(0, len(volts)))

    return _warm(lambda: measure(Signal.of(volts, RATE_HZ)).pst[0], reference)


def harmonics(seconds: int = 150) -> Pair:
    """From samples of voltage and current at 49.8 Hz to orders 1 to 40, r.m.s. values and power over time."""
    angle = 2 * np.pi * 49.8 * np.arange(seconds * RATE_HZ) / RATE_HZ
    volts = 230 * np.sqrt(2) * np.sin(angle)
    amperes = np.sqrt(2) * np.sum([4 / order * np.sin(order * angle) for order in range(1, 40, 2)], axis=0)

    edges = np.arange(0, len(volts), 10 * RATE_HZ / 49.8).round().astype(int)

    def reference() -> Any:
        # Its harmonics of the current alone. It is given the windows, and spared the voltage and the power:
        # its PowerSystem, which does those too, takes over ten times as long.
        for start, stop in pairwise(edges):
            currents = calc_harmonics(resample_and_fft(amperes[start:stop]), 10, 40)[0]
            calc_thd(currents)
        return currents[1:]

    def ours() -> Any:
        return analyse(Signal.of(volts, RATE_HZ), Signal.of(amperes, RATE_HZ)).currents_a[-1]

    return _warm(ours, reference)

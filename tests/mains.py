"""Synthetic mains, and files of it."""

import io

import numpy as np
from scipy.io import wavfile

RATE = 10_000
WIRING = {"phase": "L", "nominal_voltage_v": 230, "voltage_channel": "CH1", "voltage_factor": 1}
CURRENT = {"current_channel": "CH2", "current_factor": 1}


def times(seconds, rate=RATE):
    return np.arange(round(seconds * rate)) / rate


def wave(angle, orders):
    """`orders` maps each to its r.m.s. value. In phase like this, odd orders make a rectifier's peak."""
    return np.sqrt(2) * sum(value * np.cos(order * angle) for order, value in orders.items())


def supply(seconds, currents, hz=49.9, rate=RATE):
    angle = 2 * np.pi * hz * times(seconds, rate) + 1
    return np.column_stack([wave(angle, {1: 230}), wave(angle, currents)])


def stepped(*levels, hz=50, rate=2000):
    """Each level is how many seconds it lasts, and by how many per cent it is under 230 V."""
    size = np.concatenate([np.full(round(seconds * rate), 2.3 * (100 - drop)) for seconds, drop in levels])
    return size * np.sqrt(2) * np.sin(2 * np.pi * hz * np.arange(len(size)) / rate)


def fluctuating(time, changes_a_minute, percent, hz=50):
    depth = percent / 200 * np.sign(np.sin(2 * np.pi * changes_a_minute / 120 * time + 1))
    return 230 * np.sqrt(2) * np.sin(2 * np.pi * hz * time) * (1 + depth)


def npy(values):
    np.save(file := io.BytesIO(), values)
    return file.getvalue()


def wav(values, rate=RATE):
    wavfile.write(file := io.BytesIO(), rate, values)
    return file.getvalue()

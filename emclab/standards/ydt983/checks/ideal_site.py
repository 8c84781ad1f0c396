"""The normalised site attenuation of an ideal site: Table A1, and the model behind it."""

import numpy as np
from numpy.typing import NDArray

from emclab.standards.comparisons import NOISE

Floats = NDArray[np.float64]
# Polarisation, distance and transmit height, in metres.
Geometry = tuple[str, float, float]

# fmt: off
TABLE_MHZ = (
    30, 35, 40, 45, 50, 60, 70, 80, 90, 100, 120, 125, 140, 150,
    160, 175, 180, 200, 250, 300, 400, 500, 600, 700, 800, 900, 1000,
)
TABLE_DB: dict[Geometry, tuple[float, ...]] = {
    ("H", 3, 1): (
        15.8, 13.4, 11.3, 9.4, 7.8, 5.0, 2.8, 0.9, -0.7, -2.0, -4.2, -4.7, -6.0, -6.7,
        -7.4, -8.3, -8.6, -9.6, -11.7, -12.8, -14.8, -17.3, -19.1, -20.6, -21.3, -22.5, -23.5,
    ),
    ("H", 3, 2): (
        11.0, 8.8, 7.0, 5.5, 4.2, 2.2, 0.6, -0.7, -1.8, -2.8, -4.4, -4.7, -5.8, -6.3,
        -6.7, -6.9, -7.2, -8.4, -10.6, -12.3, -14.9, -16.7, -18.3, -19.7, -20.8, -21.8, -22.7,
    ),
    ("H", 10, 1): (
        29.8, 27.1, 24.9, 22.9, 21.1, 18.0, 15.5, 13.3, 11.4, 9.7, 7.0, 6.4, 4.8, 3.9,
        3.1, 2.0, 1.7, 0.6, -1.6, -3.3, -5.9, -7.9, -9.5, -10.8, -12.0, -12.8, -13.8,
    ),
    ("H", 10, 2): (
        24.1, 21.6, 19.4, 17.5, 15.9, 13.1, 10.9, 9.2, 7.8, 6.7, 5.0, 4.6, 3.5, 2.9,
        2.3, 1.5, 1.2, 0.3, -1.7, -3.3, -5.8, -7.6, -9.3, -10.6, -11.8, -12.9, -13.8,
    ),
    ("H", 30, 1): (
        47.7, 45.0, 42.7, 40.7, 38.8, 35.7, 33.0, 30.7, 28.7, 26.9, 23.8, 23.1, 21.1, 20.0,
        18.9, 17.4, 16.9, 15.2, 11.6, 8.7, 4.5, 1.8, 0.0, -1.3, -2.5, -3.5, -4.5,
    ),
    ("H", 30, 2): (
        41.7, 39.1, 36.8, 34.7, 32.9, 29.8, 27.2, 24.9, 23.0, 21.2, 18.2, 17.6, 15.8, 14.7,
        13.8, 12.4, 12.0, 10.6, 7.8, 6.1, 3.5, 1.6, 0.0, -1.4, -2.5, -3.5, -4.5,
    ),
    ("V", 3, 1): (
        8.2, 6.9, 5.8, 4.9, 4.0, 2.6, 1.5, 0.6, -0.1, -0.7, -1.5, -1.6, -1.8, -1.8,
        -1.7, -1.4, -1.3, -3.6, -7.7, -10.5, -14.0, -16.4, -16.3, -18.4, -20.0, -21.3, -22.4,
    ),
    ("V", 3, 1.5): (
        9.3, 8.0, 7.0, 6.1, 5.4, 4.1, 3.2, 2.6, 2.1, 1.9, 1.3, 0.5, -1.5, -2.6,
        -3.7, -4.9, -5.3, -6.7, -9.1, -10.9, -12.6, -15.1, -16.9, -18.4, -19.3, -20.4, -21.4,
    ),
    ("V", 10, 1): (
        16.7, 15.4, 14.2, 13.2, 12.3, 10.7, 9.4, 8.3, 7.3, 6.4, 4.9, 4.6, 3.7, 3.1,
        2.6, 2.0, 1.8, 1.0, -0.5, -1.5, -4.1, -6.7, -8.7, -10.2, -11.5, -12.6, -13.6,
    ),
    ("V", 10, 1.5): (
        16.9, 15.6, 14.4, 13.4, 12.5, 11.0, 9.7, 8.6, 7.6, 6.8, 5.4, 5.1, 4.3, 3.8,
        3.4, 2.9, 2.7, 2.1, 0.3, -1.9, -5.0, -7.2, -9.0, -10.4, -11.6, -12.7, -13.6,
    ),
    ("V", 30, 1): (
        26.0, 24.7, 23.5, 22.5, 21.6, 20.0, 18.7, 17.5, 16.5, 15.6, 14.0, 13.6, 12.7, 12.1,
        11.5, 10.8, 10.5, 9.6, 7.7, 6.2, 3.9, 2.1, 0.8, -0.3, -1.1, -1.7, -3.6,
    ),
}
# fmt: on

# The frequency and the printed value of the two cells that are corrected above. Each has one wrong digit.
MISPRINTS: dict[Geometry, tuple[int, float]] = {("H", 3, 1): (140, -5.0), ("H", 30, 2): (300, 5.1)}

_RECEIVE_HEIGHTS_M = np.linspace(1, 4, 3001)
_FREQUENCIES_AT_ONCE = 256
_LIGHT_M_PER_US = 299.792458


def model_db(geometry: Geometry, frequency_mhz: Floats) -> Floats:
    """Return the normalised site attenuation of an ideal site, in dB, at frequencies in MHz.

    The model is Smith, German and Pate's: a direct ray and one off a perfect ground plane, received at the
    best height from 1 to 4 m. It reproduces YD/T 983, Table A1, from 30 to 1000 MHz.
    """
    polarisation, distance_m, tx_height_m = geometry
    direct_m = np.hypot(distance_m, _RECEIVE_HEIGHTS_M - tx_height_m)
    reflected_m = np.hypot(distance_m, _RECEIVE_HEIGHTS_M + tx_height_m)
    if polarisation == "H":
        direct_ray = 1 / direct_m
        reflected_ray = -1 / reflected_m
    else:
        direct_ray = distance_m**2 / direct_m**3
        reflected_ray = distance_m**2 / reflected_m**3
    best_field_squared = np.empty(len(frequency_mhz))
    for start in range(0, len(frequency_mhz), _FREQUENCIES_AT_ONCE):
        part = slice(start, start + _FREQUENCIES_AT_ONCE)
        phase = np.outer(2 * np.pi * frequency_mhz[part] / _LIGHT_M_PER_US, reflected_m - direct_m)
        field_squared = direct_ray**2 + reflected_ray**2 + 2 * direct_ray * reflected_ray * np.cos(phase)
        best_field_squared[part] = field_squared.max(axis=1)
    nsa_db: Floats = 48.92 - 20 * np.log10(frequency_mhz) - 10 * np.log10(49.2 * best_field_squared)
    return nsa_db


def ideal_db(geometry: Geometry, frequency_mhz: Floats) -> tuple[Floats, NDArray[np.bool_]]:
    """Return the ideal site attenuation, in dB, and which of its values are the model's.

    A value is that of YD/T 983, Table A1 where the table has a cell, and otherwise the model's.
    """
    values = np.full(len(frequency_mhz), np.nan)
    for mhz, cell_db in zip(TABLE_MHZ, TABLE_DB.get(geometry, ()), strict=False):
        values[np.abs(frequency_mhz - mhz) <= mhz * NOISE] = cell_db
    is_modelled = np.isnan(values)
    values[is_modelled] = model_db(geometry, frequency_mhz[is_modelled])
    return values, is_modelled

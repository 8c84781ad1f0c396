"""Generated data that passes each of the lab's checks: the options, and the files by input name."""

from collections.abc import Callable, Iterable, Mapping

import numpy as np

from emclab.kinds.schema import Json
from emclab.standards.impulses import Floats
from emclab.standards.ydt983.checks.ideal_site import TABLE_DB, TABLE_MHZ

Example = tuple[Json, dict[str, bytes]]
TITLE = "Generated example data: not a measurement"


def site_attenuation() -> Example:
    places = [
        ("H", 1, "centre"),
        ("H", 1, "front"),
        ("H", 2, "centre"),
        ("H", 2, "front"),
        ("V", 1, "centre"),
        ("V", 1, "front"),
        ("V", 1, "left"),
        ("V", 1, "right"),
    ]
    rows = []
    for phase, (polarisation, height_m, position) in enumerate(places):
        for mhz, ideal_db in zip(TABLE_MHZ, TABLE_DB[polarisation, 10, height_m], strict=True):
            nsa_db = ideal_db + _site_error_db(mhz, phase)
            rows.append(f"{polarisation},{height_m},{position},{mhz},{nsa_db:.1f}")
    table = _file("Polarisation,Height (m),Position,Frequency (MHz),NSA (dB)", rows)
    return {"distance_m": 10, "alternative_site": True}, {"table": table}


def field_uniformity() -> Example:
    random = np.random.default_rng(983)
    rows = []
    for phase, polarisation in enumerate("HV"):
        for mhz in np.geomspace(80, 1000, 29):
            fields_v_per_m = 6 * 10 ** (random.uniform(-2.8, 2.8, 16) / 20)
            power_w = 14 * (80 / mhz) ** 0.4 * (1 + 0.2 * np.sin(phase + 4 * np.log(mhz)))
            field_cells = ",".join(f"{field:.2f}" for field in fields_v_per_m)
            rows.append(f"{polarisation},{mhz:.1f},{power_w:.1f},{field_cells}")
    field_headings = ",".join(f"E{point} (V/m)" for point in range(1, 17))
    table = _file(f"Polarisation,Frequency (MHz),Forward power (W),{field_headings}", rows)
    return {"target_v_per_m": 3}, {"table": table}


def cdn_impedance() -> Example:
    rows = [f"{mhz:.4g},{152 - 1.8 / mhz + 0.3 * mhz:.1f}" for mhz in np.geomspace(0.15, 80, 41)]
    return {}, {"table": _file("Frequency (MHz),Impedance (ohm)", rows)}


def surge_generator() -> Example:
    time_us = np.linspace(-10, 110, 6001)
    since_start_us = np.maximum(time_us, 0)
    volts = 1.037 * (np.exp(-since_start_us / 68.2) - np.exp(-since_start_us / 0.405))
    amperes = 0.01243 * since_start_us**3 * np.exp(-since_start_us / 3.911)
    files = {"voltage_file": _capture(time_us, volts), "current_file": _capture(time_us, amperes)}
    return {"voltage_factor": 1000, "current_factor": 500}, files


def _site_error_db(mhz: float, phase: float) -> float:
    return float(2.4 * np.sin(phase + 5 * np.log(mhz)) * (30 / mhz) ** 0.25)


def _capture(time_us: Floats, volts: Floats) -> bytes:
    noisy_volts = volts + np.random.default_rng(983).normal(0.01, 0.004, len(volts))
    rows = [f"{us * 1e-6:.5e},{sample:.4f}" for us, sample in zip(time_us, noisy_volts, strict=True)]
    return _file("Time (s),CH1 (V)", rows)


def _file(headings: str, rows: Iterable[str]) -> bytes:
    return "\n".join([TITLE, headings, *rows, ""]).encode()


EXAMPLES: Mapping[str, Callable[[], Example]] = {
    "site_attenuation": site_attenuation,
    "field_uniformity": field_uniformity,
    "cdn_impedance": cdn_impedance,
    "surge_generator": surge_generator,
}

"""Units of frequency and level, in their many spellings. Text arrives with µ already written as u."""

import re

import numpy as np
from numpy.typing import NDArray

from emclab.formats.shielding import transfer_unit
from emclab.formats.trace import HZ_PER_UNIT

# These tables give each unit's usual spelling, by its spelling in lower case.
_FREQUENCY_UNITS = {
    **{unit.lower(): unit for unit in HZ_PER_UNIT},
    "赫": "Hz",
    "赫兹": "Hz",
    "千赫": "kHz",
    "千赫兹": "kHz",
    "兆赫": "MHz",
    "兆赫兹": "MHz",
    "吉赫": "GHz",
    "吉赫兹": "GHz",
}
FREQUENCY_UNIT = re.compile(r"(?:(?<![a-z])|(?<=freq)|(?<=frequency))(?:[kmg] ?)?hz(?![a-z])|[千兆吉]?赫兹?")

_REFERENCES = {
    "uv": "uV",
    "mv": "mV",
    "v": "V",
    "ua": "uA",
    "ma": "mA",
    "a": "A",
    "m": "m",
    "mw": "m",
    "w": "W",
    "pw": "pW",
    "pt": "pT",
    "c": "c",
    "fs": "FS",
    "": "",
}
_PER = {"m": "/m", "meter": "/m", "metre": "/m", "hz": "/Hz", "khz": "/kHz", "mhz": "/MHz", "": ""}
DECIBEL_UNIT = re.compile(
    r"(?<![a-z])db(?:[ _(\[]*(?P<reference>[um]?[va]|[mp]?w|pt|fs|m|c)[)\]]?)?"
    r"(?:(?: ?/ ?|[ _]?per[ _]?|_|(?<=v))(?P<per>met(?:er|re)|[km]?hz|m))?(?![a-z/?\ufffd])"
)
_LINEAR_UNITS = {
    "v": "V",
    "mv": "mV",
    "uv": "uV",
    "v/m": "V/m",
    "mv/m": "mV/m",
    "uv/m": "uV/m",
    "w": "W",
    "mw": "mW",
    "ma": "mA",
    "ua": "uA",
    "volt": "V",
    "volts": "V",
    "watt": "W",
    "watts": "W",
}


def frequency_unit(text: str) -> str | None:
    """The unit that the whole text spells. Letter case is ignored, as no EMC file is in millihertz."""
    return _FREQUENCY_UNITS.get(text.strip(" ()[]").lower().replace(" ", ""))


def frequency_units_in(text: str) -> set[str | None]:
    """The units of frequency that are named anywhere in a text in lower case."""
    return {frequency_unit(spelling) for spelling in FREQUENCY_UNIT.findall(text)}


def level_unit(text: str) -> str | None:
    """The usual spelling of the unit that the whole text spells, such as "dBuV/m" for "dB(uV/m)"."""
    text = text.lower().strip(" ()[]")
    if match := DECIBEL_UNIT.fullmatch(text):
        return "dB" + _REFERENCES[match["reference"] or ""] + _PER[match["per"] or ""]
    return _LINEAR_UNITS.get(text) or transfer_unit(text)


def is_unit(text: str) -> bool:
    return bool(frequency_unit(text) or level_unit(text))


def is_absolute(unit: str | None) -> bool:
    """Whether the unit is known and is not a ratio. Ratios are the units of margins and factors."""
    return unit not in (None, "dB", "dB/m", "dBc", "dBFS")


def proposed_frequency_unit(values: NDArray[np.float64]) -> str:
    """Return the likelier unit, MHz or Hz, of frequencies that a file gives without one."""
    # Measurements begin at 9 kHz, and none of ours reaches 9 GHz.
    return "MHz" if values.max() < 9000 else "Hz"


def to_hz(values: NDArray[np.float64], hz_per_unit: float | NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the frequencies in Hz, without the binary rounding error of the multiplication.

    Limits step at round frequencies, so the last bit picks the limit.
    """
    with np.errstate(over="ignore", invalid="ignore"):
        frequency_hz = values * hz_per_unit
        rounded_hz = np.round(frequency_hz, 3)
        np.copyto(frequency_hz, rounded_hz, where=np.abs(rounded_hz - frequency_hz) <= 1e-15 * frequency_hz)
    return frequency_hz

"""Units of time and of an oscilloscope's channels. Text arrives with µ already written as u."""

import re

_PREFIXES = {"": 1.0, "m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12}
_SPELLED = {
    "milli": "m",
    "micro": "u",
    "nano": "n",
    "pico": "p",
    "毫": "m",
    "微": "u",
    "纳": "n",
    "皮": "p",
    "千": "k",
}
_SECONDS = re.compile(r"(|[munp]|milli|micro|nano|pico|[毫微纳皮])(?:s|secs?|seconds?|秒)")
_CHANNEL_UNIT = re.compile(r"(|[kKmu]|milli|[千毫微])(?i:(v|volts?|伏特?)|a|amps?|amperes?|安培?)")
_TIME = re.compile(r"(?:time|t|x|x-axis|zeit|temps|时间|時間)?", re.IGNORECASE)
_ANNOTATED = re.compile(r"(.*?) *(?:[(\[]([^()\[\]]*)[)\]]|(?:(?:^| )in |/ ?)([^\W\d]+))")


def seconds_per(text: str) -> float | None:
    match = _SECONDS.fullmatch(text.strip(" ()[]").lower())
    return _PREFIXES[_SPELLED.get(match[1], match[1])] if match else None


def channel_unit(text: str) -> str | None:
    """Volts or amperes, with their prefix: "V", "kV", "mA"."""
    match = _CHANNEL_UNIT.fullmatch(text.strip(" ()[]"))
    return _SPELLED.get(match[1], match[1].lower()) + ("V" if match[2] else "A") if match else None


def name_and_unit(heading: str) -> tuple[str, str]:
    """Not "Channel A" or "I_A", where the letter is a name."""
    if match := _ANNOTATED.fullmatch(heading):
        return match[1], (match[2] or match[3] or "").strip()
    match = re.fullmatch(r"(?i)(ch\d)([va])|(voltage|current)[ _](\w+)", heading)
    if match and channel_unit(match[2] or match[4]):
        return match[1] or match[3], match[2] or match[4]
    return heading, ""


def time_unit_in(heading: str) -> str | None:
    """None unless the heading is one of time, and "" if it then names no unit."""
    heading = heading.lstrip("#% ")
    if seconds_per(heading):
        return heading
    name, unit = name_and_unit(heading)
    if not unit and (match := re.fullmatch(r"(\w+?)[ _]([^\W\d]+)", heading)) and seconds_per(match[2]):
        name, unit = match[1], match[2]
    return unit if _TIME.fullmatch(name) and (name or seconds_per(unit)) else None

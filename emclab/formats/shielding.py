"""Headings and units of shielding curves. Text arrives in lower case, with µ already written as u."""

import re

# Not plain "dB", so that no emission test can take such a curve for a level.
SHIELDING_DB = "dB SE"

# Letter case is ignored, as no shield's transfer impedance is in megohms.
_UNIT = r"(?P<db>db[ (_]*)?(?P<prefix>[mu毫微]?) ?(?:(?P<ohm>ω|ohms?|欧姆?)|s(?= ?/))\)?(?P<per> ?/ ?[m米])?"
_UNIT_AT_END = re.compile(rf"(?:[ (\[_/]+|^)(?P<unit>{_UNIT}|db)[ )\]]*$")
_PREFIXES = {"": "", "m": "m", "毫": "m", "u": "µ", "微": "µ"}


def _words(latin: str, chinese: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z])(?:{latin})(?![a-z])|{chinese}")


_NAMES = {
    "attenuation": _words(
        r"se|(?:shielding|screening)[ _](?:effectiveness|attenuation)", "屏蔽(?:效能|衰减)"
    ),
    "impedance": _words(r"z_?t|(?:surface )?transfer[ _]impedance", "(?:表面)?转移阻抗"),
    "admittance": _words(r"y_?t|transfer[ _]admittance", "转移导纳"),
}
_FIELDS = {
    "electric": _words(r"e[- _]field|electric(?: field)?", "电场|e ?场"),
    "magnetic": _words(r"h[- _]field|magnetic(?: field)?", "磁场|h ?场"),
    "plane": _words(r"plane(?:[- _]wave)?", "平面波"),
}
_BESIDE = _words(r"measured|magnitude|mag|e|h", "实测|测量|幅值|值")


def transfer_unit(text: str) -> str | None:
    """The usual spelling of the unit of impedance or admittance that the whole text spells."""
    match = re.fullmatch(_UNIT, text)
    if not match:
        return None
    decibels, symbol = "dB" if match["db"] else "", "Ω" if match["ohm"] else "S"
    return decibels + _PREFIXES[match["prefix"]] + symbol + ("/m" if match["per"] else "")


def named_in(text: str) -> set[str]:
    """The quantities and the kinds of field that a heading names."""
    return {name for name, pattern in (_NAMES | _FIELDS).items() if pattern.search(text)}


def read_curve_heading(text: str) -> tuple[bool, str | None]:
    """Whether every word of the heading describes a measured shielding curve, and its unit if so."""
    written = _UNIT_AT_END.search(text)
    rest = text[: written.start()] if written else text
    named = named_in(rest) & _NAMES.keys()
    for pattern in (*_NAMES.values(), *_FIELDS.values(), _BESIDE):
        rest = pattern.sub(" ", rest)
    if len(named) != 1 or re.search(r"[^\W\d_]|%|\d{3}", rest):
        return False, None
    if written and written["unit"] == "db":
        return True, SHIELDING_DB if "attenuation" in named else "dB"
    return True, transfer_unit(written["unit"]) if written else None

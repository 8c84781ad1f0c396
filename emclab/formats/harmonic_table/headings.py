"""What a column holds. A heading is taken for a current only if every word of it is known."""

import re
from dataclasses import dataclass
from enum import Enum, auto

HIGHEST_ORDER = 40


class Role(Enum):
    ORDER = auto()
    TIME = auto()
    CURRENT = auto()
    PHASE = auto()  # its cells name phases, or are angles
    UNIT = auto()
    OTHER = auto()
    UNKNOWN = auto()


@dataclass(frozen=True)
class Heading:
    text: str
    role: Role
    unit: str | None = None
    phase: str | None = None
    order: int | None = None


CURRENT_UNITS = {
    **dict.fromkeys(("a", "arms", "amp", "amps", "ampere", "amperes", "安", "安培"), "A"),
    **dict.fromkeys(("ma", "marms", "milliamps", "milliamperes", "毫安"), "mA"),
}
SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "秒"), 1.0),
    **dict.fromkeys(("ms", "毫秒"), 0.001),
    **dict.fromkeys(("min", "minutes", "分钟", "分"), 60.0),
}
NOT_A_CURRENT = re.compile(
    r"%|°|/ *w\b|\blim|limit|allow|permi|percent|ratio\b|angle|\bdeg|margin|volt|(?<![a-z])m?v(rms)?\b"
    r"|限|允许|百分|含量|含有率|占比|相位|相角|裕|余量|电压"
)
_OTHER = re.compile(
    r"class|freq|hz|power|thd|thc|pohc|neutral|standard|类|频率|功率|畸变|标准|中线|中性|零线|n相"
)
_REMARK = re.compile(r"status|verdict|pass|remark|note|comment|date|index|判定|结论|备注|序号|日期")
_ORDER_WORDS = {
    "order",
    "harmonic",
    "harmonics",
    "harm",
    "h",
    "n",
    "谐波",
    "次数",
    "阶次",
    "阶数",
    "次",
    "第",
}
_NUMBER_WORDS = {"no", "nr", "number", "num"}
_TIME_WORDS = {"time", "t", "timestamp", "elapsed", "时间", "时刻"}
_CURRENT_WORDS = {
    *("current", "currents", "i", "ih", "in", "irms", "rms", "measured", "measurement", "value", "reading"),
    *(
        "amplitude",
        "magnitude",
        "mag",
        "level",
        "max",
        "maximum",
        "avg",
        "average",
        "mean",
        "result",
        "harms",
    ),
    *("电流", "实测", "测量", "测试", "有效", "最大", "平均", "幅", "值", "结果", "输入", "input"),
}
_PHASE_WORDS = {"phase", "line", "相别", "相序", "相线", "相"}
_KNOWN = {*CURRENT_UNITS, *SECONDS, *_ORDER_WORDS, *_TIME_WORDS, *_CURRENT_WORDS, *_PHASE_WORDS, "单位"}
# Chinese has no spaces, so its words are found longest first.
_WORD = re.compile(
    "|".join(["[a-z]+", r"\d+(?:[.,]\d+)?", *sorted(_KNOWN, key=len, reverse=True), r"[^\W_]"])
)
_PHASE_NAME = re.compile(
    r"(?<![a-z0-9])(?:i?l([123])(?!\d)|(?:phase|line)[ _]*([123abc])(?![a-z0-9])"
    r"|i_?([abc])(?![a-z])|([abc]) *相)"
)
_BARE_PHASE = re.compile(r"(?<![a-z])([abc])(?![a-z])")
_ORDER_CELL = re.compile(
    r"(?:h|i|ih|n|harm\.?|harmonic|order|第)? *[#=_]? *(\d{1,4})(?:[.,]0{1,2})? *(?:st|nd|rd|th|次|次谐波)?"
)
_PHASES = dict(zip("123abc", ("L1", "L2", "L3") * 2, strict=True))


def words(text: str) -> list[str]:
    return _WORD.findall(text.lower())


def order_in(cell: str) -> int | None:
    """Reads 3, H3, 3rd and 3次."""
    if cell.lower() in ("fundamental", "fund", "fund.", "基波"):
        return 1
    match = _ORDER_CELL.fullmatch(cell.lower())
    return int(match[1]) if match else None


def phase_in(cell: str) -> str | None:
    """Reads L, L2, B and B相."""
    text = re.sub(r"phase|line|相| ", "", cell.lower())
    if text == "l":
        return "L"
    return _PHASES.get(text.removeprefix("l")) if not cell.isdigit() else None


def read_headings(names: list[str], *, over_time: bool = False) -> list[Heading]:
    # Beside a B, an A is a phase and not the ampere.
    lettered = any("b" in words(name) and not _is_other(name.lower()) for name in names)
    return [_read(name, lettered, over_time) for name in names]


def _is_other(text: str) -> bool:
    return bool(NOT_A_CURRENT.search(text) or _OTHER.search(text))


def _read(name: str, lettered: bool, over_time: bool) -> Heading:
    text = name.lower()
    if _is_other(text):
        return Heading(name, Role.OTHER)
    if role := _key_role(words(text)):
        return Heading(name, role, next((word for word in words(text) if word in SECONDS), None))

    phase = None
    if match := _PHASE_NAME.search(text) or (_BARE_PHASE.search(text) if lettered else None):
        phase, text = _PHASES[match[match.lastindex or 0]], f"{text[: match.start()]} {text[match.end() :]}"
    found = words(text)
    units = {CURRENT_UNITS[word] for word in found if word in CURRENT_UNITS}
    numbers = [int(word) for word in found if word.isascii() and word.isdigit() and len(word) < 5]
    rest = {word for word in found if word not in CURRENT_UNITS and not (word.isascii() and word.isdigit())}
    unit = min(units, default=None)
    if not units and not phase and (_REMARK.search(text) or (rest and rest <= _NUMBER_WORDS) or not found):
        return Heading(name, Role.OTHER)
    if not units and not phase and rest & {"result", "结果"}:
        return Heading(name, Role.UNKNOWN)  # verdicts, or measured values
    if "l" in rest and not phase:
        phase, rest = "L", rest - {"l"}
    order = None
    if over_time and (len(numbers) == 1 or order_in(name) == 1):
        order, rest = numbers.pop() if numbers else 1, rest - {"st", "nd", "rd", "th"} if numbers else set()
    elif len(numbers) == 1 and str(numbers[0]) in _PHASES and not phase and "i" in rest:
        phase = _PHASES[str(numbers.pop())]
    known = rest <= _CURRENT_WORDS | _ORDER_WORDS | _PHASE_WORDS and not numbers and len(units) < 2
    if not known or (over_time and order is None):
        return Heading(name, Role.UNKNOWN, unit)
    return Heading(name, Role.CURRENT, unit, phase, order)


def _key_role(found: list[str]) -> Role | None:
    every = set(found)
    if found and found[0] in _TIME_WORDS and every <= {*_TIME_WORDS, *SECONDS, *_ORDER_WORDS, "in"}:
        return Role.TIME
    if every & _ORDER_WORDS and every <= _ORDER_WORDS | _NUMBER_WORDS:
        return Role.ORDER
    if every and every <= _PHASE_WORDS:
        return Role.PHASE
    return Role.UNIT if found in (["unit"], ["units"], ["单位"]) else None

"""Which faces of the unit a radiated RF run names in its test point (7.4.2.5 e)."""

import re
import unicodedata
from dataclasses import dataclass

FACES = 4
OWN_WORDS = "own_words"
# Ways to tell faces apart, each with the four that it usually names.
NAMINGS = {
    "sides": ("front", "rear", "left", "right"),
    "angles": ("0°", "90°", "180°", "270°"),
    "numbers": ("1", "2", "3", "4"),
    "letters": ("A", "B", "C", "D"),
    OWN_WORDS: (),
}

_SIDES = {
    "front": r"\bfront\b|前|正[面向]",
    "rear": r"\b(?:rear|back)\b|后|背",
    "left": r"\bleft\b|左",
    "right": r"\bright\b|右",
    "top": r"\btop\b|顶|上面",
    "bottom": r"\b(?:bottom|underside)\b|底|下面",
}
# A second polarisation, band or attempt is no second face.
_NO_FACE = re.compile(
    r"\b(?:[hv]|hor\w*|ver\w*|pol\w*|again|repeat\w*|retest\w*)\b(?!/m)|水平|垂直|极化|重复|[复重]测|然后|之[前后]"
    r"|(?:\d[\d.]* *[-–] *)?\d[\d.]* *(?:[mg]hz|v/m|m\b)|(?:\b(?:run|sweep|band|ant\w*)|天线|频段) *#?\w\b"
)
# "All faces", "4 sides".
_SEVERAL = re.compile(
    r"\b(?:all|each|every|four)\b|\b[4-6] *(?:face|side)s\b|所有|全部|各|每|四个?面$|4 *个面"
)
# "1-4", "A to D", "0°-270°".
_RANGE = re.compile(r"(?:\b[01a]|0°) *(?:[-–~…]|\.\.+|to|至) *(?:4|d|270|360)\b")
_ANGLE = re.compile(r"(?<![\d.])(?:0|-90|90|180|270|360)(?![\d.])")
# What stands around a face's own name: "face", "side no.", the F of "F1".
_FILLER = re.compile(r"faces?|sides?|positions?|\band\b|\bno\b|\b[fs](?=\d)|[第侧面号]")
_CHINESE_DIGITS = str.maketrans("一二三四五六", "123456")
_FACE_NUMBERS = frozenset("123456")
_FACE_LETTERS = frozenset("abcdef")


@dataclass(frozen=True)
class NamedFaces:
    naming: str
    faces: frozenset[str]


def named_faces(point: str | None) -> NamedFaces | None:
    """Return the faces that a test point names, or None if it singles out no face."""
    # NFKC would turn "º", typed for the degree sign, into an "o".
    text = (point or "").replace("º", "°")
    text = unicodedata.normalize("NFKC", text).casefold().replace("_", " ")
    text = _NO_FACE.sub(" ", text).strip()
    # "第四面" is the fourth face, and "四面" is all four.
    if "第" not in text and (_SEVERAL.search(text) or _RANGE.search(text)):
        return None
    if sides := {side for side, pattern in _SIDES.items() if re.search(pattern, text)}:
        return NamedFaces("sides", frozenset(sides))
    if angles := _ANGLE.findall(text):
        return NamedFaces("angles", frozenset(f"{int(angle) % 360}°" for angle in angles))
    rest = _FILLER.sub(" ", text.translate(_CHINESE_DIGITS))
    words = frozenset(re.findall(r"[^\W_]+", rest))
    if words and words <= _FACE_NUMBERS:
        return NamedFaces("numbers", words)
    if words and words <= _FACE_LETTERS:
        return NamedFaces("letters", frozenset(word.upper() for word in words))
    if own_name := " ".join(re.findall(r"[^\W\d_]+", rest)):
        return NamedFaces(OWN_WORDS, frozenset([own_name]))
    return None

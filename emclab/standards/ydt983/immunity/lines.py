"""Which lines of an AC port a surge run names in its test point (7.4.5.4)."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise, product, zip_longest

EARTH = "PE"
SINGLE_PHASE, THREE_PHASE = ("L", "N"), ("L1", "L2", "L3", "N")

# Two lines, or a line and earth, between which a surge is applied.
Path = tuple[str, str]

# Applied in order, to text in capitals.
_SPELLINGS = (
    (r"[‐-―−~→↔_]|<?-+>|对|至|到|(?<![A-Z])(?:TO|VS\.?|VERSUS|AGAINST)(?![A-Z])", "-"),
    (r"[;、&\n和与及]|(?<![A-Z])(?:AND|THEN)(?![A-Z])", ","),
    # Neither a voltage nor an abbreviation names a line.
    (r"(?<![A-Z\d])\d+(?:\.\d+)? *K?V(?![A-Z])|(?<![A-Z\d/])(?:A/C|I/[OP]|O/P|N/A)(?![A-Z\d/])", " "),
    (r"AC(?= *相线)", " "),
    # "Line to line" and "phase by phase" say how, not where.
    (r"(?:LINE|PHASE)[- ]*(?:BY[- ]*)?(?:LINE|PHASE)S?(?! *[A-Z]?\d| [ABC]\b)", " "),
    # "L 1" and "La".
    (r"\bL ([123])\b", r"L\1"),
    (r"\bL([ABC])\b", r"PHASE \1"),
    # "Phases 1 and 2", "between A and B".
    (r"(?:PHASES|LINES|BETWEEN) +([123A-CR-W]) *([-,/]) *([123A-CR-W])\b", r"PHASE \1 \2 PHASE \3"),
    (r"(?:EACH|EVERY) PHASE|(?:ALL|THREE|\b3) PHASES|^PHASES(?= *-)|各相线?|每相|三相(?= *-)", " L1/L2/L3 "),
    # The other names of the phases, the neutral, the only phase, and earth.
    (r"(?:LINE|PHASE|火线|相线) *L?(\d)", r" L\1 "),
    (r"PHASE +[AUR]\b|[AUR] *相", " L1 "),
    (r"PHASE +[BVS]\b|[BVS] *相", " L2 "),
    (r"PHASE +[CWT]\b|[CWT] *相", " L3 "),
    (r"NEUTRAL|中性线|[零中]线|零(?= *[-,/+]|$)", " N "),
    (
        r"(?<![A-Z])(?:LIVE|HOT|PHASE(?= *-)|LINE(?= *[-/,+] *N\b))(?![A-Z])|[火相]线|火(?= *[-,/+零]|$)",
        " L ",
    ),
    (r"(?:PROTECTIVE )?EARTH|GROUND|CHASSIS|GND|(?<![A-Z])FG(?![A-Z])|(?:保护)?[接大]?地线?|机壳", " PE "),
    # Pairs with no dash: "L1L2", "LPE", "AB".
    (r"(?<![A-Z\d])([LN])(\d?)(?=(?:L\d?|N|PE|E|G)(?![A-Z\d]))", r"\1\2-"),
    (r"\b(?=(?:AB|BC|CA|BN|CN|UV|VW|WU)\b)(\w)", r"\1-"),
    # The poles of a DC or telecom port are lines that no AC port has.
    (r"(?<![A-Z\d])(?:DC *)?\+(?= *-)|\bTIP\b|\bRING\b|[正负]极(?!性)", " L0 "),
)
_LETTERS = {
    **dict.fromkeys("AUR", "L1"),
    **dict.fromkeys("BVS", "L2"),
    **dict.fromkeys("CWT", "L3"),
    **dict.fromkeys("EG", EARTH),
}
_PLAIN_NAME = re.compile(r"L\d*|N|PE")
_SHORT_NAME = re.compile(r"[A-Z]\d*|\d")
_EXCLUDING = re.compile(
    r"\b(?:NOT|EXCEPT|EXCL\w*|WITHOUT|BUT|UNTESTED|SKIPPED|OMITTED|PENDING)\b|\bNO +(?:L\d?|N)\b"
    r"|[除未]|不[含包做测]"
)
_ONLY_SOME = re.compile(
    r"\b(?:ONE|TWO|SOME) +(?:LINE|PHASE|PAIR)S?\b|[一两](?:相|[根条]线)|部分", re.IGNORECASE
)


@dataclass(frozen=True)
class NamedLines:
    paths: frozenset[Path]
    # The lines that the point names and the port lacks.
    foreign: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Word:
    name: str
    # What stands between it and the name before it.
    joint: str


def surged_lines(lines: Sequence[str], three_phase: bool) -> tuple[str, ...]:
    """The port's lines without its earth. A port that names fewer than two has the usual ones."""
    live = tuple(dict.fromkeys(line for line in lines if _usual_name(line) != EARTH))
    if len(live) >= 2:
        return live
    return THREE_PHASE if three_phase else SINGLE_PHASE


def paths_of(lines: Sequence[str], coupling: str | None) -> list[Path]:
    """Every line to earth, or every pair of lines."""
    if coupling == "line_to_earth":
        return [(line, EARTH) for line in lines]
    return list(combinations(lines, 2))


def named_lines(point: str | None, lines: Sequence[str], coupling: str | None) -> NamedLines | None:
    """The port's paths that the point names. None if it names no line at all."""
    text = _respelt(point or "")
    own = _own_names(lines)
    words = _words(text, own)
    names = [word.name for word in words if word.name != EARTH]
    if not names:
        # "One line to earth" names none, but does not state that all were covered.
        return NamedLines(frozenset()) if _ONLY_SOME.search(point or "") else None
    if _EXCLUDING.search(text):
        # "All except N-PE" names what was left out. That is not read as what was done.
        return NamedLines(frozenset())
    pairs = _linked_pairs(words) or _listed_pairs(words, coupling)
    named = [{own.get(first, first), own.get(second, second)} for first, second in pairs]
    foreign = tuple(dict.fromkeys(name for name in names if name not in own))
    return NamedLines(frozenset(path for path in paths_of(lines, coupling) if set(path) in named), foreign)


def _respelt(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).upper()
    for pattern, spelling in _SPELLINGS:
        text = re.sub(pattern, spelling, text)
    return text


def _usual_name(line: str) -> str:
    name = _respelt(line).strip()
    return "L" if name in ("LINE", "PHASE") else _LETTERS.get(name, name)


def _own_names(lines: Sequence[str]) -> dict[str, str]:
    """The port's lines, by each name that a point may give them."""
    own = {_usual_name(line): line for line in lines}
    # A network labels the only phase L or L1.
    if "L2" not in own and (phase := own.get("L") or own.get("L1")):
        own = {"L": phase, "L1": phase} | own
    return own


def _words(text: str, own: dict[str, str]) -> list[_Word]:
    """The names of lines and of earth in the text. A lone letter among other words is none."""
    unusual = [name for name in own if not re.fullmatch(r"[A-Z\d]*", name)]
    found = list(re.finditer("|".join([*map(re.escape, unusual), r"[A-Z\d]+"]), text))
    names = [_LETTERS.get(match[0], match[0]) for match in found]
    is_plain = [bool(match[0] in own or _PLAIN_NAME.fullmatch(match[0])) for match in found]
    is_short = [bool(plain or _SHORT_NAME.fullmatch(m[0])) for m, plain in zip(found, is_plain, strict=True)]
    kept = {index for index, plain in enumerate(is_plain) if plain}
    for left, right in pairwise(range(len(found))):
        joint = text[found[left].end() : found[right].start()].strip()
        if is_short[left] and is_short[right] and joint in ("-", "/", "+"):
            kept |= {left, right}
    has_other_words = not all(is_short)
    if not has_other_words:
        kept |= {index for index, match in enumerate(found) if match[0] in _LETTERS}
    words, end = [], 0
    for index in sorted(kept):
        words.append(_Word(names[index], text[end : found[index].start()].strip(" ()[]")))
        end = found[index].end()
    return words


def _linked_pairs(words: Sequence[_Word]) -> list[Path]:
    """Reads "L1-L2, L2-L3", and the shorter "L1, L2, L3-N" and "L1-L2/L3"."""
    links = [index for index in range(1, len(words)) if words[index].joint == "-"]
    names = [word.name for word in words]
    pairs: list[Path] = []
    start = 0
    for link, next_link in zip_longest(links, links[1:]):
        end = len(words)
        if next_link is not None:
            end = next((index for index in range(link + 1, next_link) if "," in words[index].joint), link + 1)
        pairs += product(names[min(start, link - 1) : link], names[link:end])
        start = end
    return pairs


def _listed_pairs(words: Sequence[_Word], coupling: str | None) -> list[Path]:
    """Reads names with no dash between them: "L, N" to earth, or "L1/L2, L2/L3" line to line."""
    names = [word.name for word in words]
    if coupling == "line_to_earth":
        return [(name, EARTH) for name in names]
    is_one_list = len({word.joint for word in words[1:]}) == 1 and len(set(names)) == len(names)
    if is_one_list:
        return [] if EARTH in names else list(combinations(names, 2))
    return list(zip(names[::2], names[1::2], strict=True)) if len(names) % 2 == 0 else []

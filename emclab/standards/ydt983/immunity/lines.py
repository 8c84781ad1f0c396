"""Which lines of an AC port a surge run names in its test point (7.4.5.4)."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise, product, zip_longest

EARTH = "PE"
SINGLE_PHASE = ("L", "N")
THREE_PHASE = ("L1", "L2", "L3", "N")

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
    """Return the port's lines without its earth. A port that names fewer than two has the usual ones."""
    live_lines = []
    for line in lines:
        if _usual_name(line) != EARTH and line not in live_lines:
            live_lines.append(line)
    if len(live_lines) >= 2:
        return tuple(live_lines)
    return THREE_PHASE if three_phase else SINGLE_PHASE


def paths_of(lines: Sequence[str], coupling: str | None) -> list[Path]:
    """Return the paths of a coupling: every line to earth, or every pair of lines (7.4.5.4)."""
    if coupling == "line_to_earth":
        return [(line, EARTH) for line in lines]
    return list(combinations(lines, 2))


def named_lines(point: str | None, lines: Sequence[str], coupling: str | None) -> NamedLines | None:
    """Return the port's paths that a test point names, or None if it names no line at all."""
    text = _respell(point or "")
    line_by_name = _lines_by_name(lines)
    words = _find_words(text, line_by_name)
    names = [word.name for word in words if word.name != EARTH]
    if not names:
        # "One line to earth" names none, but does not state that all were covered.
        return NamedLines(frozenset()) if _ONLY_SOME.search(point or "") else None
    if _EXCLUDING.search(text):
        # "All except N-PE" names what was left out. That is not read as what was done.
        return NamedLines(frozenset())
    pairs = _read_linked_pairs(words) or _read_listed_pairs(words, coupling)
    # They are sets, since "N-L" is the path "L-N".
    line_pairs = [
        {line_by_name.get(first, first), line_by_name.get(second, second)} for first, second in pairs
    ]
    paths = frozenset(path for path in paths_of(lines, coupling) if set(path) in line_pairs)
    foreign_names = tuple(dict.fromkeys(name for name in names if name not in line_by_name))
    return NamedLines(paths, foreign_names)


def _respell(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).upper()
    for pattern, spelling in _SPELLINGS:
        text = re.sub(pattern, spelling, text)
    return text


def _usual_name(line: str) -> str:
    name = _respell(line).strip()
    return "L" if name in ("LINE", "PHASE") else _LETTERS.get(name, name)


def _lines_by_name(lines: Sequence[str]) -> dict[str, str]:
    """Return the port's lines, by each name that a point may give them."""
    line_by_name = {_usual_name(line): line for line in lines}
    only_phase = line_by_name.get("L") or line_by_name.get("L1")
    if only_phase and "L2" not in line_by_name:
        # A network labels the only phase L or L1.
        line_by_name.setdefault("L", only_phase)
        line_by_name.setdefault("L1", only_phase)
    return line_by_name


def _find_words(text: str, line_by_name: dict[str, str]) -> list[_Word]:
    """Return the names of lines and of earth in the text. A lone letter among other words is no name."""
    unusual_names = [re.escape(name) for name in line_by_name if not re.fullmatch(r"[A-Z\d]*", name)]
    matches = list(re.finditer("|".join([*unusual_names, r"[A-Z\d]+"]), text))

    def is_plain(match: re.Match[str]) -> bool:
        return match[0] in line_by_name or _PLAIN_NAME.fullmatch(match[0]) is not None

    def is_short(match: re.Match[str]) -> bool:
        return is_plain(match) or _SHORT_NAME.fullmatch(match[0]) is not None

    # A plain name always counts. A short one counts if it is joined to another, as in "A-B".
    name_starts = {match.start() for match in matches if is_plain(match)}
    for left, right in pairwise(matches):
        joint = text[left.end() : right.start()].strip()
        if is_short(left) and is_short(right) and joint in ("-", "/", "+"):
            name_starts |= {left.start(), right.start()}
    has_other_words = not all(is_short(match) for match in matches)

    words = []
    previous_end = 0
    for match in matches:
        if match.start() in name_starts or (match[0] in _LETTERS and not has_other_words):
            joint = text[previous_end : match.start()].strip(" ()[]")
            words.append(_Word(_LETTERS.get(match[0], match[0]), joint))
            previous_end = match.end()
    return words


def _read_linked_pairs(words: Sequence[_Word]) -> list[Path]:
    """Read "L1-L2, L2-L3", and the shorter "L1, L2, L3-N" and "L1-L2/L3"."""
    # A link is the index of a word that follows a dash.
    links = [index for index in range(1, len(words)) if words[index].joint == "-"]
    names = [word.name for word in words]
    pairs: list[Path] = []
    start = 0
    for link, next_link in zip_longest(links, links[1:]):
        end = _end_of_right_side(words, link, next_link)
        # In "L1-L2-L3", L2 is on the right of one dash and on the left of the next.
        left_names = names[min(start, link - 1) : link]
        pairs += product(left_names, names[link:end])
        start = end
    return pairs


def _end_of_right_side(words: Sequence[_Word], link: int, next_link: int | None) -> int:
    """Return the index at which the names after a dash end: at a comma before the next dash, or at once."""
    if next_link is None:
        return len(words)
    for index in range(link + 1, next_link):
        if "," in words[index].joint:
            return index
    return link + 1


def _read_listed_pairs(words: Sequence[_Word], coupling: str | None) -> list[Path]:
    """Read names with no dash between them: "L, N" to earth, or "L1/L2, L2/L3" line to line."""
    names = [word.name for word in words]
    if coupling == "line_to_earth":
        return [(name, EARTH) for name in names]
    joints = {word.joint for word in words[1:]}
    is_one_list = len(joints) == 1 and len(set(names)) == len(names)
    if is_one_list:
        return [] if EARTH in names else list(combinations(names, 2))
    if len(names) % 2:
        return []
    return list(zip(names[::2], names[1::2], strict=True))

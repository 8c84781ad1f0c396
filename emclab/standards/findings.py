"""Verdicts, and the findings that carry them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any


class Verdict(StrEnum):
    """The verdicts, in order of precedence. A test takes the first that any of its findings has."""

    FAIL = "fail"
    INCONCLUSIVE = "inconclusive"
    INCOMPLETE = "incomplete"
    PASS = "pass"
    NOT_APPLICABLE = "not_applicable"


UNDECIDED = frozenset({Verdict.INCONCLUSIVE, Verdict.INCOMPLETE})


def overall(verdicts: Iterable[Verdict]) -> Verdict:
    """Return the verdict of a whole from those of its parts. With no parts it is incomplete, never a pass."""
    present = set(verdicts)
    for verdict in Verdict:
        if verdict in present:
            return verdict
    return Verdict.INCOMPLETE


@dataclass(frozen=True)
class Finding:
    """One decision. `code` names the reason and `values` (plain JSON) fill it in, in any language."""

    verdict: Verdict
    clause: str
    code: str
    values: Mapping[str, Any] = field(default_factory=dict)


class NoteType(StrEnum):
    # Only in results that version 0.1.0 stored. A doubt is refused, blocks the pass, or is a deviation.
    WARNING = "warning"
    DEVIATION = "deviation"
    # The standard is silent or misprinted, and emclab's reading of it decided something.
    INTERPRETATION = "interpretation"
    RECORD = "record"


@dataclass(frozen=True)
class Note:
    """Something the report must say that is no verdict."""

    type: NoteType
    clause: str
    code: str
    values: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Deviation(Note):
    """Something unusual that a person may justify. The approver answers it, and the report prints both.

    It never changes a verdict. Whatever could hide an excess is a finding instead.
    """

    type: NoteType = field(default=NoteType.DEVIATION, init=False)

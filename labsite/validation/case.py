"""The shape of a known-answer case."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from emclab.kinds.schema import Json


@dataclass(frozen=True)
class GeneratedFile:
    # What it holds, in a few words and figures, for the record.
    description: str
    content: Callable[[], bytes]


@dataclass(frozen=True)
class Case:
    clause: str
    # What the document always holds, which the record prints once, and what this case adds.
    base: str
    given: Json
    # Of one of the findings or notes; or `overall`, the test's verdict; or `refused`, the field at fault.
    expected: Json
    # Relative. Published values are rounded.
    tolerance: float = 1e-4
    # By the names that the document gives them.
    files: Mapping[str, GeneratedFile] = field(default_factory=dict)

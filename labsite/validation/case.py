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
    # Values that one of the findings or notes must have. `overall` is the test's verdict, and `refused` is
    # the field at fault.
    expected: Json
    # The relative tolerance on numbers, since published values are rounded.
    tolerance: float = 1e-4
    # The files, by the names that the document gives them.
    files: Mapping[str, GeneratedFile] = field(default_factory=dict)

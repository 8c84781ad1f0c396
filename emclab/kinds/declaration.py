"""What a kind of test declares. Sessions, workers, review, the API and the report use nothing else of it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, Protocol, TypeVar

from emclab.formats.trace import TraceFile
from emclab.kinds.presentation import Chart, ResultTable
from emclab.kinds.schema import Json, Part, Text
from emclab.standards.findings import Finding, Note
from emclab.standards.ydt983.equipment import EquipmentFacts, Mode, PortFacts

D = TypeVar("D", bound=Part)


class Files(Protocol):
    """Finds the files that a document names: beside it on disk, or among a session's uploads."""

    def traces(self, name: str) -> TraceFile:
        """Raises UnreadableFile."""


@dataclass(frozen=True)
class Judgement:
    findings: Sequence[Finding]
    notes: Sequence[Note] = ()
    # Further keys of the result, as plain JSON.
    details: Json = field(default_factory=dict)
    # What `Kind.charts` needs, thinned for display, as plain JSON with no words in it.
    plot: Json = field(default_factory=dict)


@dataclass(frozen=True)
class Table:
    """A list in the document whose items the technician adds one by one."""

    name: str
    title: Text
    row: type[Part]
    help: Text = ""
    # Each row names a trace of an uploaded file, so rows are added from the upload's preview.
    from_traces: bool = False


@dataclass(frozen=True)
class Slot:
    """A place for a test in a session's plan. No port means the enclosure."""

    port: PortFacts | None
    mode: Mode
    clause: str
    # The wording code that says why the standard requires no test here.
    exemption: str = ""


@dataclass(frozen=True, kw_only=True)
class Kind(Generic[D]):
    name: str
    title: Text
    clause: str
    # Raise it with any change that can alter a result: stored evaluations then count as stale.
    rules_version: int
    document: type[D]
    # The document's fields that are typed once for the test.
    settings: Sequence[str]
    tables: Sequence[Table]
    # The document's fields that follow from the EUT and the port.
    facts: Callable[[EquipmentFacts, PortFacts | None], Json]
    # For fields of rows, the values that these facts allow.
    choices: Callable[[Json], Mapping[str, Sequence[str]]]
    slots: Callable[[EquipmentFacts], Sequence[Slot]]
    # Raises InvalidDocument where the document and its files do not fit together.
    validate_files: Callable[[D, Files], Any]
    judge: Callable[[D, Files], Judgement]
    # Templates by reason code, with plain {name} placeholders.
    wording: Mapping[str, Text]
    # Words for coded values, by the value's name.
    terms: Mapping[str, Mapping[Any, Text]] = field(default_factory=dict)
    # These take the stored result, and the stored plot data.
    result_tables: Callable[[Json], Sequence[ResultTable]]
    charts: Callable[[Json, Json], Sequence[Chart]]

"""What a table declares so that its rows can be typed into a spreadsheet."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from emclab.kinds.schema import Json, Text


@dataclass(frozen=True)
class RowResult:
    """What stands beside a row, in words."""

    # One for each of the grid's `results`.
    cells: Sequence[str]
    # None where the row has no verdict of its own. The remark then says why.
    verdict: str | None
    remark: str = ""


@dataclass(frozen=True, kw_only=True)
class Grid:
    most_rows: int
    # How a cell's text is read, by field. They raise ValueError or UnreadableFile.
    readers: Mapping[str, Callable[[str], str]]
    # What a pasted heading may call each field, in lower case, beside the field's own label.
    headings: Mapping[str, Sequence[str]]
    # A new row starts with these from the one before, since a run of readings shares them.
    sticky: Sequence[str]
    # A row that awaits its measurement has none of these numbers.
    measured: Sequence[str]
    # Columns that are seldom needed. They appear once a row has a value, as from a paste with their heading.
    on_demand: Sequence[str] = ()
    results: Sequence[Text]
    # These take an evaluation's plot data: for one stored row, and for the rows still to be measured.
    result_of: Callable[[Json, Json], RowResult | None]
    wanted: Callable[[Json], Sequence[Json]]

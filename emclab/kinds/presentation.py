"""Worded tables and charts. Pages and reports draw them alike, whatever the kind of test."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from emclab.standards.findings import Verdict


@dataclass(frozen=True)
class Column:
    heading: str
    numeric: bool = False


@dataclass(frozen=True)
class ResultRow:
    cells: Sequence[str]
    verdict: Verdict | None = None


@dataclass(frozen=True)
class ResultTable:
    title: str
    columns: Sequence[Column]
    rows: Sequence[ResultRow]
    caption: str = ""

    @property
    def has_verdicts(self) -> bool:
        return any(row.verdict for row in self.rows)


SeriesStyle = Literal["trace", "ambient", "limit", "second_limit", "points", "worst", "bars"]


@dataclass(frozen=True)
class Series:
    label: str
    style: SeriesStyle
    x: Sequence[float]
    y: Sequence[float]
    # For "worst": a short text beside each point, such as its rank.
    marks: Sequence[str] = ()


@dataclass(frozen=True)
class Band:
    """A shaded stretch of the x axis."""

    label: str
    start: float
    stop: float


@dataclass(frozen=True)
class Chart:
    title: str
    x_label: str
    y_label: str
    x_range: tuple[float, float]
    series: Sequence[Series]
    log_x: bool = False
    bands: Sequence[Band] = ()

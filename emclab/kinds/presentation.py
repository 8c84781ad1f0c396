"""Worded tables and charts. Pages and reports draw them alike, whatever the kind of test."""

import base64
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


@dataclass(frozen=True)
class Drawing:
    """A picture that is no chart. Pages and reports show it as an image, so it runs and fetches nothing."""

    title: str
    svg: str

    @property
    def uri(self) -> str:
        return "data:image/svg+xml;base64," + base64.b64encode(self.svg.encode()).decode()


@dataclass(frozen=True)
class Answer:
    """What a calculator shows."""

    tables: Sequence[ResultTable] = ()
    charts: Sequence[Chart] = ()
    drawings: Sequence[Drawing] = ()
    # Sentences, such as that a formula is outside its range.
    remarks: Sequence[str] = ()

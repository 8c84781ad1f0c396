"""A stored result, worded for a page or a report."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

from emclab.kinds.declaration import Kind
from emclab.kinds.evaluation import with_reasons
from emclab.kinds.presentation import Chart, Drawing, ResultTable
from emclab.kinds.schema import Json
from emclab.kinds.wording import NOTE_TYPES
from emclab.standards.findings import UNDECIDED, Verdict


@dataclass(frozen=True)
class WordedResult:
    kind: Kind[Any]
    result: Json
    plot: Json

    @cached_property
    def _worded(self) -> Json:
        return with_reasons(self.kind, self.result)

    def _findings(self, *verdicts: Verdict) -> list[Json]:
        """The findings with these verdicts. One of further requirements has their title under `beside`."""
        findings = list(self._worded["findings"])
        for part in self.further:
            findings += [finding | {"beside": part["title"]} for finding in part["findings"]]
        return [finding for finding in findings if finding["verdict"] in verdicts]

    @property
    def further(self) -> list[Json]:
        return list(self._worded["further"])

    @property
    def failures(self) -> list[Json]:
        return self._findings(Verdict.FAIL)

    @property
    def open_findings(self) -> list[Json]:
        return self._findings(*UNDECIDED)

    @property
    def settled(self) -> list[Json]:
        return self._findings(Verdict.PASS, Verdict.NOT_APPLICABLE)

    @property
    def notes(self) -> list[Json]:
        return [note | {"heading": NOTE_TYPES[note["type"]]} for note in self._worded["notes"]]

    @cached_property
    def tables(self) -> Sequence[ResultTable]:
        return [table for table in self.kind.result_tables(self.result) if table.rows]

    @cached_property
    def charts(self) -> Sequence[Chart]:
        return self.kind.charts(self.result, self.plot)

    @property
    def drawings(self) -> Sequence[Drawing]:
        return self.kind.drawings(self.result)

    @property
    def chart_data(self) -> list[Json]:
        return [asdict(chart) for chart in self.charts]

"""Words a snapshot for the report's template. It reads no database."""

from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from emclab.kinds.declaration import Kind
from emclab.kinds.registry import KINDS
from emclab.kinds.schema import Json
from emclab.kinds.wording import sentence
from emclab.measurements.document_forms import shown_settings
from emclab.measurements.models import MODES, PORT_TYPES
from emclab.reports.plots import chart_uri
from emclab.verdicts.results import WordedResult


@dataclass(frozen=True)
class Section:
    number: int
    test: Json
    kind: Kind[Any]
    place: str
    result: WordedResult
    files: list[Json]

    @property
    def settings(self) -> list[tuple[Any, str]]:
        return shown_settings(self.kind, self.test["document"])

    @property
    def figures(self) -> list[tuple[str, str]]:
        return [(chart.title, chart_uri(chart)) for chart in self.result.charts]


def contents_of(snapshot: Json) -> Json:
    order = [test for cell in snapshot["plan"] for test in cell["tests"]]
    tests = sorted(snapshot["tests"], key=lambda test: order.index(test["id"]))
    sections = {test["id"]: _section(snapshot, number, test) for number, test in enumerate(tests, 1)}
    dates = sorted(test["tested_on"] for test in tests)
    return snapshot | {
        "sections": list(sections.values()),
        "summary": [_summary_row(snapshot, cell, sections) for cell in snapshot["plan"]],
        "scope": [KINDS[name] for name in dict.fromkeys(cell["kind"] for cell in snapshot["plan"])],
        "ports": [port | {"type": PORT_TYPES[port["type"]]} for port in snapshot["ports"]],
        "test_dates": " – ".join(dict.fromkeys([dates[0], dates[-1]])),
    }


def _place(snapshot: Json, item: Json) -> str:
    names = {port["id"]: port["name"] for port in snapshot["ports"]}
    port = names.get(item["port"], _("Enclosure"))
    return f"{port} · {MODES[item['mode']]}" if snapshot["eut"]["is_ups"] else str(port)


def _section(snapshot: Json, number: int, test: Json) -> Section:
    kind = KINDS[test["kind"]]
    rows = [row for table in kind.tables for row in test["document"][table.name]]
    used = {row.get(name) for row in rows for name in ("file", "ambient_file")}
    files = [upload for upload in snapshot["uploads"] if str(upload["id"]) in used]
    return Section(
        number, test, kind, _place(snapshot, test), WordedResult(kind, test["result"], test["plot"]), files
    )


def _summary_row(snapshot: Json, cell: Json, sections: dict[int, Section]) -> Json:
    kind = KINDS[cell["kind"]]
    return cell | {
        "title": kind.title,
        "place": _place(snapshot, cell),
        "exemption": cell["exemption"] and sentence(kind.wording[cell["exemption"]], {}, {}),
        "sections": [sections[test] for test in cell["tests"]],
    }

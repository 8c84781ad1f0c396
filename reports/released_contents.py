"""A report's contents as the plain dict that version 0.1.0 offered. No report is drawn from it."""

from dataclasses import dataclass
from typing import Any

from emclab.kinds.declaration import Kind
from emclab.kinds.fields import shown_settings
from emclab.kinds.registry import KINDS
from emclab.kinds.results import WordedResult
from emclab.kinds.schema import Json, Text
from emclab.standards.ydt983.eut import is_off_nominal
from measurements.models import PORT_TYPES
from measurements.models.session import DECISION_RULES
from reports.basis import basis_of, printed_deviations
from reports.changes import amendment_of
from reports.conclusion import further_verdicts, is_emc
from reports.front_pages import lab_name_and_address
from reports.sections import PlanRow, ReportSection, plan_rows_of, sections_of
from reports.snapshot_format import Snapshot


@dataclass(frozen=True)
class Section:
    """A `ReportSection` whose test and files are plain JSON."""

    number: int
    test: Json
    kind: Kind[Any]
    place: str
    result: WordedResult
    files: list[Json]
    retest_of: int | None
    retested_in: int | None

    @property
    def settings(self) -> list[tuple[Text, str]]:
        return shown_settings(self.kind, self.test["document"])


def contents_of(snapshot: Json) -> Json:
    """Return a stored snapshot with its contents in words."""
    loaded = Snapshot.load(snapshot)
    sections = sections_of(loaded)
    plan_rows = plan_rows_of(loaded, sections)
    basis = basis_of(loaded, sections, plan_rows)
    amendment = amendment_of(loaded)
    lab_name, lab_address = lab_name_and_address(loaded)
    off_nominal = [
        section
        for section in sections
        if is_off_nominal(section.test.input_voltage_v, loaded.eut.input_voltage_v, section.test.mode)
    ]
    return loaded.as_json() | {
        "sections": [_plain_section(section) for section in sections],
        "summary": [_plain_row(row) for row in plan_rows if row.is_in_summary],
        "scope": [KINDS[name] for name in loaded.session.scope],
        "standards": basis.standards,
        "is_emc": is_emc(loaded),
        "omitted": [_plain_row(row) for row in plan_rows if row.omission],
        "exempt": [_plain_row(row) for row in basis.exemptions],
        "retests": [_plain_section(section) for section in sections if section.retest_of],
        "decision_rule": DECISION_RULES[loaded.session.decision_rule],
        "lab": {"name": lab_name, "address": lab_address},
        "changes": amendment.summary if amendment else None,
        "uncertainties": [equipment.as_json() for equipment in basis.uncertainties],
        "off_nominal": [_plain_section(section) for section in off_nominal],
        "deviations": [(item.raised, item.test_names) for item in printed_deviations(loaded, sections)],
        "further": further_verdicts(loaded),
        "ports": [port.as_json() | {"type": PORT_TYPES[port.type]} for port in loaded.ports],
        "test_dates": basis.test_dates,
    }


def _plain_section(section: ReportSection) -> Section:
    return Section(
        number=section.number,
        test=section.test.as_json(),
        kind=section.kind,
        place=section.port_and_mode,
        result=section.result,
        files=[upload.as_json() for upload in section.files],
        retest_of=section.retest_of,
        retested_in=section.retested_in,
    )


def _plain_row(row: PlanRow) -> Json:
    return row.cell.as_json() | {
        "title": row.kind.title,
        "place": row.port_and_mode,
        "exemption": row.exemption,
        "sections": [_plain_section(section) for section in row.sections],
    }

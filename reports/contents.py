"""Everything that a report claims, worded in the active language. It reads the snapshot and no database."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from emclab.standards.findings import Verdict
from measurements.models import PORT_TYPES
from reports import released_contents
from reports.basis import Basis, PrintedDeviation, basis_of, printed_deviations
from reports.changes import Amendment, amendment_of
from reports.front_pages import (
    Certificate,
    Cover,
    Notice,
    PageMarks,
    cover_of,
    lab_name_and_address,
    notices_of,
    page_marks_of,
)
from reports.sections import PlanRow, ReportSection, plan_rows_of, sections_of
from reports.snapshot_format import Snapshot
from reports.snapshot_parts import PlanFinding, PortDetails
from verdicts.deviations import worded


@dataclass(frozen=True)
class WordedFinding:
    verdict: Verdict
    clause: str
    reason: str


@dataclass(frozen=True)
class Contents:
    lab_name: str
    lab_address: str
    page_marks: PageMarks
    cover: Cover
    notices: list[Notice]
    amendment: Amendment | None
    # Each port, with its type in words.
    ports: list[tuple[PortDetails, str]]
    basis: Basis
    deviations: list[PrintedDeviation]
    summary: list[PlanRow]
    removed_sections: list[ReportSection]
    plan_findings: list[WordedFinding]
    sections: list[ReportSection]


def compose_contents(snapshot: Snapshot, certificate: Certificate | None = None) -> Contents:
    """Return what the report says. With no certificate, it says that it is not signed."""
    sections = sections_of(snapshot)
    plan_rows = plan_rows_of(snapshot, sections)
    lab_name, lab_address = lab_name_and_address(snapshot)
    return Contents(
        lab_name=lab_name,
        lab_address=lab_address,
        page_marks=page_marks_of(snapshot, certificate),
        cover=cover_of(snapshot, sections, plan_rows, certificate),
        notices=notices_of(snapshot, certificate),
        amendment=amendment_of(snapshot),
        ports=[(port, _port_type(port)) for port in snapshot.ports],
        basis=basis_of(snapshot, sections, plan_rows),
        deviations=printed_deviations(snapshot, sections),
        summary=[row for row in plan_rows if row.is_in_summary],
        removed_sections=[section for section in sections if section.test.removal],
        plan_findings=[_word_finding(finding) for finding in snapshot.plan_findings],
        sections=sections,
    )


def _port_type(port: PortDetails) -> str:
    if port.is_output:
        return f"{PORT_TYPES[port.type]} ({_('output')})"
    return str(PORT_TYPES[port.type])


def _word_finding(finding: PlanFinding) -> WordedFinding:
    return WordedFinding(finding.verdict, finding.clause, worded("", finding.code, finding.as_json()))


# Released names.
Section = released_contents.Section
contents_of = released_contents.contents_of

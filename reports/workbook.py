"""A report's results as a workbook."""

import io
import re
from collections.abc import Sequence

from django.utils.translation import gettext as _
from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.worksheet.worksheet import Worksheet

from emclab.kinds.conclusions import verdict_word
from emclab.kinds.presentation import ResultTable
from emclab.kinds.results import WordedResult
from emclab.kinds.wording import VERDICTS
from reports.basis import PrintedDeviation
from reports.conclusion import further_verdicts, modification_warning, set_aside_statements, verdict_meanings
from reports.contents import compose_contents
from reports.models import Report
from reports.names import scope_word
from reports.sections import PlanRow, ReportSection
from reports.snapshot_format import Snapshot

# Excel's rules for the name of a sheet.
_NOT_IN_SHEET_NAMES = re.compile(r"[][\\/*?:]")
_LONGEST_SHEET_NAME = 31
_COLUMN_WIDTH = 20


def workbook_of(report: Report) -> bytes:
    """Return an .xlsx file with a summary sheet, and a sheet for each section of the report."""
    snapshot = report.load_snapshot()
    contents = compose_contents(snapshot)
    book = Workbook()
    summary_sheet = book.worksheets[0]
    summary_sheet.title = _("Summary")
    _add_conclusion(summary_sheet, report, snapshot)
    _add_summary(summary_sheet, contents.summary)
    _add_deviations(summary_sheet, contents.deviations)
    for section in contents.sections:
        name = _NOT_IN_SHEET_NAMES.sub(" ", f"{section.number} {section.kind.title}")
        _add_section(book.create_sheet(name[:_LONGEST_SHEET_NAME]), section)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _add_conclusion(sheet: Worksheet, report: Report, snapshot: Snapshot) -> None:
    _add_row(sheet, [_("EMC test report"), str(report), str(report.status.label)], bold=True)
    _add_row(sheet, [_("The signed PDF is the report. This copy of its results is not signed.")])
    if snapshot.demo:
        _add_row(sheet, [_("Demo: all data is generated")])
    _add_row(sheet, [_("Equipment under test"), report.product])
    _add_row(sheet, [_("Scope"), scope_word(snapshot.covers_standard)])
    partial = _("Partial report") if snapshot.partial else ""
    _add_row(sheet, [_("Conclusion"), verdict_word(snapshot.verdict, snapshot.session.scope), partial])
    for title, meaning in verdict_meanings(snapshot):
        _add_row(sheet, [title, meaning])
    for statement in set_aside_statements(snapshot):
        _add_row(sheet, [statement.text], bold=statement.is_stressed)
    if warning := modification_warning(snapshot):
        _add_row(sheet, [warning])
    for title, verdict in further_verdicts(snapshot):
        _add_row(sheet, [title, str(VERDICTS[verdict])])


def _add_summary(sheet: Worksheet, rows: Sequence[PlanRow]) -> None:
    _add_row(sheet, [_("Test"), _("Port"), _("Clause"), _("Verdict"), _("Details")], bold=True)
    for row in rows:
        if row.cell.omission:
            outcome, details = row.omission, row.cell.omission.reason
        else:
            outcome = verdict_word(row.cell.verdict, [row.kind.name])
            details = ", ".join(str(section.number) for section in row.sections)
        _add_row(sheet, [str(row.kind.title), row.port_and_mode, row.cell.clause, outcome, details])


def _add_deviations(sheet: Worksheet, deviations: Sequence[PrintedDeviation]) -> None:
    if deviations:
        _add_row(sheet, [_("Deviations"), _("Test"), _("The approver's answer")], bold=True)
    for deviation in deviations:
        text = "\n".join([deviation.raised.reason, *deviation.raised.details])
        _add_row(sheet, [text, "; ".join(deviation.test_names), deviation.answer])


def _add_section(sheet: Worksheet, section: ReportSection) -> None:
    test = section.test
    verdict = verdict_word(test.verdict, [test.kind])
    _add_row(sheet, [str(section.kind.title), section.port_and_mode, verdict], bold=True)
    if section.verdict_qualifier:
        _add_row(sheet, [section.verdict_qualifier], bold=True)
    if test.removal:
        _add_row(sheet, [_("This test was removed from the session."), test.removal.reason], bold=True)
    if test.follows_a_modification:
        _add_row(sheet, [_("Retest after this modification"), test.modification], bold=True)
    for table in section.result.tables:
        _add_table(sheet, table)
    _add_findings(sheet, section.result)


def _add_table(sheet: Worksheet, table: ResultTable) -> None:
    _add_row(sheet, [table.title], bold=True)
    headings = [column.heading for column in table.columns]
    _add_row(sheet, [*headings, _("Verdict") if table.has_verdicts else ""], bold=True)
    for row in table.rows:
        values: list[str | float] = []
        for text, column in zip(row.cells, table.columns, strict=True):
            is_number = column.numeric and re.fullmatch(r"-?\d+(\.\d+)?", text)
            values.append(float(text) if is_number else text)
        values.append(str(VERDICTS[row.verdict]) if row.verdict else "")
        _add_row(sheet, values)


def _add_findings(sheet: Worksheet, result: WordedResult) -> None:
    _add_row(sheet, [_("Findings")], bold=True)
    for finding in [*result.failures, *result.open_findings, *result.settled]:
        reason = " · ".join(text for text in (finding.get("beside"), finding["reason"]) if text)
        _add_row(sheet, [str(VERDICTS[finding["verdict"]]), finding["clause"], reason])


def _add_row(sheet: Worksheet, values: Sequence[str | float], *, bold: bool = False) -> None:
    # An empty sheet already counts one row.
    is_empty = sheet["A1"].value is None
    row = 1 if is_empty else sheet.max_row + 1
    for column, value in enumerate(values, 1):
        if isinstance(value, str):
            cell = sheet.cell(row, column, ILLEGAL_CHARACTERS_RE.sub("", value))
            # Text that starts like a formula stays text, also once the cell is edited.
            cell.data_type = "s"
            cell.quotePrefix = value.startswith(("=", "+", "-", "@"))
        else:
            cell = sheet.cell(row, column, value)
        cell.font = Font(bold=bold)
        sheet.column_dimensions[cell.column_letter].width = _COLUMN_WIDTH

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
from emclab.kinds.schema import Json
from emclab.kinds.wording import VERDICTS
from reports.contents import contents_of
from reports.models import Report


def workbook_of(report: Report) -> bytes:
    contents, book = contents_of(report.snapshot), Workbook()
    sheet = book.worksheets[0]
    sheet.title = _("Summary")
    _add(sheet, [_("EMC test report"), str(report), str(report.status.label)], bold=True)
    _add(sheet, [_("The signed PDF is the report. This copy of its results is not signed.")])
    if contents["demo"]:
        _add(sheet, [_("Demo: all data is generated")])
    _add(sheet, [_("Equipment under test"), report.product])
    _add(
        sheet, [_("Scope"), _("The whole standard") if report.covers_standard else _("Part of the standard")]
    )
    conclusion = verdict_word(report.verdict, contents["session"]["scope"])
    _add(sheet, [_("Conclusion"), conclusion, _("Partial report") * report.partial])
    for title, meaning in contents["meanings"]:
        _add(sheet, [str(title), str(meaning)])
    if contents["modifications"]:
        _add(
            sheet,
            [
                _(
                    "The unit was modified during testing. The conclusion holds only with the "
                    "modifications that this report lists."
                )
            ],
        )
    for title, verdict in contents["further"]:
        _add(sheet, [title, str(VERDICTS[verdict])])
    _add(sheet, [_("Test"), _("Port"), _("Clause"), _("Verdict"), _("Details")], bold=True)
    for row in contents["summary"]:
        details = (
            row["omission"]["reason"]
            if row["omission"]
            else ", ".join(str(one.number) for one in row["sections"])
        )
        _add(sheet, [str(row["title"]), row["place"], row["clause"], _outcome(row), details])
    if contents["deviations"]:
        _add(sheet, [_("Deviations"), _("Test"), _("The approver's answer")], bold=True)
    for raised, concerned in contents["deviations"]:
        said = "\n".join([raised.reason, *raised.details])
        _add(sheet, [said, "; ".join(concerned), raised.answer or _("no reason given")])
    for section in contents["sections"]:
        sheet = book.create_sheet(re.sub(r"[][\\/*?:]", " ", f"{section.number} {section.kind.title}")[:31])
        _add(
            sheet,
            [
                str(section.kind.title),
                section.place,
                verdict_word(section.test["result"]["verdict"], [section.kind.name]),
            ],
            bold=True,
        )
        if section.retested_in:
            when = _("before the modification") if section.modified_after else _("before the retest")
            _add(sheet, [when], bold=True)
        if section.is_removed:
            _add(
                sheet,
                [_("This test was removed from the session."), section.test["removal"]["reason"]],
                bold=True,
            )
        if section.follows_a_modification:
            _add(sheet, [_("Retest after this modification"), section.test["modification"]], bold=True)
        for table in section.result.tables:
            _add(sheet, [table.title], bold=True)
            _add(
                sheet,
                [*(column.heading for column in table.columns), _("Verdict") * table.has_verdicts],
                bold=True,
            )
            for line in table.rows:
                cells = [
                    _value(text, column.numeric)
                    for text, column in zip(line.cells, table.columns, strict=True)
                ]
                _add(sheet, [*cells, str(VERDICTS[line.verdict]) if line.verdict else ""])
        _add(sheet, [_("Findings")], bold=True)
        for finding in [*section.result.failures, *section.result.open_findings, *section.result.settled]:
            _add(
                sheet,
                [
                    str(VERDICTS[finding["verdict"]]),
                    finding["clause"],
                    " · ".join(filter(None, [finding.get("beside"), finding["reason"]])),
                ],
            )
    written = io.BytesIO()
    book.save(written)
    return written.getvalue()


def _outcome(row: Json) -> str:
    if row["omission"]:
        return _("Waived") if row["omission"]["waiver"] else _("Left out")
    return verdict_word(row["verdict"], [row["kind"]])


def _value(text: str, numeric: bool) -> str | float:
    return float(text) if numeric and re.fullmatch(r"-?\d+(\.\d+)?", text) else text


def _add(sheet: Worksheet, values: Sequence[str | float], *, bold: bool = False) -> None:
    row = sheet.max_row + (sheet["A1"].value is not None)
    for column, value in enumerate(values, 1):
        cell = sheet.cell(
            row, column, ILLEGAL_CHARACTERS_RE.sub("", value) if isinstance(value, str) else value
        )
        if isinstance(value, str):
            # Text that starts like a formula stays text, also once the cell is edited.
            cell.data_type = "s"
            cell.quotePrefix = value.startswith(("=", "+", "-", "@"))
        cell.font = Font(bold=bold)
        sheet.column_dimensions[cell.column_letter].width = 20

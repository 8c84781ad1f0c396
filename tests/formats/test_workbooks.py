import io
import zipfile

import openpyxl
import xlwt

from emclab.formats import workbook
from tests.formats.examples import FREQUENCY_HZ, PEAK, contents, refusal, warnings, xlsx

CELLS = [
    ["频率\n(MHz)", "准峰值 (dBμV)"],
    *([hz / 1e6, level] for hz, level in zip(FREQUENCY_HZ, PEAK, strict=True)),
]
EXPECTED = [("dBuV", "QP", PEAK)]


def test_xlsx_with_a_title_and_a_sheet_of_notes():
    saved = xlsx(Notes=[["Tested by Li"]], Scan=[["Mains"], [], *CELLS])
    assert contents(saved) == EXPECTED
    assert "“Scan”" in warnings(saved)


def test_xls():
    book, saved = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Scan")
    for row, cells in enumerate(CELLS):
        for column, cell in enumerate(cells):
            sheet.write(row + 2, column + 1, cell)
    book.save(saved)
    assert contents(saved.getvalue()) == EXPECTED


def test_a_refusal_names_the_sheets_own_row():
    assert refusal(xlsx(Scan=[[], [], *CELLS[:2], [1, "#DIV/0!"], *CELLS[2:]])).line == 5


def test_the_reader_does_not_choose_between_sheets():
    assert "L, N" in str(refusal(xlsx(L=CELLS, N=CELLS)))


def test_a_damaged_workbook_is_refused():
    assert "cannot be opened" in str(refusal(xlsx(Scan=CELLS)[:-100]))
    assert "cannot be opened" in str(refusal(b"\xd0\xcf\x11\xe0" + bytes(600)))


def test_a_cell_in_the_far_corner_does_not_exhaust_memory():
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(saved)
    assert "too large" in str(refusal(saved.getvalue()))


def test_the_unpacked_size_is_limited(monkeypatch):
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 100_000)
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(100_001))
    assert "unpacks to more than" in str(refusal(saved.getvalue()))

"""YD/T 2191.4 sets no limit, so nothing may say that a cabinet which attenuates by 1 dB passed."""

from io import BytesIO

import pytest
from openpyxl import load_workbook

from emclab.refusals import Refusal
from emclab.standards.ydt2191.data_sheets import FIELDS, required_items
from measurements import data_entry
from tests.whole_job import Job, words_of


def add_data_sheet(job):
    curves = []
    for number, field in enumerate(FIELDS):
        rows = [f"{0.01 * 10 ** (step / 4):.6g},{1 + number / 10}" for step in range(21)]
        upload = job.lab.upload(job.session, "\n".join(["Frequency (MHz),SE (dB)", *rows]).encode())
        curves.append({"quantity": field, "file": str(upload.pk)})
    items = [{"item": required.item, "text": "Page 2"} for required in required_items("cabinet")]
    record = {"equipment_setup": job.bench}
    return job.test(
        "shielding", None, record, device="cabinet", data_sheet="DS-1", items=items, curves=curves
    )


def test_report_portal_and_workbook_say_that_the_data_sheet_is_complete(lab):
    job = Job(lab, ["shielding"])
    add_data_sheet(job)
    report, owner = job.issue(), lab.client(lab.owner)
    cover = words_of(report).partition("Tested by")[0]
    assert (report.verdict, "says nothing of how well the device shields" in cover) == ("pass", True)
    summary = load_workbook(BytesIO(owner.get(f"/reports/{report.pk}/xlsx/").getvalue())).worksheets[0]
    for text in (cover, owner.get("/", follow=True).text, str(list(summary.values))):
        assert "Data sheet complete" in text
        assert "Pass" not in text


def test_beside_an_emc_pass_the_cover_says_what_the_assessment_shows(lab):
    job = Job(lab, ["conducted", "shielding"])
    job.conducted()
    add_data_sheet(job)
    conclusion = words_of(job.issue()).partition("Conclusion")[2].partition("Tested by")[0]
    assert conclusion.startswith(" Pass")
    assert "says nothing of how well the device shields" in conclusion


def test_not_given_is_refused_as_an_entry(lab):
    test = Job(lab, ["shielding"]).test("shielding", None, device="cabinet", data_sheet="DS-1")
    row = {"item": required_items("cabinet")[0].item, "text": "Not given"}
    with pytest.raises(Refusal, match="is no entry"):
        data_entry.add_entry(lab.technician, test, "items", row)

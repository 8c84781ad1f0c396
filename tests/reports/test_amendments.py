import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.http import HttpRequest
from openpyxl import load_workbook

from emclab import blobs
from emclab.accounts import administration
from emclab.jobs.models import Task
from emclab.refusals import Refusal
from measurements import data_entry
from reports import amendments
from reports.models import SignedPdf
from tests.lab import PASSWORD, reading
from tests.pdfs import text_of
from verdicts import review


def test_an_amendment_names_what_it_replaces_and_the_public_page_follows(lab):
    session = lab.measured(serial_numbers=["=1+1"])
    first = lab.issue(session)
    pdf, public = blobs.get(first.pdf.sha256), lab.client(None)
    assert f"https://lab.example/v/{first.token}/" in text_of(pdf)

    amendments.amend(lab.qa_manager, first, "A level was misread")
    with pytest.raises(Refusal, match="already being amended"):
        amendments.amend(lab.qa_manager, first, "Again")
    assert "Valid" in public.get(f"/v/{first.token}/").text
    data_entry.change_entry(lab.technician, session.tests.first().entries.first(), reading(level_db=58))
    second = lab.issue(session)
    assert (second.number, second.revision) == (first.number, 2)
    for expected in (f"This replaces report {first.number}", "A level was misread", "Mains: Pass → Fail"):
        assert expected in text_of(blobs.get(second.pdf.sha256))

    amendments.withdraw(lab.qa_manager, second, "Wrong sample")
    pages = [public.get(f"/v/{report.token}/").text for report in (first, second)]
    assert ("Superseded" in pages[0], "Withdrawn" in pages[1]) == (True, True)
    assert not any(secret in pages[1] for secret in ("R48", "通信电源厂", "Fail", "Wrong sample"))
    for sent, answer in [(pdf, "very one"), (pdf + b" ", "differs")]:
        assert answer in public.post(f"/v/{first.token}/", {"file": SimpleUploadedFile("r.pdf", sent)}).text
    assert b"".join(lab.client(lab.owner).get(first.get_absolute_url())) == pdf

    book = load_workbook(io.BytesIO(b"".join(lab.client(lab.owner).get(f"/reports/{second.pk}/xlsx/"))))
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {(cell.value, cell.data_type) for cell in cells} >= {("=1+1", "s"), (58, "n"), (-2, "n")}
    assert not any(cell.data_type == "f" for cell in cells)


def test_a_report_that_was_reopened_before_its_issue_is_never_issued(lab):
    amendments.amend(lab.qa_manager, lab.approve(lab.submit(lab.measured())), "Wrong customer")
    lab.work(Task.REPORT)
    assert not SignedPdf.objects.exists()


def test_three_signatures_need_three_people_and_keep_their_names(lab):
    administration.save_lab(lab.administrator, {"three_signatures": True})
    session = lab.submit(lab.measured())
    with pytest.raises(Refusal, match="review this first"):
        lab.approve(session)
    review.sign_review(
        HttpRequest(), lab.qa_manager, session, password=PASSWORD, data_version=session.data_version
    )
    with pytest.raises(Refusal, match="another QA manager must approve"):
        lab.approve(session)
    administration.save_user(lab.administrator, lab.qa_manager, {"full_name": "Renamed"})
    signatories = lab.approve(session, lab.both).snapshot["signatories"]
    assert {step: one["name"] for step, one in signatories.items()} == {
        "submitted": "technician",
        "reviewed": "qa",
        "approved": "both",
    }


def test_a_review_does_not_outlive_a_return(lab):
    administration.save_lab(lab.administrator, {"three_signatures": True})
    session = lab.submit(lab.measured())
    review.sign_review(
        HttpRequest(), lab.qa_manager, session, password=PASSWORD, data_version=session.data_version
    )
    lab.submit(review.send_back(lab.both, session, "Look again"))
    with pytest.raises(Refusal, match="review this first"):
        lab.approve(session, lab.both)


def test_the_portal_shows_progress_and_no_draft_data(lab):
    lab.measured(level_db="61.25")
    page = lab.client(lab.owner).get("/portal/").text
    assert ("R48" in page, "2 / 2" in page, "Fail" in page, "61.25" in page) == (True, True, False, False)
    assert "R48" not in lab.client(lab.outsider).get("/portal/").text

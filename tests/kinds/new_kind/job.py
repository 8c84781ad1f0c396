"""Run by test_new_kind.py, in a process that has the invented kind."""

import re
from html import unescape

from emclab import blobs
from tests.pdfs import text_of


def test_through_the_pages_to_a_signed_pdf(lab):
    unit = lab.session()
    technician = lab.client(lab.technician)
    new_session = f"/euts/{unit.eut_id}/sessions/new/"
    assert "Insulation resistance (INV 1-2000)" in technician.get(new_session).text
    order = {"samples": unit.samples.get().pk, "decision_rule": "simple", "language": "en"}
    plan = technician.post(new_session, order | {"scope": "insulation"}, follow=True)

    add_test = unescape(re.search(r'href="([^"]*/add/insulation/[^"]*)"', plan.text)[1])
    assert "Applied voltage (V)" in technician.get(add_test).text
    record = {"tested_on": "2024-06-01", "setup": "On the bench", "applied_v": "500"}
    test_page = technician.post(add_test, record).url
    lab.work()
    assert "Measure at least one resistance." in technician.get(f"{test_page}result/").text

    session = unit.eut.sessions.first()
    typed = {"table": "resistances", "resistances-between": "L and case", "resistances-megohm": "50"}
    assert technician.post(test_page, typed).status_code == 302
    row = {"between": "N and case", "megohm": 1.5}
    sent = {"test": session.tests.get().pk, "table": "resistances", "row": row}
    assert technician.post("/api/v1/entries/", sent, content_type="application/json").status_code == 201

    report = lab.issue(session)
    text = text_of(blobs.get(report.pdf.sha256))
    assert report.verdict == "fail"
    for printed in (
        "INV 1-2000",
        "Applied voltage (V)",
        "50.0 MΩ",
        "N and case: the insulation is too weak.",
    ):
        assert printed in text

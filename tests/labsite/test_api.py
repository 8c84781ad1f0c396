import json

from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.test import Client

from emclab.jobs.models import Task
from emclab.kinds.evaluation import evaluate
from emclab.kinds.given_files import files_in
from tests.lab import EUT, PASSWORD, RECORD, reading, scan_bytes


class Api:
    def __init__(self, username):
        self.client = Client()
        token = self.post("tokens", username=username, password=PASSWORD)["token"]
        self.client = Client(headers={"Authorization": f"Token {token}"})

    def send(self, method, route, status, **body):
        response = getattr(self.client, method)(f"/api/v1/{route}/", body, "application/json")
        assert response.status_code == status, response.text
        return response.json()

    def post(self, route, status=201, **body):
        return self.send("post", route, status, **body)

    def get(self, route):
        return self.client.get(f"/api/v1/{route}/").json()


def test_the_main_job_through_the_api(lab):
    technician, qa = Api("technician"), Api("qa")
    eut = technician.post("euts", **EUT, customer=lab.customer.pk)["id"]
    port = technician.post("ports", eut=eut, name="Mains", type="ac_power")["id"]
    sample = technician.post("samples", eut=eut, serial_number="SN1")["id"]
    session = technician.post("sessions", eut=eut, samples=[sample])["id"]
    file = SimpleUploadedFile("scan.csv", scan_bytes(peak_db=50))
    upload = technician.client.post("/api/v1/uploads/", {"session": session, "file": file}).json()
    assert upload["contents"]["traces"][0]["max_level_hz"] == 2e6
    scans = [{"line": "L", "file": upload["id"]}]
    test = technician.post(
        "tests", **RECORD, session=session, kind="conducted", port=port, document={"scans": scans}
    )["id"]
    entry = technician.post("entries", test=test, table="readings", row=reading(frequency_mhz=2, level_db=48))
    technician.send(
        "patch", f"entries/{entry['id']}", 200, row=reading(frequency_mhz=2, level_db=45.5), version=1
    )
    assert technician.get(f"tests/{test}/result")["result"] is None
    technician.post(f"sessions/{session}/submit", 409)
    lab.work()

    findings = technician.get(f"tests/{test}/result")["result"]["findings"]
    assert {"limit": "AV", "level_db": 45.5, "margin_db": 0.5} in [
        {k: f.get(k) for k in ("limit", "level_db", "margin_db")} for f in findings
    ]
    assert all(finding["reason"] for finding in findings)
    technician.post(f"sessions/{session}/submit", 200)
    assert qa.post(f"sessions/{session}/return", 200, reason="Why no N?")["state"] == "draft"
    technician.post(f"sessions/{session}/submit", 200)
    approval = {
        "password": PASSWORD,
        "deviation": "No register",
        "data_version": qa.get(f"sessions/{session}/standing")["data_version"],
    }
    assert list(qa.post(f"sessions/{session}/approve", 400, **approval)) == ["partial"]
    assert qa.post(f"sessions/{session}/approve", **approval, partial=True)["pdf"] is None
    lab.work(Task.REPORT)

    customer = Api("owner")
    (report,) = customer.get("reports")["results"]
    assert customer.client.get(f"/api/v1/reports/{report['id']}/pdf/").getvalue().startswith(b"%PDF")


def test_an_exported_document_is_judged_the_same_without_a_server(lab, tmp_path):
    session = lab.measured("56.005")
    for test in Api("qa").get(f"sessions/{session.pk}/export")["tests"]:
        offline = evaluate(test["document"], files_in(tmp_path)).result
        assert offline["worst_emissions"] == test["result"]["worst_emissions"]
        assert offline["verdict"] == {"conducted": "fail", "radiated": "pass"}[test["kind"]]


def test_a_document_that_was_read_can_be_posted_again(lab):
    technician = Api("technician")
    lab.measured()
    for test in technician.get("tests")["results"]:
        copy = technician.post("tests", **{name: value for name, value in test.items() if name != "id"})
        assert copy["document"] == test["document"]
    assert technician.get("tests")["count"] == 4


def test_unknown_and_fixed_fields_are_refused_by_name(lab):
    technician, session = Api("technician"), lab.measured()
    assert list(technician.post("customers", 400, name="New", adress="x")) == ["adress"]
    assert list(technician.send("patch", f"tests/{session.tests.first().pk}", 400, mode="battery")) == [
        "mode"
    ]
    assert technician.send("patch", f"sessions/{session.pk}", 200, state="issued")["state"] == "draft"


def test_the_schema_is_valid_and_describes_the_documents(db, tmp_path):
    file = tmp_path / "schema.json"
    call_command("spectacular", validate=True, fail_on_warn=True, format="openapi-json", file=str(file))
    assert "level_db" in json.loads(file.read_text())["components"]["schemas"]["ReadingRow"]["properties"]


def test_an_id_too_large_for_the_database_is_refused(lab):
    assert lab.client(lab.qa_manager).get(f"/api/v1/reports/?instruments={10**30}").status_code == 400

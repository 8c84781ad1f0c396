"""The main job in Chromium, against `emclab serve` with its real workers."""

import re
import stat
from pathlib import Path

from playwright.sync_api import expect

from tests.lab import PASSWORD, scan_bytes
from tests.pdfs import signature_of, text_of, with_one_byte_changed
from tests.running import Server, Visitor, chromium


def set_up_lab(admin, server):
    admin.page.goto(re.search(r"administrator at (\S+)", server.output)[1])
    admin.send("Create", lab_name="Browser lab", username="admin", password=PASSWORD)
    for username, role in [("tech", "is_technician"), ("qa", "is_qa_manager")]:
        admin.follow("New user")
        admin.send("Save", username=username, password=PASSWORD, **{role: True})


def open_session(tech):
    tech.follow("Customers", "New customer")
    tech.send("Save", name="电源公司")
    tech.follow("EUTs", "New EUT")
    ratings = {"input_voltage_v": 220, "input_current_a": 5, "input_power_w": 1000}
    tech.send("Save", customer="电源公司", maker="Maker", model="R48", emission_class="B", **ratings)
    tech.follow("Add port")
    for line in "LN":
        tech.page.get_by_label(line, exact=True).check()
    tech.send("Save", name="Mains", type="ac_power")
    tech.follow("Add sample")
    tech.send("Save", serial_number="SN1")
    tech.follow("New test session")
    for box in tech.page.locator("[name=scope]").all():
        box.set_checked(box.get_attribute("value") in ("conducted", "radiated"))
    tech.send("Open session")


def upload(tech, name, data):
    tech.page.locator("[type=file]").set_input_files({"name": name, "mimeType": "text/csv", "buffer": data})
    tech.send("Upload")


def measure_conducted(tech):
    tech.follow("Add test: Conducted emissions, Mains")
    tech.send("Add test", setup="On a table")
    upload(tech, "ambient.csv", scan_bytes(peak_db=20))
    tech.follow("Keep the file")
    for line, peak_db in [("L", 52), ("N", 40)]:
        upload(tech, f"{line}.csv", scan_bytes(peak_db=peak_db))
        tech.send("Add to the test", "trace1-", line=line, ambient_file="ambient.csv (#1)")
    # 52 dBuV peak at 2 MHz meets the QP limit of 56, but says nothing of the AV limit of 46.
    tech.sees(re.compile(r"Left to measure.*2 MHz", re.DOTALL), "#result")
    tech.sees("Incomplete", "#verdict")
    expect(tech.page.locator("#result canvas").first).to_be_visible()
    tech.type_reading("L", 2, "AV", "43,25")
    tech.sees("Pass", "#verdict")
    tech.sees(re.compile(r"43.25\s*20.00\s*AV\s*46.00\s*2.75"), "#result")
    tech.follow("S00001")


def measure_radiated(tech):
    tech.follow("Add test: Radiated emissions")
    tech.send("Add test", setup="On a turntable", distance_m=3, site_validated_at_m=3, band_searched=True)
    for line in "HV":
        tech.type_reading(line, 100, "QP", 40, 20)
    tech.sees("Pass", "#verdict")
    tech.follow("S00001")


def submit(tech):
    tech.follow("Submit for review")
    tech.sees("No date of receipt is recorded", "#deviations")
    tech.send("Submit")


def review(tech, qa):
    qa.follow("S00001", "Review", "Return to the technician")
    qa.send("Return", reason="Confirm the load.")
    # The technician's page has not been touched since the submission.
    tech.sees("Returned by qa: Confirm the load.")
    submit(tech)
    qa.follow("Review")
    qa.sees("No equipment is recorded", "#attention")
    for answer in qa.page.locator("#attention textarea").all():
        answer.fill("The register is still empty.")
    qa.send("Approve", password="not the password")
    qa.sees("That is not your password")
    qa.send("Approve", password=PASSWORD)
    qa.sees("Issued", "#state")


def test_from_a_receivers_file_to_the_customers_signed_report(tmp_path):
    with Server(tmp_path) as server, chromium() as browser:
        admin, tech, qa, customer = people = [Visitor(browser, server.url) for _ in range(4)]
        set_up_lab(admin, server)
        open_session(tech.sign_in("tech", PASSWORD))
        measure_conducted(tech)
        measure_radiated(tech)
        tech.sees("Pass", "#verdict")
        submit(tech)
        review(tech, qa.sign_in("qa", PASSWORD))
        admin.follow("New user")
        admin.send("Save", username="customer", password=PASSWORD, customer="电源公司")
        with customer.sign_in("customer", PASSWORD).page.expect_download() as download:
            customer.follow("Download PDF")
        pdf = download.value.path().read_bytes()
        children = server.descendants()

    assert "Signature is Valid" in signature_of(pdf, tmp_path)
    assert "Digest Mismatch" in signature_of(with_one_byte_changed(pdf), tmp_path)
    for expected in (
        "电源公司",
        "Conclusion Pass",
        "AV 46.00 2.75",
        "40.00 20.00 QP 40.46 0.46",
        "answer: The register is still empty.",
    ):
        assert expected in text_of(pdf)
    assert [fault for person in people for fault in person.faults] == []

    assert server.url.startswith("http://127.0.0.1:")
    assert (server.process.returncode, "Traceback" in server.output) == (0, False)
    assert len(children) >= 3
    assert [pid for pid in children if Path(f"/proc/{pid}/cwd").exists()] == []
    for secret in ("secret-key", "self-signed.p12"):
        assert stat.S_IMODE((tmp_path / "data" / secret).stat().st_mode) == 0o600

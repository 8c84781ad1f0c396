import io
import stat
from datetime import UTC, datetime, timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from pyhanko.pdf_utils.reader import PdfFileReader

from emclab import blobs
from emclab.accounts import administration
from emclab.accounts.models import AuditEntry
from emclab.jobs import queue
from emclab.jobs.models import Task
from emclab.refusals import Refusal
from reports import issue_jobs, keys
from reports.models import Report, SignedPdf
from tests.pdfs import signature_of, text_of, with_one_byte_changed

MARKUP = '<b>&"$x_1$</b>'


@pytest.fixture
def lab_key(settings, tmp_path):
    def install(days_left=30, password="secret"):
        authority, own = (rsa.generate_private_key(65537, 2048) for _ in range(2))
        names = [x509.Name.from_rfc4514_string(f"CN={name}") for name in ("Test CA", "Test lab key")]
        now = datetime.now(UTC)
        certificate = x509.CertificateBuilder(
            *names, own.public_key(), 1, now - timedelta(days=60), now + timedelta(days=days_left)
        ).sign(authority, hashes.SHA256())
        locked = serialization.BestAvailableEncryption(b"secret")
        (tmp_path / "lab.p12").write_bytes(
            pkcs12.serialize_key_and_certificates(b"lab", own, certificate, None, locked)
        )
        settings.EMCLAB_SIGNING_KEY, settings.EMCLAB_SIGNING_PASSWORD = str(tmp_path / "lab.p12"), password

    return install


def test_the_report_is_drawn_from_the_snapshot_and_certified(lab, tmp_path):
    report = lab.approve(lab.submit(lab.measured("57.25", model=MARKUP, serial_numbers=[MARKUP])))
    administration.save_customer(lab.technician, lab.customer, {"name": "Renamed since"})
    lab.work(Task.REPORT)
    issue_jobs.issue(report.pk)
    pdf = blobs.get(SignedPdf.objects.get().sha256)

    cover = text_of(pdf, "-l", "1")
    for expected in ("通信电源厂", MARKUP, "Conclusion Fail", "self-signed", report.number):
        assert expected in cover
    assert "Partial" not in cover
    assert "Renamed" not in text_of(pdf)
    assert "57.25 QP 56.00 -1.25" in text_of(pdf)

    signature = signature_of(pdf, tmp_path)
    for expected in ("Signature is Valid", "ETSI.CAdES.detached", "Total document signed"):
        assert expected in signature
    assert "Digest Mismatch" in signature_of(with_one_byte_changed(pdf), tmp_path)
    # ISO 32000, DocMDP: 1 permits no change at all.
    assert (
        PdfFileReader(io.BytesIO(pdf)).root["/Perms"]["/DocMDP"]["/Reference"][0]["/TransformParams"]["/P"]
        == 1
    )

    issued = AuditEntry.objects.filter(record_type="measurements.session").first()
    assert (issued.actor, issued.after) == ("worker", {"state": "issued"})


def test_a_partial_report_signed_with_the_labs_key(lab, lab_key, tmp_path):
    lab_key()
    pdf = blobs.get(lab.issue(lab.measured(is_ups=True), partial=True).pdf.sha256)
    cover = text_of(pdf, "-l", "1")
    assert "Partial report Some required measurements are incomplete" in cover
    assert "self-signed" not in cover
    assert "Without mains 5.2 Incomplete Not tested" in text_of(pdf)
    signature = signature_of(pdf, tmp_path)
    assert "Common Name: Test lab key" in signature
    assert "Signature is Valid" in signature


@pytest.mark.parametrize(
    ("fault", "cause"), [({"password": "wrong"}, "cannot be opened"), ({"days_left": -1}, "valid only")]
)
def test_an_unusable_key_stops_the_issuing_and_says_why(lab, lab_key, fault, cause):
    lab_key(**fault)
    report = lab.approve(lab.submit(lab.measured()))
    queue.run(queue.latest_job(Task.REPORT, report.pk).pk)
    assert not SignedPdf.objects.exists()
    assert cause in lab.client(lab.qa_manager).get(f"/sessions/{report.session_id}/reports/").text


def test_the_own_key_is_made_once_for_its_owner_alone(settings, tmp_path):
    settings.EMCLAB_DATA_DIR = tmp_path
    assert keys.signing_key().fingerprint == keys.signing_key().fingerprint
    assert [(path.name, stat.S_IMODE(path.stat().st_mode)) for path in tmp_path.iterdir()] == [
        ("self-signed.p12", 0o600)
    ]


def test_an_altered_snapshot_is_not_issued(lab):
    report = lab.approve(lab.submit(lab.measured(60)))
    Report._base_manager.update(snapshot=report.snapshot | {"verdict": "pass"})
    with pytest.raises(Refusal, match="altered"):
        issue_jobs.issue(report.pk)

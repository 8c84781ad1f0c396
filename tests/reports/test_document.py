"""The PDF itself: languages, drafts, glyphs, time stamps and `emclab verify`."""

import asyncio
import socket
import subprocess
import threading
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from asn1crypto import keys as asn1_keys
from asn1crypto import tsp
from asn1crypto import x509 as asn1_x509
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat
from pyhanko.sign.timestamps import DummyTimeStamper

from emclab import blobs
from emclab.accounts import administration
from emclab.jobs.models import Task
from emclab.refusals import Refusal
from labsite.demo import pictures
from measurements import photos, sessions
from reports import keys, pdf_renderer, pdf_signature, signature_check
from tests.pdfs import signature_of, text_of, with_one_byte_changed
from tests.running import EMCLAB

# Unassigned, so no font will have it.
NO_GLYPH = "\U0003fffd"


def run(*command):
    return subprocess.run(command, capture_output=True, text=True)


def test_a_report_in_both_languages_is_pdf_a_with_contents_and_pictures(lab, tmp_path):
    administration.save_lab(
        lab.administrator, {"logo": pictures.emblem("blue"), "seal": pictures.emblem("red")}
    )
    session = lab.measured()
    sessions.save_session(lab.technician, session, {"language": "both"})
    photos.add_photo(lab.technician, session.tests.first(), pictures.bench(), "The bench")
    (path := tmp_path / "report.pdf").write_bytes(blobs.get(lab.issue(session).pdf.sha256))
    text = text_of(path.read_bytes())
    for expected in ("主检", "批准", "合格", "传导骚扰", "Contents", "The bench", "only to the items tested"):
        assert expected in text
    assert text.count("End of report") == 1
    assert "pdfaid:part" in run("pdfinfo", "-meta", path).stdout
    outline = run("pdftohtml", "-xml", "-stdout", "-i", path).stdout.partition("<outline>")[2]
    assert "1. Conducted emissions" in outline
    assert [row.split()[2] for row in run("pdfimages", "-list", path).stdout.splitlines()[2:]].count(
        "image"
    ) == 6


def test_a_draft_is_watermarked_and_unsigned(lab, tmp_path):
    session, client = lab.submit(lab.measured()), lab.client(lab.qa_manager)
    client.post(f"/sessions/{session.pk}/draft/")
    lab.work(Task.DRAFT)
    pdf = b"".join(client.get(f"/sessions/{session.pk}/draft/pdf/"))
    pages = subprocess.run(["pdftotext", "-raw", "-", "-"], input=pdf, capture_output=True).stdout.split(
        b"\f"
    )[:-1]
    assert all(b"Draft:notsigned" in b"".join(page.split()) for page in pages)
    assert "does not contain any signatures" in signature_of(pdf, tmp_path)


def test_a_character_that_no_font_has_stops_the_approval_and_the_rendering(lab):
    with pytest.raises(Refusal, match=r"U\+3FFFD.*R48"):
        lab.approve(lab.submit(lab.measured(model=f"R48{NO_GLYPH}")))
    with pytest.raises(Refusal, match=r"U\+3FFFD"):
        pdf_renderer.write_pdf(f"<p>{NO_GLYPH}")


def test_verify_names_the_signer_and_notices_any_change(tmp_path):
    unsigned = pdf_renderer.write_pdf("<p>Report")
    signed = pdf_signature.certify(unsigned, keys.signing_key())
    (tmp_path / "r.pdf").write_bytes(signed)
    intact = run(EMCLAB, "verify", tmp_path / "r.pdf")
    assert (intact.returncode, "emclab self-signed" in intact.stdout, intact.stderr) == (0, True, "")
    (tmp_path / "r.pdf").write_bytes(with_one_byte_changed(signed))
    assert run(EMCLAB, "verify", tmp_path / "r.pdf").returncode == 1
    for altered in (signed + b"\n% more", signed.replace(b"0000>", b"0001>", 1)):
        assert not signature_check.verify(altered).intact
    with pytest.raises(signature_check.NotSigned):
        signature_check.verify(unsigned)


@pytest.fixture
def time_stamp_url():
    key, now = rsa.generate_private_key(65537, 2048), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string("CN=Test time stamps")
    certificate = x509.CertificateBuilder(
        name, name, key.public_key(), 1, now - timedelta(1), now + timedelta(1)
    )
    certificate = certificate.add_extension(x509.ExtendedKeyUsage([x509.OID_TIME_STAMPING]), True)
    stamper = DummyTimeStamper(
        asn1_x509.Certificate.load(certificate.sign(key, hashes.SHA256()).public_bytes(Encoding.DER)),
        asn1_keys.PrivateKeyInfo.load(key.private_bytes(Encoding.DER, PrivateFormat.PKCS8, NoEncryption())),
    )

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            request = tsp.TimeStampReq.load(self.rfile.read(int(self.headers["Content-Length"])))
            self.send_response(200)
            self.send_header("Content-Type", "application/timestamp-reply")
            self.end_headers()
            self.wfile.write(asyncio.run(stamper.async_request_tsa_response(request)).dump())

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


def test_a_time_stamp_is_embedded(settings, time_stamp_url):
    settings.EMCLAB_TIME_STAMP_URL = time_stamp_url
    found = signature_check.verify(
        pdf_signature.certify(pdf_renderer.write_pdf("<p>Report"), keys.signing_key())
    )
    assert found.intact
    assert abs(found.stamped_at - datetime.now(UTC)) < timedelta(minutes=1)


def test_a_silent_time_stamp_server_stops_the_issuing(settings, monkeypatch):
    monkeypatch.setattr(pdf_signature, "TIME_STAMP_WITHIN_S", 0.3)
    with socket.create_server(("127.0.0.1", 0)) as silent, pytest.raises(Refusal, match="time-stamp server"):
        settings.EMCLAB_TIME_STAMP_URL = f"http://127.0.0.1:{silent.getsockname()[1]}/"
        pdf_signature.certify(pdf_renderer.write_pdf("<p>Report"), keys.signing_key())

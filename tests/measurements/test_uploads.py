import hashlib

import pytest
from django.conf import settings
from django.core.files.uploadedfile import SimpleUploadedFile

from emclab import blobs
from emclab.accounts.models import AuditEntry
from emclab.refusals import Refusal
from measurements.models import Upload
from tests.lab import scan_bytes


def stored_files():
    return {path for path in (settings.EMCLAB_DATA_DIR / "files").rglob("*") if path.is_file()}


def test_an_upload_comes_back_byte_for_byte(lab):
    data = scan_bytes("频率 (MHz),峰值 (dBμV)").decode().encode("gbk")
    upload = lab.upload(lab.session(), data, "扫描.csv")
    assert upload.sha256 == hashlib.sha256(data).hexdigest()
    assert lab.client(lab.qa_manager).get(f"/uploads/{upload.pk}/").getvalue() == data


def test_an_unreadable_file_names_its_line_and_changes_nothing(lab):
    test = lab.test(lab.session())
    client = lab.client(lab.technician)
    before = AuditEntry.objects.count(), stored_files()
    broken = SimpleUploadedFile("bad.csv", scan_bytes().replace(b"\n0.17,20", b"\n0.17,2O"))
    response = client.post(f"/tests/{test.pk}/uploads/", {"file": broken})
    assert "bad.csv cannot be read. Line 4:" in response.text
    assert (AuditEntry.objects.count(), stored_files()) == before
    assert not Upload.objects.exists()


def test_what_the_file_does_not_say_the_technician_must_state(lab):
    test = lab.test(lab.session())
    url = f"/tests/{test.pk}/uploads/{lab.upload(test.session, scan_bytes('Frequency,Level')).pk}/"
    client, form = lab.client(lab.technician), {"use": "1", "trace1-line": "L"}
    assert set(client.post(url, form).context["offers"][0].form.errors) == {
        "detector",
        "unit",
        "frequency_unit",
    }
    stated = {"trace1-detector": "PK", "trace1-unit": "dBuV", "trace1-frequency_unit": "MHz"}
    assert client.post(url, form | stated).status_code == 302
    worst = lab.standing(test.session).tests[0].evaluation.result["worst_emissions"][0]
    assert (worst["frequency_mhz"], worst["level_db"], worst["margin_db"]) == (2, 40, 6)


def test_a_field_strength_is_refused_for_a_port(lab):
    test = lab.test(lab.session())
    upload = lab.upload(test.session, scan_bytes("Frequency (MHz),Peak (dBuV/m)"))
    response = lab.client(lab.technician).post(
        f"/tests/{test.pk}/uploads/{upload.pk}/", {"use": "1", "trace1-line": "L"}
    )
    assert (response.status_code, test.entries.count()) == (422, 0)
    assert "unit" in str(response.context["offers"][0].form.errors)


def test_another_sessions_upload_cannot_be_used(lab):
    foreign = lab.upload(lab.session())
    with pytest.raises(Refusal, match="no upload with the id"):
        lab.test(lab.session(), scans=[{"line": "L", "file": foreign.pk}])


def test_an_altered_file_is_never_served(lab):
    upload = lab.upload(lab.session(), scan_bytes(peak_db=41.23))
    next(path for path in stored_files() if path.name == upload.sha256).write_bytes(b"other")
    with pytest.raises(Refusal, match="altered"):
        blobs.get(upload.sha256)
    assert lab.client(lab.technician).get(f"/uploads/{upload.pk}/").status_code == 409

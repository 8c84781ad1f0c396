import json

import pytest
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile

from emclab import blobs
from emclab.refusals import Conflict
from labsite.cli import main
from measurements.models import Upload
from tests.mains import CURRENT, RATE, WIRING, npy, stepped, supply, wav

DATA = npy(supply(2, {1: 4, 2: 1.8}))
ROW = WIRING | CURRENT | {"sample_rate_hz": RATE}


def test_from_the_upload_to_the_verdict(lab):
    session = lab.session(scope=["harmonics"])
    test, client = lab.test(session, "harmonics"), lab.client(lab.technician)
    url = f"/tests/{test.pk}/captures/"
    assert url in client.get(test.get_absolute_url()).text
    refused = client.post(url, {"file": SimpleUploadedFile("cut.npy", DATA[:-1])})
    assert ("cut short" in refused.text, Upload.objects.count()) == (True, 0)

    preview = client.post(url, {"file": SimpleUploadedFile("mains.npy", DATA)})["Location"]
    assert "The whole capture" in client.get(preview).text
    assert "a channel each" in client.post(preview, ROW | {"current_channel": "CH1"}).text
    assert client.post(preview, ROW | {"sample_rate_hz": ""}).status_code == 422
    assert client.post(preview, ROW).status_code == 302
    assert lab.standing(session).verdict == "fail"
    assert "mains.npy (#" in client.get(f"/entries/{test.entries.get().pk}/").text
    assert client.get(f"/uploads/{Upload.objects.get().pk}/").getvalue() == DATA


def test_through_the_api(lab):
    session, client = lab.session(scope=["flicker"]), lab.client(lab.technician)
    file = SimpleUploadedFile("step.wav", wav(stepped((2, 0), (2, 2)) / 400, 2000))
    upload = client.post(
        "/api/v1/uploads/", {"session": session.pk, "file": file, "read_as": "waveform"}
    ).json()
    assert upload["contents"]["waveform"]["samples"] == 8000
    row = WIRING | {"file": upload["id"], "voltage_factor": 400, "reference_impedance": True}
    lab.test(session, "flicker", manual_switching=True, captures=[row])
    assert lab.standing(session).verdict == "pass"


def test_an_altered_file_is_not_opened():
    sha256 = blobs.put_file(SimpleUploadedFile("a", b"samples that will be altered"))
    with default_storage.open(f"{sha256[:2]}/{sha256}", "wb") as file:
        file.write(b"other")
    with pytest.raises(Conflict, match="altered"):
        blobs.opened(sha256)
    default_storage.delete(f"{sha256[:2]}/{sha256}")


def test_the_commands_read_a_capture(tmp_path, capsys):
    (tmp_path / "mains.npy").write_bytes(DATA)
    document = {"kind": "harmonics", "harmonic_class": "A", "input_current_a": 5}
    (tmp_path / "test.json").write_text(json.dumps(document | {"captures": [ROW | {"file": "mains.npy"}]}))
    assert main(["evaluate", str(tmp_path / "test.json")]) == 1
    assert "order 2: 1.8 A is over" in capsys.readouterr().out
    assert main(["inspect", str(tmp_path / "mains.npy"), "--as", "waveform"]) == 0
    assert "20000" in capsys.readouterr().out

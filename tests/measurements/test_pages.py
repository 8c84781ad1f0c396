"""The entry pages of harmonics and immunity."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from emclab import blobs
from measurements.models import Entry, Upload, whole_standard

RECORD = {"tested_on": "2024-05-06", "input_voltage_v": "220", "load": "Resistive", "setup": "Kept text"}
SEEN = {
    "observed.output_ok_during": "True",
    "observed.upset_during": "False",
    "observed.output_ok_at_once": "True",
    "observed.upset_after": "False",
    "observed.recovered": "True",
}


@pytest.fixture
def session(lab):
    output = {"name": "Output", "type": "dc_power", "is_output": True}
    return lab.session(scope=whole_standard(), ports=[output], special_wave_shape=True, input_power_w=500)


def add_row(lab, test, table, values):
    data = {f"{table}-{name}": value for name, value in values.items()}
    return lab.client(lab.technician).post(test.get_absolute_url(), data | {"table": table})


def run_form(response):
    return response.context["tables"][0].form


@pytest.mark.parametrize(
    ("kind", "field", "typed", "cause"),
    [
        ("harmonics", "active_power_w", "700", "600"),
        ("eft", "climate.humidity_percent", "140", "at most 100"),
    ],
)
def test_a_bad_setting_is_refused_at_its_field_and_stays_typed(lab, session, kind, field, typed, cause):
    url = f"/sessions/{session.pk}/add/{kind}/{session.eut.ports.first().pk}/normal/"
    response = lab.client(lab.technician).post(url, RECORD | {field: typed})
    assert cause in response.context["form"].errors[field][0]
    assert f'value="{typed}"' in response.text
    assert "Kept text" in response.text
    assert not session.tests.exists()


@pytest.mark.parametrize(("typed", "cause"), [("3 -0.5", "negative"), ("41 0.1", "40")])
def test_a_bad_current_is_refused_at_its_field_and_stays_typed(lab, session, typed, cause):
    test = lab.test(session, "harmonics", active_power_w=500)
    response = add_row(lab, test, "phases", {"name": "L", "currents_a": typed})
    assert cause in run_form(response).errors["currents_a"][0]
    assert typed in response.text


def test_a_dip_on_a_dc_port_is_refused(lab, session):
    test = lab.test(session, "dips", "Output")
    response = add_row(lab, test, "runs", SEEN | {"level": "30", "periods": "25"})
    assert "Table 9 has no row" in run_form(response).errors["level"][0]


def test_the_form_offers_the_next_row_and_never_an_observation(lab, session):
    test = lab.test(session, "surge")
    offered = []
    for _ in range(2):
        form = run_form(lab.client(lab.technician).get(test.get_absolute_url()))
        filled = {field.name: field.initial for field in form if field.initial is not None}
        offered.append(filled)
        assert add_row(lab, test, "runs", filled | SEEN).status_code == 302
    procedure = {"waveform": "1.2/50", "count": "5", "interval_s": "60", "phase_angles": "0, 90, 180, 270"}
    assert offered == [
        procedure | {"level": "0.5", "coupling": "line_to_line", "point": "L-N"},
        procedure | {"level": "1", "coupling": "line_to_earth", "point": "L-PE, N-PE"},
    ]
    new = lab.client(lab.technician).get(f"/sessions/{session.pk}/add/esd/0/normal/").context["form"]
    assert [new[name].initial for name in ("climate.temperature_c", "works_before")] == [None, None]


def test_an_imported_table_is_kept_and_becomes_rows(lab, session):
    test = lab.test(session, "harmonics", active_power_w=500)
    client, table = lab.client(lab.technician), "次数,电流 (mA)\n3,1700\n5,951\n".encode("gbk")
    refused = client.post(f"/tests/{test.pk}/import/phases/", {"text": "3\t1.7\n5\t0.9"})
    assert (refused.status_code, Upload.objects.count()) == (422, 0)
    sent = {"table": "phases", "file": SimpleUploadedFile("h.csv", table)}
    assert client.post(f"/api/v1/tests/{test.pk}/import/", sent).status_code == 201
    assert blobs.get(Entry.objects.get().source.sha256) == table
    # Class D at 500 W: 3.4 mA/W allows 1.7 A, and 1.9 mA/W allows 0.95 A.
    findings = lab.standing(session).tests[0].evaluation.result["findings"]
    assert {f["order"]: f["verdict"] for f in findings if f.get("current_a")} == {3: "pass", 5: "fail"}

from datetime import date

import pytest

from emclab.refusals import Conflict, Refusal
from measurements import data_entry, eut_changes, sessions
from measurements.models import Entry, Test
from tests.lab import reading


@pytest.fixture
def test(lab):
    return lab.test(lab.session(), readings=[reading()])


def test_rows_are_added_all_or_none(lab, test):
    with pytest.raises(Refusal) as refused:
        data_entry.add_entries(lab.technician, test, "readings", [reading(), reading(line="L9")])
    assert list(refused.value.problems) == ["1.line"]
    assert test.entries.count() == 1


def test_a_stale_form_does_not_overwrite(lab, test):
    entry = test.entries.get()
    data_entry.change_entry(lab.both, entry, reading(level_db=31), entry.version)
    with pytest.raises(Conflict):
        data_entry.change_entry(lab.technician, entry, reading(level_db=32), entry.version)
    with pytest.raises(Conflict):
        data_entry.remove_entry(lab.technician, entry, entry.version)
    assert test.entries.get().values["level_db"] == "31"


@pytest.mark.parametrize(
    ("document", "field"),
    [
        ({"emission_class": "A"}, "emission_class"),
        ({"lines": ["L"]}, "lines"),
        ({"signal_port": True}, "signal_port"),
        ({"quiet": True}, "quiet"),
        ({"readings": [reading(sample="unknown")]}, "readings.0.sample"),
        ({"scans": [{"line": "L", "file": "../secret-key"}]}, "scans.0.file"),
    ],
)
def test_a_document_cannot_overrule_the_eut_or_name_a_path(lab, document, field):
    with pytest.raises(Refusal) as refused:
        lab.test(lab.session(), **document)
    assert list(refused.value.problems) == [field]
    assert not Test.objects.exists()


@pytest.mark.parametrize("place", [{"port": None}, {"mode": "battery"}, {"kind": "radiated"}])
def test_a_test_must_have_a_place_in_the_plan(lab, place):
    with pytest.raises(Refusal, match="no such test"):
        lab.test(lab.session(), **place)


def test_a_test_cannot_be_dated_in_the_future(lab, test):
    with pytest.raises(Refusal, match="future"):
        data_entry.save_test(lab.technician, test, {"tested_on": date(2999, 1, 1)})


def test_with_several_samples_each_reading_names_its_own(lab):
    with pytest.raises(Refusal, match="sample: Must be one of SN1, SN2"):
        lab.test(lab.session(["SN1", "SN2"]), readings=[reading()])


def test_readings_follow_a_corrected_serial_number(lab, test):
    eut_changes.save_sample(lab.technician, test.session.samples.get(), {"serial_number": "SN7"})
    assert Entry.objects.get().row["sample"] == "SN7"


def test_no_change_to_the_eut_may_orphan_a_reading(lab):
    session = lab.session(["SN1", "SN2"], is_ups=True)
    port = lab.test(session, mode="battery", readings=[reading(sample="SN2")]).port
    changes = [
        lambda: eut_changes.save_port(lab.technician, port, {"lines": "A, B"}),
        lambda: eut_changes.save_eut(lab.technician, session.eut, {"is_ups": False}),
        lambda: eut_changes.remove_port(lab.technician, port),
        lambda: eut_changes.remove_sample(lab.technician, session.samples.last()),
        lambda: sessions.save_session(lab.technician, session, {"samples": [session.samples.first()]}),
    ]
    for change in changes:
        with pytest.raises(Refusal):
            change()
    assert lab.standing(session).tests[0].evaluation.error == ""


def test_a_removed_test_keeps_its_readings_but_no_longer_counts(lab, test):
    data_entry.remove_test(lab.technician, test, "Wrong port")
    assert (lab.standing(test.session).tests, Entry.objects.count()) == ([], 1)


def test_the_set_up_form_round_trips_every_setting(lab):
    test = lab.test(
        lab.session(), "radiated", None, distance_m=3, quiet_site=True, interpolate_mhz=[[87.5, 108]]
    )
    client, url = lab.client(lab.technician), f"/tests/{test.pk}/edit/"
    shown = {field.name: field.value() for field in client.get(url).context["form"] if field.value()}
    assert client.post(url, shown).status_code == 302
    assert Test.objects.get().settings == test.settings

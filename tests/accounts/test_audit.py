import pytest
from django.apps import apps

from emclab.accounts import administration
from emclab.accounts.models import Audited, AuditEntry, Customer
from measurements import data_entry, sessions
from tests.lab import PASSWORD, reading
from tests.source import PACKAGES
from verdicts.models import Evaluation


def test_a_correction_records_who_before_after_and_why(lab):
    entry = lab.test(lab.session(), readings=[reading(level_db="57.0")]).entries.get()
    data_entry.change_entry(lab.both, entry, reading(level_db="47.0"), reason="Slip of the finger")
    last = AuditEntry.objects.filter(record_type="measurements.entry").first()
    assert (last.user, last.purpose, last.reason) == (lab.both, "Corrected an entry", "Slip of the finger")
    assert (last.before["values"]["level_db"], last.after["values"]["level_db"]) == ("57.0", "47.0")
    page = lab.client(lab.qa_manager).get(f"/sessions/{entry.test.session_id}/history/").text
    assert "<del>57.0</del> → 47.0" in page


def test_a_removed_reading_stays_in_the_trail(lab):
    entry = lab.test(lab.session(), readings=[reading(level_db="57.0")]).entries.get()
    data_entry.remove_entry(lab.technician, entry)
    last = AuditEntry.objects.filter(record_type="measurements.entry").first()
    assert (last.before["values"]["level_db"], last.after) == ("57.0", None)


def test_a_workers_changes_are_audited(lab):
    lab.measured()
    entries = AuditEntry.objects.filter(record_type="verdicts.evaluation")
    assert [(entry.actor, entry.user, entry.after["verdict"]) for entry in entries] == [
        ("worker", None, "pass")
    ] * 2


def test_a_change_of_samples_is_audited(lab):
    session = lab.session(["SN1", "SN2"])
    sessions.save_session(lab.technician, session, {"samples": [session.samples.first()]})
    last = AuditEntry.objects.first()
    assert (last.before, last.after) == ({"samples": ["SN1", "SN2"]}, {"samples": ["SN1"]})


def test_the_trail_shows_that_a_password_changed_but_not_its_hash(lab):
    administration.save_user(lab.administrator, lab.owner, {"password": PASSWORD + "2"})
    assert AuditEntry.objects.first().after == {"password": "(hidden)"}


def test_every_model_is_audited_but_for_bookkeeping():
    ours = [model for model in apps.get_models() if model.__module__.startswith(PACKAGES)]
    assert {model.__name__ for model in ours if not issubclass(model, Audited)} == {
        "AuditEntry",
        "Job",
        "ListedVerdict",
        "Notice",
        "DraftPdf",
        "RowKey",
        "Pulse",
        "Recheck",
        "UnjudgedDocument",
        "UnsavedRow",
    }


def test_nothing_gets_round_the_trail(lab):
    lab.measured()
    attempts = [
        lambda: Customer.objects.update(name="x"),
        lambda: type(lab.owner).objects.all().delete(),
        lambda: AuditEntry.objects.all().delete(),
        AuditEntry.objects.first().save,
        AuditEntry.objects.first().delete,
        Evaluation.objects.first().save,
    ]
    for attempt in attempts:
        with pytest.raises(TypeError):
            attempt()

from django.test import Client

from emclab.accounts import administration, own_account
from emclab.accounts.models import AuditEntry, User
from tests.lab import PASSWORD

NEW_PASSWORD = "chosen-just-now-983"


def newest_entry():
    entry = AuditEntry.objects.first()
    return entry.actor, entry.purpose, entry.after


def test_signing_in_is_audited_and_leads_to_the_page_that_was_asked_for(lab):
    administration.save_user(lab.administrator, lab.technician, {"language": "zh-hans"})
    response = Client().post("/sign-in/?next=/account/", {"username": "technician", "password": PASSWORD})
    assert (response.url, response.cookies["django_language"].value) == ("/account/", "zh-hans")
    actor, purpose, after = newest_entry()
    assert (actor, purpose, list(after)) == ("technician", "Signed in", ["last_login"])


def test_a_changed_password_is_audited_and_keeps_the_user_signed_in(lab):
    browser = lab.client(lab.technician)
    form = {"old_password": PASSWORD, "new_password1": NEW_PASSWORD, "new_password2": NEW_PASSWORD}
    assert browser.post("/account/password/", form).status_code == 302
    assert newest_entry() == ("technician", "Changed their password", {"password": "(hidden)"})
    assert browser.get("/account/").status_code == 200
    assert User.objects.get(username="technician").check_password(NEW_PASSWORD)


def test_only_a_known_language_is_kept_with_the_account(lab):
    browser = lab.client(lab.technician)
    for language in ("zh-hans", "xx"):
        browser.post("/language/", {"language": language})
        assert newest_entry() == ("technician", "Chose a language", {"language": "zh-hans"})


def test_a_new_password_does_not_undo_an_administrators_change(lab):
    stale_account = User.objects.get(username="technician")
    administration.save_user(lab.administrator, lab.technician, {"is_active": False})
    own_account.change_password(stale_account, NEW_PASSWORD)
    assert not User.objects.get(username="technician").is_active

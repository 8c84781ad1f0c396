import pytest
from django.core.exceptions import PermissionDenied

from emclab.accounts.models import AuditEntry
from emclab.notices import password_links


@pytest.mark.parametrize("operation", [password_links.mail_link, password_links.hand_out_link])
def test_only_an_administrator_gives_out_a_link(lab, operation):
    with pytest.raises(PermissionDenied):
        operation(lab.technician, lab.owner)


@pytest.mark.parametrize(("button", "by_mail"), [("mail", True), ("show", False)])
def test_giving_out_a_link_is_audited(lab, button, by_mail):
    lab.client(lab.administrator).post(f"/users/{lab.owner.pk}/invite/", {button: ""})
    entry = AuditEntry.objects.first()
    assert (entry.user, entry.purpose) == (lab.administrator, "Gave out a link that sets a password")
    assert (entry.record_id, entry.before, entry.after) == (str(lab.owner.pk), None, {"by_mail": by_mail})


def test_a_password_set_through_a_link_is_audited_as_the_owners_change(lab):
    browser = lab.client(None)
    page = browser.get(password_links.hand_out_link(lab.administrator, lab.owner), follow=True)
    form = dict.fromkeys(["new_password1", "new_password2"], "chosen-by-the-customer")
    assert "Your password is changed." in browser.post(page.request["PATH_INFO"], form, follow=True).text
    entry = AuditEntry.objects.first()
    assert (entry.user, entry.purpose) == (lab.owner, "Changed their password")
    assert entry.after == {"password": "(hidden)"}

import pytest
from django.test import Client

from emclab.accounts import administration
from emclab.accounts.models import AuditEntry, Lab, User
from emclab.refusals import Refusal
from tests.lab import PASSWORD


def token_for(username, password=PASSWORD):
    return Client().post("/api/v1/tokens/", {"username": username, "password": password}, "application/json")


def test_the_first_start_link_works_once(db):
    link = f"/first-start/{administration.first_start_key()}/"
    form = {"lab_name": "A lab", "username": "first", "password": PASSWORD}
    assert Client().post("/first-start/guessed/", form).status_code == 404
    assert Client().post(link, form).status_code == 302
    assert (User.objects.get().is_administrator, Lab.current().name) == (True, "A lab")
    assert Client().post(link, form | {"username": "second"}).status_code == 404


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"password": "short"}, "too short"),
        ({"password": PASSWORD, "username": "qa"}, "already exists"),
    ],
)
def test_a_bad_account_is_refused(lab, values, cause):
    with pytest.raises(Refusal, match=cause):
        administration.save_user(lab.administrator, None, {"username": "new"} | values)


def test_a_customer_cannot_hold_a_lab_role(lab):
    with pytest.raises(Refusal, match="cannot also hold"):
        administration.save_user(lab.administrator, lab.owner, {"is_technician": True})


def test_the_last_administrator_stays(lab):
    with pytest.raises(Refusal, match="last administrator"):
        administration.save_user(lab.administrator, lab.administrator, {"is_active": False})
    assert administration.has_administrator()


def test_a_token_works_until_it_is_revoked(lab):
    made = token_for("technician").json()
    client = Client(headers={"Authorization": f"Token {made['token']}"})
    assert client.get("/api/v1/sessions/").status_code == 200
    assert client.delete(f"/api/v1/tokens/{made['token_key']}/").status_code == 204
    assert client.get("/api/v1/sessions/").status_code == 401
    assert made["token"] not in str(list(AuditEntry.objects.values()))


def test_a_disabled_user_loses_pages_and_tokens(lab):
    browser = lab.client(lab.technician)
    program = Client(headers={"Authorization": f"Token {token_for('technician').json()['token']}"})
    administration.save_user(lab.administrator, lab.technician, {"is_active": False})
    assert (browser.get("/sessions/").status_code, program.get("/api/v1/sessions/").status_code) == (302, 401)


def test_guessing_passwords_locks_the_account_out(lab):
    assert [token_for("qa", "wrong").status_code for _ in range(10)] == [400] * 9 + [429]
    assert token_for("qa").status_code == 429
    assert token_for("technician").status_code == 201

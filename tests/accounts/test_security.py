import subprocess
import time

import pyotp
from django.core.cache import cache

from emclab import blobs
from emclab.accounts.models import AuditEntry, User
from reports.models import SignedPdf
from tests.lab import PASSWORD
from tests.running import EMCLAB, environment


def sign_in(lab, code="", password=PASSWORD):
    return (
        lab.client(None).post("/sign-in/", {"username": "qa", "password": password, "code": code}).status_code
    )


def test_one_time_codes_guard_the_pages_and_the_api_and_work_once(lab):
    client = lab.client(lab.qa_manager)
    client.get("/account/codes/")
    totp = pyotp.TOTP(client.session["new_totp_secret"])
    assert client.post("/account/codes/", {"password": PASSWORD, "code": "abcdef"}).status_code == 422
    assert client.post("/account/codes/", {"password": PASSWORD, "code": totp.now()}).status_code == 302
    following = totp.at(time.time() + 30)
    assert [sign_in(lab, code) for code in ("", totp.at(0), following, following)] == [200, 200, 302, 200]
    credentials = {"username": "qa", "password": PASSWORD}
    assert lab.client(None).post("/api/v1/tokens/", credentials, "application/json").status_code == 400
    assert totp.secret not in str(list(AuditEntry.objects.values()))
    values = {"username": "qa", "is_active": "on", "is_qa_manager": "on", "codes_off": "on"}
    lab.client(lab.administrator).post(f"/users/{lab.qa_manager.pk}/", values)
    assert sign_in(lab) == 302


def test_wrong_codes_count_towards_the_lock_out(lab):
    totp = pyotp.TOTP(pyotp.random_base32())
    User.objects.get(username="qa").store({"totp_secret": totp.secret})
    assert [sign_in(lab, "x") for _ in range(10)] == [200] * 9 + [429]
    assert sign_in(lab, totp.now()) == 429


def test_the_public_page_limits_size_and_rate(lab, monkeypatch):
    report = lab.approve(lab.submit(lab.measured()))
    SignedPdf.objects.create(report=report, sha256=blobs.put(b"%PDF"), signer="", self_signed=True)
    cache.clear()
    client, now = lab.client(None), time.time()
    monkeypatch.setattr(time, "time", lambda: now)
    assert client.post(f"/v/{report.token}/", CONTENT_LENGTH=str(65 * 2**20)).status_code == 413
    assert [client.get("/v/guess/").status_code for _ in range(31)] == [404] * 30 + [429]
    assert client.get(f"/v/{report.token}/", REMOTE_ADDR="127.0.0.2").status_code == 200
    cache.clear()


def test_pages_allow_no_inline_code(lab):
    policy = lab.client(None).get("/sign-in/")["Content-Security-Policy"]
    assert ("default-src 'none'" in policy, "script-src 'self'" in policy, "unsafe" in policy) == (
        True,
        True,
        False,
    )


def test_the_deployment_check_is_clean_behind_tls(tmp_path):
    command = [EMCLAB, "manage", "check", "--deploy", "--fail-level", "WARNING"]
    done = subprocess.run(
        command, env=environment(tmp_path, EMCLAB_BEHIND_TLS="1"), capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")

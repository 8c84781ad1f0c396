import email.policy
import re
import socket
from email import message_from_bytes

import pytest
from aiosmtpd.controller import Controller

from emclab.accounts import administration
from emclab.accounts.models import User
from emclab.jobs.models import Task
from emclab.notices.models import Notice
from verdicts import review


@pytest.fixture
def inbox(lab, settings):
    """Gives what a real SMTP server has received since it was last asked."""
    received = []

    class Sink:
        async def handle_DATA(self, server, session, envelope):
            received.append(message_from_bytes(envelope.content, policy=email.policy.default))
            return "250 OK"

    def read():
        received.clear()
        lab.work(Task.MAIL)
        return list(received)

    with socket.create_server(("127.0.0.1", 0)) as free:
        settings.EMAIL_HOST, settings.EMAIL_PORT = free.getsockname()
    settings.EMCLAB_SENDS_MAIL, settings.EMAIL_BACKEND = True, "django.core.mail.backends.smtp.EmailBackend"
    for user in User.objects.all():
        administration.save_user(lab.administrator, user, {"email": f"{user.username}@lab.example"})
    server = Controller(Sink(), settings.EMAIL_HOST, settings.EMAIL_PORT, server_hostname="localhost")
    server.start()
    yield read
    server.stop()


def set_password(lab, text):
    client = lab.client(None)
    page = client.get(re.search(r"https://lab\.example(/password/[\w/-]+)", text)[1], follow=True)
    chosen = dict.fromkeys(["new_password1", "new_password2"], "chosen-by-the-customer")
    return client.post(page.request["PATH_INFO"], chosen).status_code == 302


def test_returns_reviews_and_reports_are_announced(lab, inbox):
    session = lab.submit(lab.measured(model="R48\nBcc: other@lab.example"))
    due = inbox()
    assert {mail["To"] for mail in due} == {"qa@lab.example", "both@lab.example"}
    assert (due[0]["Bcc"], "R48 Bcc: other" in due[0]["Subject"]) == (None, True)
    review.send_back(lab.qa_manager, session, "Check the load")
    (returned,) = inbox()
    assert (returned["To"], "Check the load" in returned.get_content()) == ("technician@lab.example", True)
    administration.save_user(lab.administrator, lab.owner, {"language": "zh-hans"})
    report = lab.issue(session)
    issued = inbox()[-1]
    assert (issued["To"], report.number in issued["Subject"], "报告" in issued["Subject"]) == (
        "owner@lab.example",
        True,
        True,
    )


def test_an_invitation_and_a_reset_each_work_once(lab, inbox):
    values = {"username": "new", "email": "new@lab.example", "customer": lab.customer}
    invited = administration.save_user(lab.administrator, None, values)
    lab.client(lab.administrator).post(f"/users/{invited.pk}/invite/", {"mail": ""})
    for who in ("new@lab.example", "new", "nobody"):
        assert lab.client(None).post("/password/", {"who": who}).status_code == 302
    invitation, reset = (mail.get_content() for mail in inbox())
    assert [set_password(lab, text) for text in (reset, reset, invitation)] == [True, False, False]
    assert User.objects.get(username="new").check_password("chosen-by-the-customer")


def test_with_no_mail_server_the_administrator_gets_a_link(lab):
    assert "Ask its administrator" in lab.client(None).get("/password/").text
    assert set_password(
        lab, lab.client(lab.administrator).post(f"/users/{lab.owner.pk}/invite/", {"show": ""}).text
    )
    assert not Notice.objects.exists()

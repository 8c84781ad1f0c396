import re
import socket
import subprocess

from emclab.kinds.registry import KINDS
from tests.pdfs import signature_of, text_of
from tests.running import EMCLAB, Server, Visitor, chromium, environment


def test_the_demo_report_is_signed_labelled_and_apart_from_real_data(tmp_path):
    real_lab = environment(
        tmp_path, DATABASE_URL=f"sqlite:///{tmp_path}/real.sqlite3", EMCLAB_SIGNING_KEY="absent"
    )
    subprocess.run(
        [EMCLAB, "demo", "--report", "out.pdf"], env=real_lab, cwd=tmp_path, check=True, timeout=200
    )
    assert [path.name for path in tmp_path.iterdir()] == ["out.pdf"]
    pdf = (tmp_path / "out.pdf").read_bytes()
    assert "Signature is Valid" in signature_of(pdf, tmp_path)
    for kind in KINDS.values():
        assert re.search(rf"\d+\. {kind.title}", text_of(pdf))
    assert "The whole standard" in text_of(pdf, "-l", "1")
    assert "Conclusion Pass" in text_of(pdf, "-l", "1")
    assert "generated: nothing was measured" in text_of(pdf, "-l", "1")


def test_the_demo_has_each_role_and_each_state(tmp_path):
    with Server(tmp_path, "demo") as server, chromium() as browser:
        accounts = re.findall(r"^([a-z_]+) +(\S{16})$", server.output, re.MULTILINE)
        people = {name: Visitor(browser, server.url).sign_in(name, password) for name, password in accounts}
        assert set(people) == {"technician", "qa_manager", "administrator", "customer"}
        for text in ("Draft", "In review", "Approved", "Issued", "Pass", "Fail", "Incomplete"):
            people["technician"].sees(text, "main table")
        people["customer"].sees("Download PDF")
        people["administrator"].sees("New user")
        qa = people["qa_manager"]
        qa.page.goto("/sessions/?state=approved")
        qa.follow("S0")
        qa.send("Try again")
        qa.sees("Issued", "#state")


def test_a_port_in_use_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        done = subprocess.run(
            [EMCLAB, "serve", "--port", port], env=environment(tmp_path), capture_output=True, text=True
        )
    assert (done.returncode, done.stderr.split(":")[0]) == (1, "Cannot listen on 127.0.0.1")

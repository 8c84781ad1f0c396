import socket
import subprocess

from django.utils import translation
from django.utils.translation import gettext as _

from emclab.kinds.registry import KINDS
from measurements.models import whole_standard
from tests.pdfs import signature_of, text_of
from tests.running import EMCLAB, environment


def test_the_demo_report_is_signed_labelled_and_apart_from_real_data(tmp_path):
    real_lab = environment(
        tmp_path, DATABASE_URL=f"sqlite:///{tmp_path}/real.sqlite3", EMCLAB_SIGNING_KEY="absent"
    )
    subprocess.run(
        [EMCLAB, "demo", "--report", "out.pdf", "--language", "zh-hans"],
        env=real_lab,
        cwd=tmp_path,
        check=True,
        timeout=200,
    )
    assert [path.name for path in tmp_path.iterdir()] == ["out.pdf"]
    pdf = (tmp_path / "out.pdf").read_bytes()
    assert "Signature is Valid" in signature_of(pdf, tmp_path)
    text = text_of(pdf).replace(" ", "")
    with translation.override("zh-hans"):
        for expected in [
            *(KINDS[name].title for name in whole_standard()),
            _("The whole standard"),
            _("Demo: all data is generated"),
        ]:
            assert str(expected).replace(" ", "") in text
        assert str(_("Deviations from the method") + _("None.")) in text
        assert str(_("Conclusion") + _("Pass")) in text
    assert "Pass" not in text


def test_a_port_in_use_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        done = subprocess.run(
            [EMCLAB, "serve", "--port", port], env=environment(tmp_path), capture_output=True, text=True
        )
    assert (done.returncode, done.stderr.split(":")[0]) == (1, "Cannot listen on 127.0.0.1")

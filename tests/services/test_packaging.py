"""Installs into an empty environment, far from the checkout."""

import subprocess
import sys

import pytest
import requests

from tests.pdfs import signature_of, text_of
from tests.running import Server, environment
from tests.source import ROOT


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_emclab_has_its_templates_static_files_and_translations(source, tmp_path, monkeypatch):
    def run(*command):
        subprocess.run(command, cwd=tmp_path, env=environment(tmp_path, PYTHONPATH=""), check=True)

    programs = tmp_path / "venv/bin"
    run(sys.executable, "-m", "venv", "venv")
    package = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        run("git", "clone", "--quiet", ROOT, "source")
        run(programs / "pip", "wheel", "--quiet", "--no-deps", "./source")
        (package,) = tmp_path.glob("*.whl")
    run(
        programs / "pip",
        "install",
        "--quiet",
        "--no-compile",
        "--constraint",
        ROOT / "requirements.txt",
        package,
    )
    run(programs / "emclab", "demo", "--report", "out.pdf", "--language", "zh-hans")
    pdf = (tmp_path / "out.pdf").read_bytes()
    assert ("合格" in text_of(pdf), "Signature is Valid" in signature_of(pdf, tmp_path)) == (True, True)
    run(programs / "emclab", "validate")
    monkeypatch.setattr("tests.running.EMCLAB", programs / "emclab")
    with Server(tmp_path) as server:
        for path in ("sign-in/", "static/site/site.css", "static/uplot/uPlot.iife.js"):
            assert requests.get(f"{server.url}/{path}", timeout=30).ok

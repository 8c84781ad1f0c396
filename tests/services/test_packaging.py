"""Installs into an empty environment, far from the checkout."""

import re
import shutil
import subprocess
import sys
import zipfile

import pytest
import requests

from tests.pdfs import signature_of, text_of
from tests.running import Server, environment
from tests.source import PACKAGES, ROOT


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
    run(programs / "python", "-m", "emclab.labsite.cli", "--version")
    (site_packages,) = tmp_path.glob("venv/lib/*/site-packages")
    assert [name for name in ("templates", "static", "tests") if (site_packages / name).exists()] == []
    monkeypatch.setattr("tests.running.EMCLAB", programs / "emclab")
    with Server(tmp_path) as server:
        for path in ("sign-in/", "static/site/site.css", "static/uplot/uPlot.iife.js"):
            assert requests.get(f"{server.url}/{path}", timeout=30).ok


def test_what_the_dockerfile_copies_builds_a_whole_wheel(tmp_path):
    source = tmp_path / "source"
    source.mkdir()
    admitted = re.findall(r"^!(.+)$", (ROOT / ".dockerignore").read_text(), re.MULTILINE)
    for names in re.findall(r"^COPY (.+) /source", (ROOT / "Dockerfile").read_text(), re.MULTILINE):
        for name in set(names.split()) & set(admitted):
            copy = shutil.copytree if (ROOT / name).is_dir() else shutil.copy
            copy(ROOT / name, source / name)
    subprocess.run(
        [sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", source], cwd=tmp_path, check=True
    )

    tracked = subprocess.check_output(
        ["git", "ls-files", *PACKAGES, "templates", "static"], cwd=ROOT, text=True
    )
    expected = {re.sub("^(templates|static)/", r"emclab/\1/", name) for name in tracked.split()}
    (wheel,) = tmp_path.glob("*.whl")
    assert {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name} == expected

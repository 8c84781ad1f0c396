"""Programs that were written against a released version use its import paths."""

import inspect
import subprocess
import sys
from importlib import import_module

import pytest
import requests

from emclab.moved import MOVED_MODULES, present_name
from emclab.renamed import with_released_parameters
from tests.running import environment
from tests.services.servers import free_port, wait_for
from tests.source import PACKAGES, ROOT

APPS = ("labsite", "measurements", "reports", "verdicts")
OLD_SETTINGS = {"DJANGO_SETTINGS_MODULE": "emclab.labsite.settings"}


def python(folder, *arguments):
    variables = environment(folder, **OLD_SETTINGS)
    return subprocess.check_output([sys.executable, *arguments], cwd=folder, env=variables, text=True)


@pytest.mark.parametrize(("old", "new"), MOVED_MODULES.items())
def test_an_old_path_is_the_same_module(old, new):
    released = f"emclab.{old}" if old.startswith(APPS) else old
    assert import_module(released) is import_module(new)
    assert import_module(released).__name__ == import_module(released).__spec__.name == new


def test_a_package_takes_its_modules_along():
    from emclab.measurements import entering
    from emclab.measurements.models.test import Test

    assert entering is import_module("measurements.data_entry")
    assert Test is import_module("measurements.models").Test


def test_a_module_that_never_existed_is_not_found():
    with pytest.raises(ModuleNotFoundError, match="nonsense"):
        import_module("emclab.reports.nonsense")
    assert present_name("numpy.fft") == "numpy.fft"


def test_python_runs_a_module_by_its_old_name(tmp_path):
    assert python(tmp_path, "-m", "emclab.labsite.cli", "--version").startswith("emclab ")


def test_celery_finds_its_old_target_and_settings(tmp_path):
    report = python(tmp_path, "-m", "celery", "--app", "emclab.labsite.celery", "report")
    assert "emclab.sweep" in report


def test_gunicorn_serves_its_old_target_and_settings(tmp_path):
    address = f"127.0.0.1:{free_port()}"
    command = [sys.executable, "-m", "gunicorn", "emclab.labsite.wsgi", "--no-control-socket", "-b", address]
    with subprocess.Popen(command, cwd=tmp_path, env=environment(tmp_path, **OLD_SETTINGS)) as server:
        try:
            assert wait_for(lambda: stylesheet_at(address))
        finally:
            server.terminate()


def stylesheet_at(address):
    try:
        return requests.get(f"http://{address}/static/site/site.css", timeout=30).ok
    except requests.ConnectionError:
        return False


def test_only_the_table_and_released_migrations_use_an_old_path():
    users = set()
    for package in PACKAGES:
        for path in (ROOT / package).rglob("*.py"):
            text = path.read_text().replace(" import ", ".")
            if any(f"{old}{end}" in text for old in MOVED_MODULES for end in '.,"\n'):
                users.add(str(path.relative_to(ROOT)))
    assert users == {
        "emclab/moved.py",
        "measurements/migrations/0001_initial.py",
        "reports/migrations/0001_initial.py",
    }


def test_a_renamed_function_takes_its_released_keywords():
    def ratio(top, bottom=2):
        return top / bottom

    released = with_released_parameters(ratio, numerator="top")
    assert (released(numerator=6), released(6, bottom=3)) == (3, 2)
    assert str(inspect.signature(released)) == "(numerator, bottom=2)"

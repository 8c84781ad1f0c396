"""Nothing outside `kinds` knows a particular kind of test."""

import re
import subprocess
import sys
from pathlib import Path

from emclab.kinds.registry import KINDS
from tests.source import ROOT

APPS = ("measurements", "verdicts", "reports", "emclab/equipment", "emclab/limits", "emclab/web")


def test_a_kind_declared_in_one_file_reaches_a_signed_pdf():
    job = Path(__file__).with_name("job.py")
    command = [sys.executable, "-m", "pytest", "-p", "tests.kinds.new_kind.insulation", job]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert "1 passed" in done.stdout, done.stdout + done.stderr


def test_no_app_names_a_kind_or_one_of_its_tables():
    names = set(KINDS)
    for kind in KINDS.values():
        names.update(table.name for table in kind.tables)
    # These also mean something else: a field of the EUT, any kind's captures, the parts of a report.
    names -= {"phases", "captures", "sections"}
    naming = re.compile(f"""["']({"|".join(names)})["']""")
    sources = list((ROOT / "templates").rglob("*.html"))
    for app in APPS:
        sources += [path for path in (ROOT / app).rglob("*.py") if "migrations" not in path.parts]
    assert [(path.name, named) for path in sources for named in naming.findall(path.read_text())] == []

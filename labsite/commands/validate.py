"""`emclab validate`: runs the known-answer cases, and writes the software validation record."""

import json
import platform
import sys
from argparse import Namespace
from datetime import UTC, datetime
from importlib.metadata import version

from django.template import Context, Engine
from django.utils import translation
from weasyprint import HTML

import emclab
from emclab.folders import TEMPLATES_DIR
from emclab.kinds.registry import KINDS
from emclab.kinds.schema import Json
from labsite.offline import start_translations
from labsite.processes import CannotRun
from labsite.validation import cases
from labsite.validation.trials import try_cases


def _text(values: Json) -> str:
    return json.dumps(values).replace('"', "")[1:-1]


def _given(case: cases.Case) -> str:
    files = [f"{name}: {file.description}" for name, file in case.files.items()]
    return "; ".join([_text(case.given), *files])


def run(options: Namespace) -> int:
    start_translations()
    try:
        trials = try_cases(cases.CASES)
    except CannotRun as error:
        print(error, file=sys.stderr)
        return 2
    failed = [trial for trial in trials if not trial.holds]
    context = {
        "software": [
            f"emclab {emclab.__version__}",
            f"Python {platform.python_version()}",
            *(f"{name} {version(name)}" for name in ("numpy", "scipy")),
        ],
        "machine": platform.platform(),
        "rules": ", ".join(f"{kind.name} {kind.rules_version}" for kind in KINDS.values()),
        "at": datetime.now(UTC).strftime("%Y-%m-%d %H:%M UTC"),
        "bases": {name: _text(base) for name, base in cases.BASES.items()},
        "rows": [
            (trial, _given(trial.case), _text(trial.case.expected), _text(trial.obtained)) for trial in trials
        ],
        "agreeing": len(trials) - len(failed),
        "failed": failed,
    }
    engine = Engine([str(TEMPLATES_DIR)], builtins=["django.templatetags.i18n"])
    with translation.override(options.language):
        html = engine.get_template("labsite/validation.html").render(Context(context))
    try:
        HTML(string=html).write_pdf(options.file, pdf_variant="pdf/a-3b")
    except OSError as error:
        print(f"Cannot write {options.file}: {error.strerror}.", file=sys.stderr)
        return 2
    for trial in failed:
        print(f"{trial.case.clause}: expected {trial.case.expected}, obtained {trial.obtained}")
    print(f"{len(trials) - len(failed)} of {len(trials)} cases agree. The record is {options.file}")
    return 1 if failed else 0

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
from labsite.validation.trials import Trial, try_cases


def run(options: Namespace) -> int:
    start_translations()
    try:
        trials = try_cases(cases.CASES)
    except CannotRun as error:
        print(error, file=sys.stderr)
        return 2
    failed_trials = [trial for trial in trials if not trial.holds]
    html = _render_record(trials, failed_trials, options.language)
    try:
        HTML(string=html).write_pdf(options.file, pdf_variant="pdf/a-3b")
    except OSError as error:
        print(f"Cannot write {options.file}: {error.strerror}.", file=sys.stderr)
        return 2
    for trial in failed_trials:
        print(f"{trial.case.clause}: expected {trial.case.expected}, obtained {trial.obtained}")
    print(f"{len(trials) - len(failed_trials)} of {len(trials)} cases agree. The record is {options.file}")
    return 1 if failed_trials else 0


def _render_record(trials: list[Trial], failed_trials: list[Trial], language: str) -> str:
    rows = [
        (trial, _describe_input(trial.case), _as_text(trial.case.expected), _as_text(trial.obtained))
        for trial in trials
    ]
    context = {
        "software": [
            f"emclab {emclab.__version__}",
            f"Python {platform.python_version()}",
            f"numpy {version('numpy')}",
            f"scipy {version('scipy')}",
        ],
        "machine": platform.platform(),
        "rules": ", ".join(f"{kind.name} {kind.rules_version}" for kind in KINDS.values()),
        "at": datetime.now(UTC).strftime("%Y-%m-%d %H:%M UTC"),
        "bases": {name: _as_text(base) for name, base in cases.BASES.items()},
        "rows": rows,
        "agreeing": len(trials) - len(failed_trials),
        "failed": failed_trials,
    }
    engine = Engine([str(TEMPLATES_DIR)], builtins=["django.templatetags.i18n"])
    with translation.override(language):
        return engine.get_template("labsite/validation.html").render(Context(context))


def _describe_input(case: cases.Case) -> str:
    files = [f"{name}: {file.description}" for name, file in case.files.items()]
    return "; ".join([_as_text(case.given), *files])


def _as_text(values: Json) -> str:
    """Return the values as JSON without its quotation marks and outer braces."""
    return json.dumps(values).replace('"', "").removeprefix("{").removesuffix("}")

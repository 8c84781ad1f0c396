"""The result tables of an immunity test."""

from collections.abc import Callable, Sequence

from django.utils.translation import gettext as _

from emclab.kinds.fields import Declared, declared
from emclab.kinds.immunity.reasons import CUSTOMER, WORDING
from emclab.kinds.immunity.rows import Observations
from emclab.kinds.immunity.terms import CRITERIA, TERMS
from emclab.kinds.presentation import Column, ResultRow, ResultTable
from emclab.kinds.schema import Json, Part
from emclab.kinds.wording import NO_VALUE, sentence, shown
from emclab.standards.findings import Verdict

# The fields of a run that say what the EUT did. The others say what was done to it.
_OUTCOME_FIELDS = (
    *(f"observed.{name}" for name in Observations.model_fields),
    "noise_mv",
    "fluctuation_percent",
    "function_lost_s",
    "remark",
)


def result_tables(run: type[Part], result: Json) -> list[ResultTable]:
    """Return the tables of requirements and of runs that have any rows. `run` is the model of one run."""
    tables = [_requirements_table(_("Requirements of Table 9"), result["findings"])]
    for further in result["further"]:
        tables.append(_requirements_table(str(WORDING[CUSTOMER]), further["findings"]))
    tables += _run_tables(run, result["runs"])
    return [table for table in tables if table.rows]


def _requirements_table(title: str, findings: Sequence[Json]) -> ResultTable:
    headings = [_("Level"), _("Required criterion"), _("Achieved criterion"), _("Run")]
    rows = []
    for finding in findings:
        if "required_level" in finding:
            cells = [
                sentence("{stress}", finding, TERMS, WORDING),
                finding["required_criterion"],
                shown("achieved_criterion", finding["achieved_criterion"], TERMS),
                shown("run", finding.get("runs") or finding["run"]),
            ]
            rows.append(ResultRow(cells, Verdict(finding["verdict"])))
    return ResultTable(title, [Column(heading) for heading in headings], rows)


def _run_tables(run_model: type[Part], runs: Sequence[Json]) -> list[ResultTable]:
    """Return a table of the procedure and one of the outcome, with the fields that some run states."""
    procedure_fields = []
    outcome_fields = []
    for field in declared(run_model):
        if all(field.value_in(run) is None for run in runs):
            continue
        if field.name in _OUTCOME_FIELDS:
            outcome_fields.append(field)
        else:
            procedure_fields.append(field)
    return [
        _run_table(_("Runs"), runs, procedure_fields, _("Breaches"), _breaches_cell),
        _run_table(_("What the unit did"), runs, outcome_fields, _("Achieved criterion"), _criterion_cell),
    ]


def _run_table(
    title: str,
    runs: Sequence[Json],
    fields: Sequence[Declared],
    last_heading: str,
    last_cell: Callable[[Json], str],
) -> ResultTable:
    field_columns = [Column(str(field.label.text)) for field in fields]
    rows = []
    for number, run in enumerate(runs, 1):
        field_cells = [field.shown(run, {}) for field in fields]
        rows.append(ResultRow([str(number), *field_cells, last_cell(run)]))
    return ResultTable(title, [Column(_("Run")), *field_columns, Column(last_heading)], rows)


def _breaches_cell(run: Json) -> str:
    sentences = [sentence(WORDING[breach["fault"]], breach, TERMS) for breach in run["breaches"]]
    return " ".join(sentences) or NO_VALUE


def _criterion_cell(run: Json) -> str:
    return str(CRITERIA[run["achieved_criterion"]])

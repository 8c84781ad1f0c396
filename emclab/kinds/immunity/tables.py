"""The result tables of an immunity test."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from emclab.kinds.fields import declared
from emclab.kinds.immunity.reasons import CUSTOMER, WORDING
from emclab.kinds.immunity.rows import Observations
from emclab.kinds.immunity.terms import CRITERIA, TERMS
from emclab.kinds.presentation import Column, ResultRow, ResultTable
from emclab.kinds.schema import Json, Part
from emclab.kinds.wording import NO_VALUE, sentence, shown
from emclab.standards.findings import Verdict


def result_tables(run: type[Part], result: Json) -> list[ResultTable]:
    tables = [_requirements(_("Requirements of Table 9"), result["findings"])]
    tables += [_requirements(str(WORDING[CUSTOMER]), further["findings"]) for further in result["further"]]
    return [table for table in [*tables, *_runs(run, result["runs"])] if table.rows]


def _requirements(title: str, findings: Sequence[Json]) -> ResultTable:
    columns = [_("Level"), _("Required criterion"), _("Achieved criterion"), _("Run")]
    rows = [
        ResultRow(
            [
                sentence("{stress}", finding, TERMS, WORDING),
                finding["required_criterion"],
                shown("achieved_criterion", finding["achieved_criterion"], TERMS),
                shown("run", finding.get("runs") or finding["run"]),
            ],
            Verdict(finding["verdict"]),
        )
        for finding in findings
        if "required_level" in finding
    ]
    return ResultTable(title, [Column(heading) for heading in columns], rows)


def _runs(run: type[Part], runs: Sequence[Json]) -> list[ResultTable]:
    used = [field for field in declared(run) if any(field.value_in(row) is not None for row in runs)]
    seen = [f"observed.{name}" for name in Observations.model_fields]
    seen += ["noise_mv", "fluctuation_percent", "function_lost_s", "remark"]

    def table(title: str, outcome: bool, heading: str, last: Sequence[str]) -> ResultTable:
        fields = [field for field in used if (field.name in seen) == outcome]
        columns = [Column(_("Run")), *(Column(str(field.label.text)) for field in fields), Column(heading)]
        rows = [
            ResultRow([str(index + 1), *(field.shown(row, {}) for field in fields), last[index]])
            for index, row in enumerate(runs)
        ]
        return ResultTable(title, columns, rows)

    breaches = [
        " ".join(sentence(WORDING[breach["fault"]], breach, TERMS) for breach in row["breaches"]) or NO_VALUE
        for row in runs
    ]
    criteria = [str(CRITERIA[row["achieved_criterion"]]) for row in runs]
    return [
        table(_("Runs"), False, _("Breaches"), breaches),
        table(_("What the unit did"), True, _("Achieved criterion"), criteria),
    ]

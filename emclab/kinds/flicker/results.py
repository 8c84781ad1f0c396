"""The result table and the chart of a flicker test."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from emclab.kinds.flicker.reasons import QUANTITIES
from emclab.kinds.presentation import Chart, Column, ResultRow, ResultTable, Series
from emclab.kinds.schema import Json
from emclab.kinds.wording import sentence, shown
from emclab.standards.findings import Verdict
from emclab.standards.ydt983.flicker import LIMITS, PST_IN_PLT


def result_tables(result: Json) -> list[ResultTable]:
    if result.get("unjudged"):
        return [_unjudged_table(result["unjudged"])]
    rows = [
        ResultRow(
            [
                sentence(QUANTITIES[finding["quantity"]], finding, {}),
                *(shown(name, finding.get(name)) for name in ("value_text", "limit_value")),
            ],
            Verdict(finding["verdict"]),
        )
        for finding in result["findings"]
        if "quantity" in finding
    ]
    columns = [Column(_("Quantity")), Column(_("Measured"), True), Column(_("Limit"), True)]
    return [ResultTable(_("Voltage fluctuation and flicker"), columns, rows)] if rows else []


def _unjudged_table(measured: Sequence[Json]) -> ResultTable:
    """What was measured on equipment that the limits do not apply to."""
    rows = [
        ResultRow([sentence(QUANTITIES[values["quantity"]], values, {}), shown("", values["value"])])
        for values in measured
    ]
    columns = [Column(_("Quantity")), Column(_("Measured"), True)]
    caption = _("The highest values measured. They are not judged, since the limits apply up to 16 A.")
    return ResultTable(_("Voltage fluctuation and flicker, not judged"), columns, rows, caption)


def charts(result: Json, plot: Json) -> list[Chart]:
    pst = plot.get("pst")
    if not pst:
        return []
    ends = (0.5, max(len(pst), PST_IN_PLT) + 0.5)
    series = [
        Series(_("Pst"), "bars", list(range(1, len(pst) + 1)), pst),
        Series(_("Pst limit"), "limit", ends, [LIMITS["pst"]] * 2),
        Series(_("Plt limit, for the cubic mean of 12"), "second_limit", ends, [LIMITS["plt"]] * 2),
    ]
    return [Chart(_("Short-term flicker"), _("Period of 10 min"), _("Pst"), ends, series)]

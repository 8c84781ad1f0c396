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
    """Return the table of each quantity against its limit or, for an exempt test, of the values alone."""
    if result.get("unjudged"):
        return [_unjudged_table(result["unjudged"])]
    rows = [_quantity_row(finding) for finding in result["findings"] if "quantity" in finding]
    if not rows:
        return []
    columns = [Column(_("Quantity")), Column(_("Measured"), numeric=True), Column(_("Limit"), numeric=True)]
    return [ResultTable(_("Voltage fluctuation and flicker"), columns, rows)]


def _quantity_row(finding: Json) -> ResultRow:
    cells = [
        _quantity_label(finding),
        shown("value_text", finding.get("value_text")),
        shown("limit_value", finding.get("limit_value")),
    ]
    return ResultRow(cells, Verdict(finding["verdict"]))


def _quantity_label(values: Json) -> str:
    return sentence(QUANTITIES[values["quantity"]], values, {})


def _unjudged_table(quantities: Sequence[Json]) -> ResultTable:
    """Return the table of what was measured on an EUT that the limits do not apply to."""
    rows = [ResultRow([_quantity_label(values), shown("", values["value"])]) for values in quantities]
    columns = [Column(_("Quantity")), Column(_("Measured"), numeric=True)]
    caption = _("The highest values measured. They are not judged, since the limits apply up to 16 A.")
    return ResultTable(_("Voltage fluctuation and flicker, not judged"), columns, rows, caption)


def charts(result: Json, plot: Json) -> list[Chart]:
    """Return a bar chart of Pst for each 10 min, over at least 2 h, if Pst is judged."""
    pst = plot.get("pst")
    if not pst:
        return []
    periods = list(range(1, len(pst) + 1))
    x_range = (0.5, max(len(pst), PST_IN_PLT) + 0.5)
    pst_limit, plt_limit = LIMITS["pst"], LIMITS["plt"]
    series = [
        Series(_("Pst"), "bars", periods, pst),
        Series(_("Pst limit"), "limit", x_range, [pst_limit, pst_limit]),
        Series(_("Plt limit, for the cubic mean of 12"), "second_limit", x_range, [plt_limit, plt_limit]),
    ]
    return [Chart(_("Short-term flicker"), _("Period of 10 min"), _("Pst"), x_range, series)]

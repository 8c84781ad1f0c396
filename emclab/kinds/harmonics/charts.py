"""The charts of a harmonic current test, in % of the limit."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from emclab.kinds.presentation import Band, Chart, Series, SeriesStyle
from emclab.kinds.schema import Json
from emclab.standards.comparisons import at_most
from emclab.standards.ydt983.harmonics import ALLOWED_FACTOR, ORDERS_WITH_ALLOWANCE, Reason

_ORDER_RANGE = (1, 41)


def charts(result: Json, plot: Json) -> list[Chart]:
    """Return for each phase its spectrum against the limits, and over time the orders that exceed theirs."""
    measured_findings = [finding for finding in result["findings"] if "current_a" in finding]
    phase_charts = []
    for phase in sorted({finding["phase"] for finding in measured_findings}):
        findings = [finding for finding in measured_findings if finding["phase"] == phase]
        phase_charts.append(_spectrum_chart(phase, findings, result["harmonic_class"]))
        records = [record for record in plot.get("records", ()) if record["phase"] == phase]
        if records:
            switching_s = records[0].get("switching_s", plot["switching_s"])
            phase_charts.append(_time_chart(phase, records, switching_s))
    return phase_charts


def _spectrum_chart(phase: str, findings: Sequence[Json], harmonic_class: str) -> Chart:
    """Return a bar for each order, in % of its limit.

    In amperes the limits span 50 to 1, and a failing high order cannot be seen.
    """
    series = [
        _order_series(_("Highest current"), "bars", findings),
        Series(_("Class {name} limit").format(name=harmonic_class), "limit", _ORDER_RANGE, (100, 100)),
    ]
    over_limit = [finding for finding in findings if not at_most(finding["percent_of_limit"], 100)]
    # These mark the orders that pass though they are over the limit.
    labels = {Reason.IGNORED: _("Ignored: below the threshold"), Reason.ALLOWED: _("Allowed transient")}
    for code, label in labels.items():
        marked_findings = [finding for finding in over_limit if finding["code"] == code]
        if marked_findings:
            series.append(_order_series(label, "points", marked_findings))
    title = _("Phase {phase}: harmonic currents").format(phase=phase)
    return Chart(title, _("Order"), _("Share of the limit (%)"), _ORDER_RANGE, series)


def _order_series(label: str, style: SeriesStyle, findings: Sequence[Json]) -> Series:
    orders = [finding["order"] for finding in findings]
    percents = [round(finding["percent_of_limit"], 2) for finding in findings]
    return Series(label, style, orders, percents)


def _time_chart(phase: str, records: Sequence[Json], switching_s: Sequence[Sequence[float]]) -> Chart:
    end_s = records[0]["x"][-1]
    range_s = (0, end_s)
    series = [
        Series(_("Order {order}").format(**record), "trace", record["x"], record["y"]) for record in records
    ]
    series.append(Series(_("Limit"), "limit", range_s, (100, 100)))
    if any(record["order"] in ORDERS_WITH_ALLOWANCE for record in records):
        most_percent = 100 * ALLOWED_FACTOR
        series.append(
            Series(_("Most for a transient"), "second_limit", range_s, [most_percent, most_percent])
        )
    bands = []
    for start_s, stop_s in switching_s:
        if start_s < end_s:
            bands.append(Band(_("After switching"), start_s, min(stop_s, end_s)))
    title = _("Phase {phase}: the worst orders over time").format(phase=phase)
    return Chart(title, _("Time (s)"), _("Share of the limit (%)"), range_s, series, bands=bands)

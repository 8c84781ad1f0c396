"""For each phase, its spectrum against the limits, and over time the orders that exceed their limit."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from emclab.kinds.presentation import Band, Chart, Series
from emclab.kinds.schema import Json
from emclab.standards.comparisons import at_most
from emclab.standards.ydt983.harmonics import ALLOWED_FACTOR, ORDERS_WITH_ALLOWANCE, Reason

_ORDER_RANGE = (1, 41)


def charts(result: Json, plot: Json) -> list[Chart]:
    measured = [finding for finding in result["findings"] if "current_a" in finding]
    made = []
    for phase in sorted({finding["phase"] for finding in measured}):
        findings = [finding for finding in measured if finding["phase"] == phase]
        made.append(_spectrum(phase, findings, result["harmonic_class"]))
        if records := [record for record in plot.get("records", ()) if record["phase"] == phase]:
            made.append(_over_time(phase, records, records[0].get("switching_s", plot["switching_s"])))
    return made


def _spectrum(phase: str, findings: Sequence[Json], harmonic_class: str) -> Chart:
    """In % of the limit: in amperes the limits span 50 to 1, and a failing high order cannot be seen."""
    over = [finding for finding in findings if not at_most(finding["percent_of_limit"], 100)]
    marked = [
        (
            _("Ignored: below the threshold"),
            [finding for finding in over if finding["code"] == Reason.IGNORED],
        ),
        (_("Allowed transient"), [finding for finding in over if finding["code"] == Reason.ALLOWED]),
    ]
    series = [
        Series(_("Highest current"), "bars", *_points(findings)),
        Series(_("Class {name} limit").format(name=harmonic_class), "limit", _ORDER_RANGE, (100, 100)),
        *(Series(label, "points", *_points(chosen)) for label, chosen in marked if chosen),
    ]
    title = _("Phase {phase}: harmonic currents").format(phase=phase)
    return Chart(title, _("Order"), _("Share of the limit (%)"), _ORDER_RANGE, series)


def _points(findings: Sequence[Json]) -> tuple[list[float], list[float]]:
    orders = [finding["order"] for finding in findings]
    return orders, [round(finding["percent_of_limit"], 2) for finding in findings]


def _over_time(phase: str, records: Sequence[Json], switching: Sequence[Sequence[float]]) -> Chart:
    ends = (0, records[0]["x"][-1])
    series = [
        Series(_("Order {order}").format(**record), "trace", record["x"], record["y"]) for record in records
    ]
    series.append(Series(_("Limit"), "limit", ends, (100, 100)))
    if any(record["order"] in ORDERS_WITH_ALLOWANCE for record in records):
        series.append(Series(_("Most for a transient"), "second_limit", ends, [100 * ALLOWED_FACTOR] * 2))
    bands = [
        Band(_("After switching"), start, min(stop, ends[1])) for start, stop in switching if start < ends[1]
    ]
    title = _("Phase {phase}: the worst orders over time").format(phase=phase)
    return Chart(title, _("Time (s)"), _("Share of the limit (%)"), ends, series, bands=bands)

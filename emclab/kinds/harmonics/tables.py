"""The result table of a harmonic current test: a row for each order, with the phases side by side."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from emclab.kinds.presentation import Column, ResultRow, ResultTable
from emclab.kinds.schema import Json
from emclab.kinds.wording import NO_VALUE, shown
from emclab.standards.comparisons import printed_pair
from emclab.standards.findings import Verdict, overall
from emclab.standards.ydt983.harmonics import Reason

_MARKS = {Reason.IGNORED: "†", Reason.ALLOWED: "*"}
_FAILURE_MARK = "!"
_FEWEST_DIGITS = 4


def result_tables(result: Json) -> list[ResultTable]:
    """Return the table of currents against their limits or, for an exempt test, of the currents alone."""
    findings = result["findings"]
    order_findings = [finding for finding in findings if "limit_a" in finding]
    if not order_findings:
        return _unjudged_tables(result.get("unjudged", ()))
    phases = sorted({finding["phase"] for finding in findings if "phase" in finding})
    columns = [Column(_("Order"), numeric=True), Column(_("Limit (A)"), numeric=True)]
    for phase in phases:
        columns.append(Column(_("{phase} (A)").format(phase=phase), numeric=True))
        # xgettext:no-python-format
        columns.append(Column(_("{phase} (% of limit)").format(phase=phase), numeric=True))
    orders = sorted({finding["order"] for finding in order_findings})
    rows = [_order_row(order, phases, findings) for order in orders]
    title = _("Harmonic currents, class {harmonic_class}").format(**result)
    return [ResultTable(title, columns, rows, _caption(result, order_findings))]


def _unjudged_tables(spectra: Sequence[Json]) -> list[ResultTable]:
    """Return the table of what was measured on an EUT that the limits do not apply to, if anything was."""
    if not spectra:
        return []
    columns = [Column(_("Order"), numeric=True)]
    orders: set[str] = set()
    for spectrum in spectra:
        heading = _("{phase}, capture {capture} (A)") if spectrum["capture"] else _("{phase} (A)")
        columns.append(Column(heading.format(**spectrum), numeric=True))
        orders.update(spectrum["currents_a"])
    rows = []
    for order in sorted(orders, key=int):
        current_cells = [shown("", spectrum["currents_a"].get(order)) for spectrum in spectra]
        rows.append(ResultRow([order, *current_cells]))
    caption = _("The highest values measured. They are not judged, since the limits apply up to 16 A.")
    return [ResultTable(_("Harmonic currents, not judged"), columns, rows, caption)]


def _order_row(order: int, phases: Sequence[str], findings: Sequence[Json]) -> ResultRow:
    """Return an order's row. Its verdict also counts the phases on which the order is not measured."""
    finding_by_phase = {}
    gap_findings = []
    for finding in findings:
        if "limit_a" in finding and finding["order"] == order:
            finding_by_phase[finding["phase"]] = finding
        if finding["code"] == Reason.PHASE_MISSING or order in finding.get("orders", ()):
            gap_findings.append(finding)
    phase_findings = list(finding_by_phase.values())
    limit_a = phase_findings[0]["limit_a"]
    currents_a = [finding.get("current_a", 0) for finding in phase_findings]
    digits = _shared_digits(currents_a, limit_a)

    cells = [str(order), _limit_text(currents_a[0], limit_a, digits)]
    for phase in phases:
        cells += _phase_cells(finding_by_phase.get(phase, {}), limit_a, digits)
    verdict = overall(Verdict(finding["verdict"]) for finding in phase_findings + gap_findings)
    return ResultRow(cells, verdict)


def _shared_digits(currents_a: Sequence[float], limit_a: float) -> int:
    """Return the significant digits for a row. The phases share one printed limit, so all take the same."""
    digits = _FEWEST_DIGITS
    # `printed_pair` adds no digits beyond 12, so the limit's texts agree there at the latest.
    while len({_limit_text(current_a, limit_a, digits) for current_a in currents_a}) > 1:
        digits += 1
    return digits


def _limit_text(current_a: float, limit_a: float, digits: int) -> str:
    _current_text, limit_text = printed_pair(current_a, limit_a, digits)
    return limit_text


def _phase_cells(finding: Json, limit_a: float, digits: int) -> list[str]:
    """Return a phase's current, in A and with its mark, and that current in % of the limit."""
    if "current_a" not in finding:
        return [NO_VALUE, NO_VALUE]
    current_text, _limit = printed_pair(finding["current_a"], limit_a, digits)
    if finding["verdict"] == Verdict.FAIL:
        current_text = f"{_FAILURE_MARK} {current_text}"
    elif finding["code"] in _MARKS:
        current_text = f"{_MARKS[finding['code']]} {current_text}"

    percent = finding["percent_of_limit"]
    # With one decimal, so slight an excess could print as 100.0.
    if 100 < percent <= 100.1:
        percent_text, _hundred = printed_pair(percent, 100)
    else:
        percent_text = f"{percent:.1f}"
    return [current_text, percent_text]


def _caption(result: Json, order_findings: Sequence[Json]) -> str:
    codes = {finding["code"] for finding in order_findings}
    parts = [
        _("Phase {phase} draws {rms_a} A, with a fundamental of {fundamental_a} A.").format(**phase_load)
        for phase_load in result.get("drawn", ())
    ]
    if result["harmonic_class"] == "D":
        power = shown("active_power_w", result["active_power_w"])
        parts.append(_("The limits are for {power} W. Class D limits no even order.").format(power=power))
    if any(finding["verdict"] == Verdict.FAIL for finding in order_findings):
        parts.append(_("! Fails."))
    if Reason.ALLOWED in codes:
        parts.append(_("* The highest value of a transient that is allowed (6.3.2 c)."))
    if Reason.IGNORED in codes:
        threshold = shown("threshold_a", result["threshold_a"])
        parts.append(_("† Below {threshold} A, and so ignored (6.3.2).").format(threshold=threshold))
    return " ".join(parts)

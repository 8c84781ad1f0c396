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
_FAILS = "!"


def result_tables(result: Json) -> list[ResultTable]:
    judged = [finding for finding in result["findings"] if "limit_a" in finding]
    if not judged:
        return _unjudged_tables(result.get("unjudged", ()))
    phases = sorted({finding["phase"] for finding in result["findings"] if "phase" in finding})
    columns = [Column(_("Order"), True), Column(_("Limit (A)"), True)]
    for phase in phases:
        columns.append(Column(_("{phase} (A)").format(phase=phase), True))
        # xgettext:no-python-format
        columns.append(Column(_("{phase} (% of limit)").format(phase=phase), True))
    rows = [
        _row(order, phases, result["findings"]) for order in sorted({finding["order"] for finding in judged})
    ]
    title = _("Harmonic currents, class {harmonic_class}").format(**result)
    return [ResultTable(title, columns, rows, _caption(result, judged))]


def _unjudged_tables(spectra: Sequence[Json]) -> list[ResultTable]:
    """What was measured on equipment that the limits do not apply to."""
    if not spectra:
        return []
    columns = [Column(_("Order"), True)]
    for spectrum in spectra:
        heading = _("{phase}, capture {capture} (A)") if spectrum["capture"] else _("{phase} (A)")
        columns.append(Column(heading.format(**spectrum), True))
    orders = sorted({order for spectrum in spectra for order in spectrum["currents_a"]}, key=int)
    rows = [
        ResultRow([order, *(shown("", spectrum["currents_a"].get(order)) for spectrum in spectra)])
        for order in orders
    ]
    caption = _("The highest values measured. They are not judged, since the limits apply up to 16 A.")
    return [ResultTable(_("Harmonic currents, not judged"), columns, rows, caption)]


def _row(order: int, phases: Sequence[str], findings: Sequence[Json]) -> ResultRow:
    found = {
        finding["phase"]: finding
        for finding in findings
        if "limit_a" in finding and finding["order"] == order
    }
    limit = next(iter(found.values()))["limit_a"]
    currents = [finding.get("current_a", 0) for finding in found.values()]
    # The phases share one printed limit, so all take the digits that any of them needs.
    digits = next(
        n for n in range(4, 13) if len({printed_pair(current, limit, n)[1] for current in currents}) == 1
    )
    cells = [str(order), printed_pair(currents[0], limit, digits)[1]]
    for phase in phases:
        finding = found.get(phase, {})
        if "current_a" not in finding:
            cells += [NO_VALUE, NO_VALUE]
            continue
        mark = _FAILS if finding["verdict"] == Verdict.FAIL else _MARKS.get(finding["code"], "")
        percent = finding["percent_of_limit"]
        percent_text = (
            f"{percent:.1f}" if percent <= 100 or percent > 100.1 else printed_pair(percent, 100)[0]
        )
        cells += [f"{mark} {printed_pair(finding['current_a'], limit, digits)[0]}".strip(), percent_text]
    lacking = [
        finding
        for finding in findings
        if finding["code"] == Reason.PHASE_MISSING or order in finding.get("orders", ())
    ]
    return ResultRow(cells, overall(Verdict(finding["verdict"]) for finding in (*found.values(), *lacking)))


def _caption(result: Json, judged: Sequence[Json]) -> str:
    codes = {finding["code"] for finding in judged}
    parts = [
        _("Phase {phase} draws {rms_a} A, with a fundamental of {fundamental_a} A.").format(**drawn)
        for drawn in result.get("drawn", ())
    ]
    if result["harmonic_class"] == "D":
        power = shown("active_power_w", result["active_power_w"])
        parts.append(_("The limits are for {power} W. Class D limits no even order.").format(power=power))
    if any(finding["verdict"] == Verdict.FAIL for finding in judged):
        parts.append(_("! Fails."))
    if Reason.ALLOWED in codes:
        parts.append(_("* The highest value of a transient that is allowed (6.3.2 c)."))
    if Reason.IGNORED in codes:
        threshold = shown("threshold_a", result["threshold_a"])
        parts.append(_("† Below {threshold} A, and so ignored (6.3.2).").format(threshold=threshold))
    return " ".join(parts)

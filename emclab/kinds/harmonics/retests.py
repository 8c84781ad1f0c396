"""A retest of harmonics must measure what failed, and say so if it passes on easier terms."""

from collections.abc import Mapping, Sequence
from enum import StrEnum

from django.utils.translation import gettext_lazy as _

from emclab.kinds.capture_findings import figure
from emclab.kinds.harmonics.documents import FailedOrder, HarmonicsDocument
from emclab.kinds.harmonics.sources import Source
from emclab.kinds.schema import Json, Text
from emclab.standards.comparisons import at_least, at_most
from emclab.standards.findings import Deviation, Finding, Note, Verdict
from emclab.standards.ydt983.harmonics import WINDOW_S, Reason

_CLAUSE = "6.3.2"
# Two records that are meant to be alike differ a little in length.
_LEAST_RECORD_SHARE = 0.9


class Code(StrEnum):
    ORDER_MISSING = "retest_order_missing"
    NOT_JUDGED = "retest_order_not_judged"
    LOOSER = "retest_looser_limit"
    SHORTER = "retest_shorter_record"


WORDING: Mapping[str, Text] = {
    Code.ORDER_MISSING: _("Phase {phase}: orders {orders} failed before. Measure them in this retest."),
    Code.NOT_JUDGED: _("Phase {phase}: orders {orders} failed before, and this retest does not judge them."),
    Code.LOOSER: _(
        "Phase {phase}: orders {orders} are still over the limits that they failed before. They pass because "
        "the class, the power or the rated current has changed."
    ),
    Code.SHORTER: _(
        "Phase {phase}: orders {orders} failed before in a record of {record_s} s. This retest has a shorter "
        "record of them, or a single value."
    ),
}


def retest_facts(results: Sequence[Json]) -> Json:
    """Return each order that failed, with the lowest limit and the longest record of its failures."""
    failures: dict[tuple[str, int], Json] = {}
    for result in results:
        for finding in result.get("findings", ()):
            if finding["verdict"] != Verdict.FAIL:
                continue
            phase, order = finding["phase"], finding["order"]
            # A current that failed was not ignored, whatever the rated current's threshold is.
            threshold_a = min(result["threshold_a"], finding["current_a"])
            if (phase, order) not in failures:
                failures[phase, order] = {
                    "phase": phase,
                    "order": order,
                    "limit_a": finding["limit_a"],
                    "threshold_a": threshold_a,
                    "record_s": 0,
                }
            failure = failures[phase, order]
            failure["limit_a"] = min(failure["limit_a"], finding["limit_a"])
            failure["threshold_a"] = min(failure["threshold_a"], threshold_a)
            failure["record_s"] = max(failure["record_s"], finding.get("record_s", 0))
    if not failures:
        return {}
    return {"failed_before": [failures[place] for place in sorted(failures)]}


def shortfalls(
    document: HarmonicsDocument, findings: Sequence[Finding], sources: Sequence[Source], *, is_exempt: bool
) -> tuple[list[Finding], list[Note]]:
    """Return what the retest leaves undone of each earlier failure, given the findings of its own orders."""
    finding_by_place = {}
    for finding in findings:
        if "limit_a" in finding.values:
            finding_by_place[finding.values["phase"], finding.values["order"]] = finding

    failures_by_shortfall: dict[tuple[str, Code], list[FailedOrder]] = {}
    for failure in document.failed_before:
        phase_sources = [source for source in sources if source.phase == failure.phase]
        phase_is_gone = bool(document.expected_phases) and failure.phase not in document.expected_phases
        code: Code | None
        if is_exempt or phase_is_gone:
            code = Code.NOT_JUDGED
        elif new_finding := finding_by_place.get((failure.phase, failure.order)):
            code = _easier_terms(failure, new_finding, phase_sources)
        elif any(failure.order in source.spectrum for source in phase_sources):
            code = Code.NOT_JUDGED
        else:
            code = Code.ORDER_MISSING
        if code:
            failures_by_shortfall.setdefault((failure.phase, code), []).append(failure)

    missing_orders: list[Finding] = []
    notes: list[Note] = []
    for (phase, code), failures in failures_by_shortfall.items():
        values: Json = {"phase": phase, "orders": [failure.order for failure in failures]}
        if code is Code.SHORTER:
            longest_record_s = max(failure.record_s for failure in failures)
            values["record_s"] = figure(float(longest_record_s), 6)
        if code is Code.ORDER_MISSING:
            missing_orders.append(Finding(Verdict.INCOMPLETE, _CLAUSE, code, values))
        else:
            notes.append(Deviation(_CLAUSE, code, values))
    return missing_orders, notes


def _easier_terms(failure: FailedOrder, finding: Finding, sources: Sequence[Source]) -> Code | None:
    """Return how an order that passes now had it easier than when it failed, or None if it did not."""
    if finding.verdict is not Verdict.PASS:
        return None
    if not _passes_earlier_limit(failure, finding):
        return Code.LOOSER
    needed_s = _LEAST_RECORD_SHARE * min(float(failure.record_s), WINDOW_S)
    longest_record_s = max(source.record_s(failure.order) for source in sources)
    if not at_least(longest_record_s, needed_s):
        return Code.SHORTER
    return None


def _passes_earlier_limit(failure: FailedOrder, finding: Finding) -> bool:
    """Return whether an order that passes now would also pass by the limit and threshold that it failed."""
    current_a = finding.values["current_a"]
    earlier_limit_a = float(failure.limit_a)
    if at_most(current_a, earlier_limit_a):
        return True
    if finding.code == Reason.ALLOWED:
        return at_most(finding.values["limit_a"], earlier_limit_a)
    if finding.code == Reason.IGNORED:
        return not at_least(current_a, float(failure.threshold_a))
    return False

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
    """Each order that failed, with the lowest limit and the longest record of its failures."""
    failed: dict[tuple[str, int], Json] = {}
    for result in results:
        for finding in result.get("findings", ()):
            if finding["verdict"] != Verdict.FAIL:
                continue
            place = {"phase": finding["phase"], "order": finding["order"]}
            # A current that failed was not ignored, whatever the rated current's threshold is.
            threshold_a = min(result["threshold_a"], finding["current_a"])
            first = place | {"limit_a": finding["limit_a"], "threshold_a": threshold_a, "record_s": 0}
            known = failed.setdefault((finding["phase"], finding["order"]), first)
            known["limit_a"] = min(known["limit_a"], finding["limit_a"])
            known["threshold_a"] = min(known["threshold_a"], threshold_a)
            known["record_s"] = max(known["record_s"], finding.get("record_s", 0))
    return {"failed_before": [failed[place] for place in sorted(failed)]} if failed else {}


def shortfalls(
    document: HarmonicsDocument, findings: Sequence[Finding], sources: Sequence[Source], *, is_exempt: bool
) -> tuple[list[Finding], list[Note]]:
    """What the retest leaves undone of each earlier failure, given the findings of its own orders."""
    judged = {
        (finding.values["phase"], finding.values["order"]): finding
        for finding in findings
        if "limit_a" in finding.values
    }
    lacking: dict[tuple[str, Code], list[FailedOrder]] = {}
    for failed in document.failed_before:
        own = [source for source in sources if source.phase == failed.phase]
        code: Code | None
        if is_exempt or (document.expected_phases and failed.phase not in document.expected_phases):
            code = Code.NOT_JUDGED
        elif finding := judged.get((failed.phase, failed.order)):
            code = _eased(failed, finding, own)
        elif any(failed.order in source.spectrum for source in own):
            code = Code.NOT_JUDGED
        else:
            code = Code.ORDER_MISSING
        if code:
            lacking.setdefault((failed.phase, code), []).append(failed)

    missing: list[Finding] = []
    notes: list[Note] = []
    for (phase, code), orders in lacking.items():
        values: Json = {"phase": phase, "orders": [failed.order for failed in orders]}
        if code is Code.SHORTER:
            values["record_s"] = figure(float(max(failed.record_s for failed in orders)), 6)
        if code is Code.ORDER_MISSING:
            missing.append(Finding(Verdict.INCOMPLETE, _CLAUSE, code, values))
        else:
            notes.append(Deviation(_CLAUSE, code, values))
    return missing, notes


def _eased(failed: FailedOrder, finding: Finding, sources: Sequence[Source]) -> Code | None:
    """How an order that passes now had it easier than when it failed."""
    if finding.verdict is not Verdict.PASS:
        return None
    earlier_a = float(failed.limit_a)
    is_same_allowance = finding.code == Reason.ALLOWED and at_most(finding.values["limit_a"], earlier_a)
    is_same_threshold = finding.code == Reason.IGNORED and not at_least(
        finding.values["current_a"], float(failed.threshold_a)
    )
    if not (at_most(finding.values["current_a"], earlier_a) or is_same_allowance or is_same_threshold):
        return Code.LOOSER
    needed_s = _LEAST_RECORD_SHARE * min(float(failed.record_s), WINDOW_S)
    if not at_least(max(source.record_s(failed.order) for source in sources), needed_s):
        return Code.SHORTER
    return None

"""A retest of flicker must say so if a new claim spares it what failed."""

from collections.abc import Mapping, Sequence
from enum import StrEnum

from django.utils.translation import gettext_lazy as _

from emclab.kinds.flicker.documents import FailedQuantity, FlickerDocument
from emclab.kinds.schema import Json, Text
from emclab.standards.comparisons import at_most
from emclab.standards.findings import Deviation, Finding, Note, Verdict
from emclab.standards.ydt983.flicker import DT_THRESHOLD_PERCENT, LIMITS, Remark

_CLAUSE = "6.5.2"
_CLAIMS = (Remark.MANUAL, Remark.SINGLE_CYCLE, Remark.EMERGENCY)


class Code(StrEnum):
    NOT_JUDGED = "retest_not_judged"
    MANUAL = "retest_manual_switching"
    SINGLE_CYCLE = "retest_single_cycle"
    EMERGENCY = "retest_emergency_switching"


WORDING: Mapping[str, Text] = {
    Code.NOT_JUDGED: _("{quantity} failed before, and this retest does not judge it."),
    Code.MANUAL: _(
        "{quantity} failed before. This retest declares manual or rare switching, and judges it by the "
        "looser limit."
    ),
    Code.SINGLE_CYCLE: _(
        "{quantity} failed before. This retest declares a single short cycle, and measures for less than 2 h."
    ),
    Code.EMERGENCY: _("{quantity} failed before. This retest leaves out changes as emergency switching."),
}


def retest_facts(results: Sequence[Json]) -> Json:
    """Each quantity that failed, with the claims that eased every one of its failures."""
    failed: dict[str, set[str]] = {}
    for result in results:
        claims = {note["code"] for note in result.get("notes", ()) if note["code"] in _CLAIMS}
        for finding in result.get("findings", ()):
            if finding["verdict"] == Verdict.FAIL:
                failed[finding["quantity"]] = claims & failed.get(finding["quantity"], claims)
    rows = [{"quantity": name, "claims": sorted(failed[name])} for name in LIMITS if name in failed]
    return {"failed_before": rows} if rows else {}


def shortfalls(document: FlickerDocument, findings: Sequence[Finding], notes: Sequence[Note]) -> list[Note]:
    judged = {finding.values["quantity"]: finding for finding in findings if "quantity" in finding.values}
    claims = {note.code for note in notes if note.code in _CLAIMS}
    return [
        Deviation(_CLAUSE, code, {"quantity": failed.quantity})
        for failed in document.failed_before
        if (code := _eased(failed, judged, claims - set(failed.claims)))
    ]


def _eased(failed: FailedQuantity, judged: Mapping[str, Finding], new_claims: set[str]) -> Code | None:
    finding = judged.get(failed.quantity)
    if finding is None or finding.verdict is Verdict.NOT_APPLICABLE:
        return Code.NOT_JUDGED
    if finding.verdict is not Verdict.PASS:
        return None
    if Remark.MANUAL in new_claims and not _meets_table_8(failed.quantity, judged):
        return Code.MANUAL
    if Remark.SINGLE_CYCLE in new_claims and failed.quantity == "plt":
        return Code.SINGLE_CYCLE
    return Code.EMERGENCY if Remark.EMERGENCY in new_claims else None


def _meets_table_8(quantity: str, judged: Mapping[str, Finding]) -> bool:
    if quantity == "dt":
        # The time above 3.99 % says nothing of that above 3 %, unless the voltage never got there.
        dmax = judged["dmax"].values.get("value")
        return dmax is not None and at_most(dmax, DT_THRESHOLD_PERCENT)
    return at_most(judged[quantity].values["value"], LIMITS[quantity])

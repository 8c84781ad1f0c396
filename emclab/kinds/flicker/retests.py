"""A retest of flicker must say so if a new claim spares it what failed."""

from collections.abc import Mapping, Sequence
from enum import StrEnum

from django.utils.translation import gettext_lazy as _

from emclab.kinds.flicker.documents import FlickerDocument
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
    """Return each quantity that failed, with the claims that eased every one of its failures."""
    claims_by_quantity: dict[str, set[str]] = {}
    for result in results:
        claims = {note["code"] for note in result.get("notes", ()) if note["code"] in _CLAIMS}
        for finding in result.get("findings", ()):
            if finding["verdict"] != Verdict.FAIL:
                continue
            quantity = finding["quantity"]
            if quantity in claims_by_quantity:
                claims_by_quantity[quantity] &= claims
            else:
                claims_by_quantity[quantity] = set(claims)
    rows = []
    for quantity in LIMITS:
        if quantity in claims_by_quantity:
            rows.append({"quantity": quantity, "claims": sorted(claims_by_quantity[quantity])})
    return {"failed_before": rows} if rows else {}


def shortfalls(document: FlickerDocument, findings: Sequence[Finding], notes: Sequence[Note]) -> list[Note]:
    """Return a deviation for each earlier failure that this test does not judge, or passes by a new claim."""
    finding_by_quantity = {
        finding.values["quantity"]: finding for finding in findings if "quantity" in finding.values
    }
    claims = {note.code for note in notes if note.code in _CLAIMS}
    deviations: list[Note] = []
    for failure in document.failed_before:
        new_claims = claims - set(failure.claims)
        if code := _easier_terms(failure.quantity, finding_by_quantity, new_claims):
            deviations.append(Deviation(_CLAUSE, code, {"quantity": failure.quantity}))
    return deviations


def _easier_terms(
    quantity: str, finding_by_quantity: Mapping[str, Finding], new_claims: set[str]
) -> Code | None:
    """Return how a quantity has it easier now than when it failed, or None if it does not."""
    finding = finding_by_quantity.get(quantity)
    if finding is None or finding.verdict is Verdict.NOT_APPLICABLE:
        return Code.NOT_JUDGED
    if finding.verdict is not Verdict.PASS:
        return None
    if Remark.MANUAL in new_claims and not _meets_table_8(quantity, finding_by_quantity):
        return Code.MANUAL
    if Remark.SINGLE_CYCLE in new_claims and quantity == "plt":
        return Code.SINGLE_CYCLE
    if Remark.EMERGENCY in new_claims:
        return Code.EMERGENCY
    return None


def _meets_table_8(quantity: str, finding_by_quantity: Mapping[str, Finding]) -> bool:
    """Return whether the quantity meets its limit without the factor of 1.33 for manual switching (6.5.2)."""
    if quantity == "dt":
        # The time above 3.99 % says nothing of that above 3 %, unless the voltage never got there.
        dmax_percent = finding_by_quantity["dmax"].values.get("value")
        return dmax_percent is not None and at_most(dmax_percent, DT_THRESHOLD_PERCENT)
    return at_most(finding_by_quantity[quantity].values["value"], LIMITS[quantity])

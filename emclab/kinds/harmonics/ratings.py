"""Holds the EUT's ratings, and the power that is entered, against the measured currents."""

from collections.abc import Mapping, Sequence
from enum import StrEnum

from django.utils.translation import gettext_lazy as _

from emclab.kinds.capture_findings import figure
from emclab.kinds.harmonics.documents import HarmonicsDocument
from emclab.kinds.harmonics.sources import Source, most_typed_power_w
from emclab.kinds.schema import Text
from emclab.standards.comparisons import at_least, at_most
from emclab.standards.findings import Deviation, Finding, Note, Verdict
from emclab.standards.ydt983.eut import MOST_PHASE_CURRENT_A
from emclab.standards.ydt983.harmonics import Conditions

_CLAUSE = "6.3.2"
# The measured current may lie between these shares of the rated one. The factor of two is the one that the
# rated power is allowed as well.
_LEAST_DRAWN_SHARE = 0.5
_MOST_DRAWN_SHARE = 1.2
# The lightest phase of a balanced EUT draws at least this share of its heaviest.
_LEAST_BALANCE_SHARE = 0.8


class Code(StrEnum):
    RATED_TOO_LOW = "rating_under_measured"
    RATED_TOO_HIGH = "rating_over_measured"
    EXEMPT_BY_RATING = "exempt_by_rating_only"
    NOT_BALANCED = "not_balanced"
    POWER_TOO_HIGH = "power_over_fundamental"
    CLASS_POWER_TOO_HIGH = "class_power_over_fundamental"


WORDING: Mapping[str, Text] = {
    Code.RATED_TOO_LOW: _(
        "The measured fundamental, {fundamental_a} A, is more than a fifth over the rated input current of "
        "{input_current_a} A."
    ),
    Code.RATED_TOO_HIGH: _(
        "The rated input current of {input_current_a} A is over twice the measured {rms_a} A, whose "
        "fundamental is {fundamental_a} A."
    ),
    Code.EXEMPT_BY_RATING: _(
        "The rated input current of {input_current_a} A exempts the equipment, but it was measured at "
        "{rms_a} A, with a fundamental of {fundamental_a} A. The limits apply up to 16 A."
    ),
    Code.NOT_BALANCED: _(
        "The equipment is declared as balanced, but its phases draw from {least_a} to {most_a} A."
    ),
    Code.POWER_TOO_HIGH: _(
        "The active power is entered as {typed_w} W. At the rated voltage, the measured fundamental can "
        "carry at most {most_w} W."
    ),
    Code.CLASS_POWER_TOO_HIGH: _(
        "The limits depend on the active power, which is entered as {typed_w} W. At the rated voltage, the "
        "measured fundamental can carry at most {most_w} W. Measure the power and the currents together, and "
        "check the unit of the currents."
    ),
}


def drawn_by_phase(sources: Sequence[Source]) -> dict[str, tuple[float, float]]:
    """Return each phase's fundamental and r.m.s. current, in A, at the heaviest load that was measured."""
    heaviest_loads: dict[str, tuple[float, float]] = {}
    for source in sources:
        if source.drawn_a is None:
            continue
        if source.phase not in heaviest_loads or source.drawn_a > heaviest_loads[source.phase]:
            heaviest_loads[source.phase] = source.drawn_a
    return heaviest_loads


def contradictions(document: HarmonicsDocument, sources: Sequence[Source]) -> list[Note]:
    """Return a deviation where the measured currents contradict the rated current, or a declared balance."""
    loads = drawn_by_phase(sources).values()
    if not loads:
        return []
    rated_a = float(document.input_current_a)
    most_fundamental_a = max(fundamental_a for fundamental_a, _rms_a in loads)
    least_rms_a = min(rms_a for _fundamental_a, rms_a in loads)
    most_rms_a = max(rms_a for _fundamental_a, rms_a in loads)
    values = {
        "input_current_a": rated_a,
        "fundamental_a": figure(most_fundamental_a),
        "rms_a": figure(most_rms_a),
    }
    notes: list[Note] = []
    if not at_most(rated_a, MOST_PHASE_CURRENT_A) and at_most(most_rms_a, MOST_PHASE_CURRENT_A):
        notes.append(Deviation("6.1", Code.EXEMPT_BY_RATING, values))
    elif not at_most(most_fundamental_a, _MOST_DRAWN_SHARE * rated_a):
        notes.append(Deviation(_CLAUSE, Code.RATED_TOO_LOW, values))
    elif not at_least(most_rms_a, _LEAST_DRAWN_SHARE * rated_a):
        notes.append(Deviation(_CLAUSE, Code.RATED_TOO_HIGH, values))
    if document.balanced and not at_least(least_rms_a, _LEAST_BALANCE_SHARE * most_rms_a):
        spread = {"least_a": figure(least_rms_a), "most_a": figure(most_rms_a)}
        notes.append(Deviation("6.1.1", Code.NOT_BALANCED, spread))
    return notes


def power_doubts(document: HarmonicsDocument, conditions: Conditions) -> tuple[list[Finding], list[Note]]:
    """Return a finding or a deviation if the typed power is more than the typed fundamentals can carry.

    It is a finding where the limits depend on the power: too high a power widens class D's limits, or takes
    the EUT out of the class.
    """
    most_w = most_typed_power_w(document, conditions)
    if most_w is None or document.active_power_w is None or at_most(float(document.active_power_w), most_w):
        return [], []
    values = {"typed_w": float(document.active_power_w), "most_w": figure(most_w)}
    if conditions.harmonic_class == "D" or document.class_depends_on_power:
        return [Finding(Verdict.INCONCLUSIVE, _CLAUSE, Code.CLASS_POWER_TOO_HIGH, values)], []
    return [], [Deviation(_CLAUSE, Code.POWER_TOO_HIGH, values)]

"""The words for a study's findings and notes."""

from collections.abc import Mapping
from enum import StrEnum
from typing import Any

from django.utils.translation import gettext_lazy as _

from emclab.kinds.immunity.terms import SURGE_COUPLINGS
from emclab.kinds.lightning.terms import CAUSE_NAMES
from emclab.kinds.names import merged
from emclab.kinds.schema import Text
from emclab.standards.findings import Verdict
from emclab.standards.ydt2059.protection import Cover, Need


class Remark(StrEnum):
    NO_SECTIONS = "no_sections"
    NOTHING_JUDGED = "nothing_judged"
    REFUTED = "stated_refuted"
    TESTED = "withstand_tested"
    NOT_SHOWN = "withstand_not_shown"
    STATED = "withstand_stated"
    STATED_OVER_MISS = "stated_over_miss"
    VALID_MISS = "valid_miss"
    INVALID_MISS = "invalid_miss"
    HARM = "harm_after_surges"
    FAILURE_LEFT_OUT = "failure_left_out"
    REFERENCE_RAISED = "reference_raised"
    WORST_STROKE = "worst_stroke"
    METHOD = "method"
    LONG_LOOP = "long_loop"
    UNBONDED = "shield_unbonded"
    AS_UNSHIELDED = "as_unshielded"
    AS_MIXED = "as_mixed"
    MEASURED_HIGHER = "measured_higher"
    RATINGS_ONLY = "ratings_only"


TERMS: Mapping[str, Mapping[Any, Text]] = {
    "cause": CAUSE_NAMES,
    "coupling": SURGE_COUPLINGS,
    "reference": {
        "loop_kv": _("S2, in the loop (kV)"),
        "exchange_kv": _("S4, at L, E, P and C (kV)"),
        "customer_kv": _("S4, at D, S and A (kV)"),
    },
    "place": {"port": _("at the port"), "E": _("at the entrance E"), "S": _("at the entrance S")},
}

MEANING: Mapping[str, Text] = {
    Verdict.PASS: _(
        "The standard sets no limit. This pass says that the port, with any protector, is enough for the "
        "surges expected at the site described, from the sources that were judged. It holds for no other "
        "site."
    ),
    Verdict.FAIL: _(
        "The standard sets no limit. This failure says that the port needs more protection at the site "
        "described."
    ),
}

_NEED_WORDING: Mapping[str, Text] = {
    Need.WITHSTANDS: _(
        "{cause} at {point}: {kv} kV ({voltage_wave} µs) is within the port's {withstand_kv} kV. "
        "It needs no primary protection."
    ),
    Need.EXCEEDED: _(
        "{cause} at {point}: {kv} kV ({voltage_wave} µs) exceeds the port's {withstand_kv} kV. "
        "Primary protection is needed {place}."
    ),
    Need.MISSED: _(
        "{cause} at {point}: {kv} kV ({voltage_wave} µs) is expected, and the port missed criterion B at "
        "{missed_kv} kV in a surge test. Primary protection is needed {place}."
    ),
    Need.DOUBTED: _(
        "{cause} at {point}: {kv} kV ({voltage_wave} µs) is expected, and a surge test leaves the port in "
        "doubt from {missed_kv} kV. Limit the surge to less, or modify the unit and retest it."
    ),
    Need.DIRECT: _(
        "{cause} at {point}: a conductor carries {ka} kA ({current_wave} µs) of the lightning current. "
        "Primary protection is needed {place}."
    ),
    Need.UNLIKE: _(
        "{cause} at {point}: {kv} kV is expected as {voltage_wave} µs, and the port's withstand is known "
        "only for {port_waves} µs. Unlike wave shapes are not compared."
    ),
    Need.UNKNOWN: _(
        "{cause} at {point}: {kv} kV ({voltage_wave} µs) is expected, and the port's withstand is not known. "
        "Test it or state it."
    ),
    Need.NO_VALUE: _("{cause} at {point}: the standard gives no value for a line that is wholly buried."),
    Need.LEFT_OUT: _("{cause} at {point} is not judged. The risk assessment leaves it out: {assessment}"),
}

_COVER_WORDING: Mapping[str, Text] = {
    Cover.NONE: _("{port} No protector is given."),
    Cover.BEFORE_LOOP: _("{port} The protector is at the entrance, and this surge arises behind it."),
    Cover.OVERLOADED: _(
        "{port} The protector does not suffice: it is rated {rated_ka} kA, "
        "and must carry {ka} kA ({current_wave} µs)."
    ),
    Cover.UNLIKE_CURRENT: _(
        "{port} The protector must carry {ka} kA as {current_wave} µs, and is rated for another wave shape. "
        "Whether it suffices is not known."
    ),
    Cover.NO_LIMIT: _(
        "{port} The protector can carry the current. To show that it suffices, give both its limiting "
        "voltage and the port's withstand."
    ),
    Cover.UNLIKE_LIMIT: _(
        "{port} The protector can carry the current, but its limiting voltage and the port's withstand are "
        "not both known for a like wave shape. Whether it suffices is not known."
    ),
    Cover.LETS_THROUGH: _(
        "{port} The protector does not suffice: it lets {limit_kv} kV through, "
        "over the port's {port_kv} kV ({limit_wave} µs)."
    ),
    Cover.REACHES_MISS: _(
        "{port} The protector does not suffice: it limits to {limit_kv} kV ({limit_wave} µs), and the port "
        "missed criterion B at {port_kv} kV."
    ),
    Cover.REACHES_DOUBT: _(
        "{port} The protector lets {limit_kv} kV ({limit_wave} µs) through, and a surge test leaves the port "
        "in doubt from {port_kv} kV ({missed_wave} µs). Choose a protector that limits to less, or modify "
        "the unit and retest it."
    ),
    Cover.NO_OWN_WITHSTAND: _(
        "{port} The protector can carry the current, but each of its limiting voltages needs the port's "
        "withstand in the same wave shape. Test or state it for {limit_waves} µs."
    ),
    Cover.SUFFICES: _(
        "{port} The protector suffices: it is rated {rated_ka} kA against {ka} kA ({current_wave} µs), "
        "and limits to {limit_kv} kV against the port's {port_kv} kV ({limit_wave} µs)."
    ),
}

_REMARK_WORDING: Mapping[str, Text] = {
    Remark.NO_SECTIONS: _("Add the line's sections, from the exchange to the customer."),
    Remark.NOTHING_JUDGED: _("Every surge at this port is left out, so nothing is judged."),
    Remark.REFUTED: _(
        "The withstand is stated as {stated_kv} kV ({waveform} µs), but the port missed criterion B at "
        "{missed_kv} kV in a surge test. The statement is not used."
    ),
    Remark.TESTED: _(
        "In the YD/T 983 surge tests, the port withstood {withstood_kv} kV ({waveform} µs) line to earth, "
        "to criterion B or better. Tests counted: {tests}; the least is taken."
    ),
    Remark.NOT_SHOWN: _(
        "The port's YD/T 983 surge tests show no withstand. Each mode and sample needs a valid run, line to "
        "earth, that meets criterion B with no miss at or below its level."
    ),
    Remark.STATED: _(
        "The withstand of {stated_kv} kV ({waveform} µs) is stated, not tested in this session."
    ),
    Remark.STATED_OVER_MISS: _(
        "The withstand is stated as {stated_kv} kV ({waveform} µs) and is used, though a surge test leaves "
        "the port in doubt from {missed_kv} kV in another wave shape ({missed_wave} µs)."
    ),
    Remark.VALID_MISS: _(
        "{coupling}: the port missed criterion B at {kv} kV ({waveform} µs) in a surge test."
    ),
    Remark.INVALID_MISS: _(
        "{coupling}: the port missed criterion B at {kv} kV ({waveform} µs) in an invalid surge run."
    ),
    Remark.HARM: _(
        "{coupling}: the unit failed its function check after a surge test with a run at {kv} kV "
        "({waveform} µs)."
    ),
    Remark.FAILURE_LEFT_OUT: _(
        "{cause} at {point} would fail the study. It is left out by the risk assessment: {assessment}"
    ),
    Remark.REFERENCE_RAISED: _(
        "The reference voltage “{reference}” is given as {given_kv}, but {used_kv} is used, which reproduces "
        "the standard's tables. A lower one would lower the expected surges, though the site is the same."
    ),
    Remark.WORST_STROKE: _(
        "For S2, Annex A's statistical value is more than Table 1's worst stroke can induce in this loop, "
        "from as near as it can miss the building. That stroke's value is used."
    ),
    Remark.METHOD: _(
        "Induced surges are computed from Annex A, not scaled from Table 2 by equation (7). The building and "
        "loop given are used at both ends of the line. The standard does not state its reference voltages; "
        "the defaults are those that reproduce its tables."
    ),
    Remark.LONG_LOOP: _(
        "The loop is long for this building. Annex A takes strikes as far from the loop, so the values for "
        "S2 are only approximate."
    ),
    Remark.UNBONDED: _("The shield is not bonded at the entrances, so the cable counts as unshielded."),
    Remark.AS_UNSHIELDED: _(
        "For S4 the line counts as unshielded, the worse case. A mixed line needs shielded aerial cable, a "
        "bonded shield of at most 100 Ω, and no unshielded cable but a last drop of at most {drop_m} m."
    ),
    Remark.AS_MIXED: _(
        "For S4 the line counts as Table 5's mixed line, for which an unshielded drop of up to {drop_m} m is "
        "taken as short. The shield factors follow from the resistance of the whole shield."
    ),
    Remark.MEASURED_HIGHER: _(
        "For S4, the published field data exceed the computed value. The higher is compared."
    ),
    Remark.RATINGS_ONLY: _(
        "The protector is judged by its stated ratings. Its coordination with the port is not tested."
    ),
}

WORDING: Mapping[str, Text] = merged(_NEED_WORDING, _COVER_WORDING, _REMARK_WORDING)

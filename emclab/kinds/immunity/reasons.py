"""The sentences of immunity findings, notes and exemptions."""

from collections.abc import Mapping

from django.utils.translation import gettext_lazy as _

from emclab.kinds.schema import Text
from emclab.standards.ydt983.immunity.assessment import Reason
from emclab.standards.ydt983.immunity.procedure import Fault
from emclab.standards.ydt983.immunity.scope import Exemption

CUSTOMER = "customer_levels"

WORDING: Mapping[str, Text] = {
    CUSTOMER: _("The customer's requirements"),
    "stress": "{sign}{required_level} {unit}",
    "stress_coupling": "{coupling}",
    "stress_application": "{application}",
    "stress_periods": _("{periods} periods"),
    Reason.MET: _(
        "{stress}: criterion {required_criterion} is required, and run {run} at {level} {unit} achieved "
        "{achieved_criterion}."
    ),
    Reason.MISSED: _(
        "{stress}: criterion {required_criterion} is required, but run {run} at {level} {unit} achieved only "
        "{achieved_criterion}."
    ),
    Reason.NOISE: _(
        "{stress}: in run {run} the DC output's wideband noise was {noise_mv} mV. Criterion A allows 10 mV."
    ),
    Reason.FLUCTUATION: _(
        "{stress}: in run {run} the AC output fluctuated by {fluctuation_percent} %. Criterion A needs less "
        "than 10 %."
    ),
    Reason.MISSED_INVALID: _(
        "{stress}: run {run} missed criterion {required_criterion}, but broke the procedure, so nothing is "
        "decided. {breach_list}"
    ),
    Reason.INVALID: _("{stress}: run {run} broke the procedure. Repeat it. {breach_list}"),
    Reason.NEEDS_SPECIAL: _(
        "{stress}: criterion A of a secondary output also needs this value, which run {run} lacks: "
        "{quantity}."
    ),
    Reason.NEEDS_RUN: _("{stress}: make a run at this level. It must meet criterion {required_criterion}."),
    Reason.NEEDS_RECORD: _("Record this, which the report must state: {quantity}."),
    Reason.FAULTY_AFTER: _(
        "The unit failed its function check after the test, though it recovered from every run. "
        "Find which run harmed it."
    ),
    Reason.RUN_WITHOUT_ROW: _(
        "Run {run} belongs to no requirement here, and is recorded only. It achieved {achieved_criterion}."
    ),
    Reason.MISS_ABOVE: _(
        "Run {run} achieved only {achieved_criterion}. It is above the standard's level, so that is no "
        "failure."
    ),
    Reason.OURS_CUT_SHORT: _(
        "A run that was only cut short still fails the unit if it missed the criterion."
    ),
    Reason.OURS_OWN_LEVEL: _(
        "A run at a higher level does not stand for the required one: a unit can survive one and not the "
        "other."
    ),
    Reason.OURS_SPECIAL: _(
        "The special criteria refine criterion A. They do not apply to rows that need B or C."
    ),
    Fault.UNRECORDED: _("{quantity} is not recorded ({clause})."),
    Fault.TOO_LOW: _("{quantity} is {value}, and must be at least {needed} ({clause})."),
    Fault.TOO_HIGH: _("{quantity} is {value}, and must be at most {needed} ({clause})."),
    Fault.OUTSIDE: _("{quantity} is {value}, and must be within {needed} ({clause})."),
    Fault.DIFFERS: _("{quantity} is {value}, and must be {needed} ({clause})."),
    Fault.FAULTY_BEFORE: _("The unit failed its function check before the test ({clause})."),
    Exemption.NO_ROW: _("Table 9 has no such test for this kind of port."),
    Exemption.INTERNAL: _("A cable between units of one equipment is not tested."),
    Exemption.SHORT_CABLE: _("The cable is at most 3 m long, and reaches no external network."),
    Exemption.SAME_TYPE: _("One control port of each type is tested, here “{port_name}”."),
    Exemption.DIPS_OUTPUT: _("Dips apply to the AC input only."),
    Exemption.DIPS_CURRENT: _("Dips apply up to 16 A a phase."),
    Exemption.DIPS_NO_MAINS: _("With no mains there is no voltage to dip."),
}

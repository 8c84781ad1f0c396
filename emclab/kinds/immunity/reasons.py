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
    "stress_repeat": _("missed before the retest"),
    "span": "{start_mhz}–{stop_mhz} MHz",
    "span_on_face": _("{start_mhz}–{stop_mhz} MHz on the face “{face}”"),
    "span_on_further_face": _("{start_mhz}–{stop_mhz} MHz on a further face"),
    Reason.MET: _(
        "{stress}: criterion {required_criterion} is required, and run {run} at {level} {unit} achieved "
        "{achieved_criterion}."
    ),
    Reason.MISSED: _(
        "{stress}: criterion {required_criterion} is required, but run {run} at {level} {unit} achieved "
        "{achieved_criterion}."
    ),
    Reason.MET_TOGETHER: _(
        "{stress}: criterion {required_criterion} is required, and runs {runs} together achieved "
        "{achieved_criterion}."
    ),
    Reason.MISSED_MILDER_DIP: _(
        "{stress}: criterion {required_criterion} is required, but run {run}, a dip of {level} {unit} that "
        "lasted just {run_periods} periods, achieved {achieved_criterion}."
    ),
    Reason.NOT_REQUIRED: _(
        "{stress}: not required on this port. Run {run} at {level} {unit} achieved {achieved_criterion}."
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
    Reason.NEEDS_SWEEP: _("{stress}: the valid runs leave out {gap_list}. Sweep that too (7.4.4.3)."),
    Reason.NEEDS_FACES: _(
        "{stress}: the valid runs do not show the whole span on four faces. Sweep {gap_list}. A run counts "
        "for the faces that its test point names, such as front, rear, left or right. One on all four need "
        "name none (7.4.2.5)."
    ),
    Reason.NEEDS_LINES: _(
        "{stress}: no valid run that meets the criterion names these lines: {paths}. Surge them too, and "
        "name them in the run's test point."
    ),
    Reason.NEEDS_ANGLES: _(
        "{stress}: surges are needed both at a zero crossing (0° or 180°) and at a peak (90° or 270°). Add "
        "what is missing on {paths}."
    ),
    Reason.ANGLES_UNRECORDED: _(
        "Record the phase angles, which the report must state, of these runs: {runs}."
    ),
    Reason.LOSS_OUTLASTS_RUN: _(
        "Run {run} lasted {duration_s} s and lost a function for {function_lost_s} s, but its observations "
        "say that all was well as soon as it ended. Correct the time, or the observations after the run."
    ),
    Reason.NEEDS_RECORD: _("Record this, which the report must state: {quantity}."),
    Reason.FAULTY_AFTER: _(
        "The unit failed its function check after the test, though it recovered from every run. "
        "Find which run harmed it."
    ),
    Reason.RUN_WITHOUT_ROW: _(
        "Run {run} belongs to no requirement here, and is recorded only. It achieved {achieved_criterion}."
    ),
    Reason.MISS_ABOVE: _(
        "Run {run} achieved {achieved_criterion}. It is above the standard's level, so that is no failure."
    ),
    Reason.REPEATS_A_MISS: _(
        "This retest follows a miss. It needs every row, and each stress that was missed, even on a port "
        "that is otherwise exempt."
    ),
    Reason.HARMED_ON_EXEMPT_PORT: _(
        "The port is otherwise exempt, but the unit failed its function check after this test, so every row "
        "is judged."
    ),
    Reason.NO_SECONDARY_OUTPUT: _(
        "The customer declares that the unit has no secondary output, so the special criteria for wideband "
        "noise and voltage fluctuation are not applied."
    ),
    Reason.OTHER_OUTPUT_NOT_SECONDARY: _(
        "The customer does not declare these outputs as secondary ones, so the special criteria are not "
        "applied to them: {ports}."
    ),
    Reason.EXEMPT_MISS: _(
        "Run {run} achieved {achieved_criterion}, which misses Table 9. It broke the procedure and the "
        "port is exempt, so it is not counted as a failure."
    ),
    Reason.FOREIGN_LINES: _(
        "The test point of run {run}, “{point}”, names a line other than the port's {lines}."
    ),
    Reason.NOT_RECOVERED: _(
        "The unit did not recover from run {run}. That run goes beyond Table 9, so it is not counted as a "
        "failure."
    ),
    Reason.NO_LOAD: _("The unit delivered no output power during the test."),
    Reason.POINT_NOT_REPEATED: _(
        "An earlier test missed the criterion at the point “{point}”. No run of this retest names that point "
        "with the same level and kind of discharge."
    ),
    Reason.SPECIAL_NOT_APPLIED: _(
        "In run {run}, {quantity} is {value}, which misses the special criterion. It is not judged, since "
        "the customer declares no such secondary output."
    ),
    Reason.OURS_MILDER_DIP: _("A miss in a dip that is no deeper and no longer than a row's fails that row."),
    Reason.OURS_ADD_UP: _("Runs that each cover a part of the span, faces, lines or phase angles add up."),
    Reason.OURS_ALL_LINES: _(
        "A run whose test point names no lines states that it covered every line to earth, or every pair of "
        "lines."
    ),
    Reason.OURS_DWELL: _(
        "The standard asks for a dwell long enough for the unit to respond. That is taken as at least 0.5 s."
    ),
    Reason.OURS_FUNCTION_LOST: _(
        "A run in which a function was lost for any time achieves at most criterion B."
    ),
    Reason.OURS_EXEMPT: _("A port that needs no test still fails if a run on it misses the criterion."),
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
    Fault.UNOBSERVED_LOSS: _(
        "A function was lost for {value} s, longer than the run, against the observations ({clause})."
    ),
    Exemption.NO_ROW: _("Table 9 has no such test for this kind of port."),
    Exemption.INTERNAL: _(
        "The customer declares that the cable runs between units of one equipment. Such a cable is not "
        "tested."
    ),
    Exemption.SHORT_CABLE: _(
        "The customer declares that the cable is at most 3 m long, and reaches no external network."
    ),
    Exemption.SAME_TYPE: _(
        "The customer declares the same interface as that of “{port_name}”. One control port of each type is "
        "tested."
    ),
    Exemption.DIPS_OUTPUT: _("Dips apply to the AC input only."),
    Exemption.DIPS_CURRENT: _(
        "The customer declares a rated current over 16 A per phase. Dips apply up to 16 A."
    ),
    Exemption.DIPS_NO_MAINS: _("With no mains there is no voltage to dip."),
}

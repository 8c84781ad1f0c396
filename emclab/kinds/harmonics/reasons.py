"""The words for a harmonic current test's findings and notes."""

from collections.abc import Mapping

from django.utils.translation import gettext_lazy as _

from emclab.kinds.mains import EXEMPTIONS, Exemption
from emclab.kinds.names import merged
from emclab.kinds.schema import Text
from emclab.standards.ydt983.harmonics import Reason, Remark

_OWN_WORDING: Mapping[str, Text] = {
    Reason.OUT_OF_SCOPE: EXEMPTIONS[Exemption.OVER_16_A],
    Reason.NO_PHASES: _("No currents are recorded. Measure the harmonics of each phase."),
    Reason.TWO_PHASES: _("Two phases are recorded. Measure the third."),
    Reason.PHASE_MISSING: _("Phase {phase} has no currents. Measure its harmonics."),
    Reason.ORDER_MISSING: _("Phase {phase}: measure order {order}."),
    Reason.HIGH_ORDERS_MISSING: _(
        "Phase {phase}: measure orders {orders}, or record that the spectrum falls steadily above order 19."
    ),
    Reason.DOES_NOT_FALL: _(
        "Phase {phase}: the spectrum is recorded as falling above order 19, but it rises at order "
        "{rising_order}. Measure orders {orders}."
    ),
    Reason.NOTHING_COUNTS: _(
        "Phase {phase}, order {order}: every value lies in the 10 s after switching. Record for longer."
    ),
    Reason.WITHIN: _("Phase {phase}, order {order}: {current_text} A is within the limit of {limit_text} A."),
    Reason.IGNORED: _(
        # xgettext:no-python-format
        "Phase {phase}, order {order}: {current_text} A is ignored, being below {threshold_text} A "
        "(0.6 % of the input current, or 5 mA if that is more)."
    ),
    Reason.OVER: _("Phase {phase}, order {order}: {current_text} A is over the limit of {limit_text} A."),
    Reason.ALLOWED: _(
        "Phase {phase}, order {order}: the current reaches {current_text} A and is over the limit of "
        "{limit_text} A for {over_text} s in the worst 150 s. Up to 1.5 times the limit is allowed for 15 s."
    ),
    Reason.TOO_HIGH: _(
        "Phase {phase}, order {order}: {current_text} A is over {ceiling_text} A, the most allowed even "
        "briefly (1.5 times the limit of {limit_text} A)."
    ),
    Reason.TOO_LONG: _(
        "Phase {phase}, order {order}: the current reaches {current_text} A and is over the limit of "
        "{limit_text} A for {over_text} s in the worst 150 s. At most 15 s is allowed."
    ),
    Reason.SHORT_RECORD: _(
        "Phase {phase}, order {order}: {current_text} A is over the limit of {limit_text} A, which may be "
        "allowed as a transient, but the record lasts only {record_s} s. Record at least 150 s."
    ),
    Reason.LIGHT_LOAD: _(
        # xgettext:no-python-format
        "Phase {phase} draws {rms_text} A, under 80 % of the rated {input_current_a} A. A light load can "
        "hide an excess. Check the unit of the currents, and measure again at {needed_text} A or more, or at "
        "80 % of the rated input power."
    ),
    Reason.LIGHT_LOAD_AND_POWER: _(
        # xgettext:no-python-format
        "Phase {phase} draws {rms_text} A and the equipment {power_text} W, both under 80 % of their "
        "ratings. A light load can hide an excess. Check the unit of the currents, and measure again at "
        "{needed_text} A or {needed_power_text} W or more."
    ),
    Remark.NO_FUNDAMENTAL: _(
        "Phase {phase}: order 1 is not recorded with the equipment running, so the currents do not show that "
        "it ran at its rated current."
    ),
    Remark.DRAWN_THRESHOLD: _(
        # xgettext:no-python-format
        "At its rated power the equipment draws under 80 % of its rated current. The 0.6 % below which a "
        "harmonic is ignored is taken of the measured current."
    ),
    Remark.MISPRINT: _(
        "For orders 13 to 39, Table 7 prints 0.85/n mA/W. That is taken as a misprint of 3.85/n, "
        "which continues the row above it and agrees with IEC 61000-3-2."
    ),
    Remark.FALLS: _(
        "Phase {phase}: orders {orders} were not measured, since the spectrum is recorded as falling "
        "steadily above order 19."
    ),
    Remark.SWITCHING: _(
        "The equipment was switched on or off at {switching_at_s} s. Values in the next 10 s are ignored."
    ),
    Remark.PARTLY_SWITCHING: _("A value that lies only partly in the 10 s after switching is counted."),
    Remark.WHOLE_WINDOW: _(
        "The allowance for transients is granted only on a record that fills the observation time of 150 s."
    ),
    Remark.LOW_FUNDAMENTAL: _(
        "Phase {phase}: the fundamental, {current_a} A, is under half the rated input current of "
        "{input_current_a} A. Check the unit of the currents, and that the test ran at its rated current."
    ),
}
WORDING: Mapping[str, Text] = merged(EXEMPTIONS, _OWN_WORDING)

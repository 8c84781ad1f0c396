"""The words for a flicker test's findings and notes."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext_lazy as _

from emclab.kinds.mains import EXEMPTIONS, Exemption
from emclab.kinds.names import merged
from emclab.kinds.schema import Text
from emclab.standards.ydt983.flicker import Reason, Remark

QUANTITIES: Mapping[Any, Text] = {
    "pst": _("Highest Pst"),
    "plt": _("Plt"),
    "dc": _("dc (%)"),
    "dmax": _("dmax (%)"),
    "dt": _("Time with d(t) above {threshold_percent} % (ms)"),
}

# A sentence calls Pst and d(t) by shorter names than the result table does.
TERMS: Mapping[str, Mapping[Any, Text]] = {"quantity": {**QUANTITIES, "pst": _("Pst"), "dt": _("d(t)")}}

_OWN_WORDING: Mapping[str, Text] = {
    Reason.OUT_OF_SCOPE: EXEMPTIONS[Exemption.OVER_16_A],
    Reason.WITHIN: _("{quantity} reaches {value_text}, within the limit of {limit_value}."),
    Reason.OVER: _("{quantity} reaches {value_text}, over the limit of {limit_value}."),
    Reason.DT_WITHIN: _(
        # xgettext:no-python-format
        "d(t) stays above {threshold_percent} % for {value_text} ms, within the {limit_value} ms allowed."
    ),
    Reason.DT_OVER: _(
        # xgettext:no-python-format
        "d(t) stays above {threshold_percent} % for {value_text} ms, more than the {limit_value} ms allowed."
    ),
    Reason.MISSING: _("{quantity} is not recorded. Measure it."),
    Reason.DT_MISSING: _(
        "Measure the longest time for which d(t) stays above {threshold_percent} %. Enter 0 if it never does."
    ),
    Reason.TOO_FEW_PST: _(
        "Plt needs 12 consecutive Pst values, and the test has {count}. Measure for 2 h, or enter Plt."
    ),
    Reason.PLT_CONTRADICTED: _(
        "Plt is entered as {value_text}, but the {count} Pst values alone make it at least {least_text}, "
        "over the limit of {limit_value}. Enter all 12 Pst values of the worst 2 h."
    ),
    Reason.NOT_JUDGED: _(
        "{quantity} is not judged: the voltage changes come from manual switching, or less than once an hour."
    ),
    Remark.MANUAL: _(
        "The voltage changes are declared to come from manual or rare switching. That loosens the limits: "
        "Pst and Plt are not judged, and those of dc, dmax and d(t) are 1.33 times Table 8's. The factor is "
        "applied to the percentages, and not to the 200 ms."
    ),
    Remark.SINGLE_CYCLE: _(
        "The operating cycle is declared to be under 2 h and not to repeat. That loosens the test of Plt: it "
        "has {count} of 12 Pst values, and the rest count as 0."
    ),
    Remark.EMERGENCY: _(
        "Some voltage changes are declared to come from emergency switching. The limits do not apply to "
        "those, and the values leave them out."
    ),
    Remark.UNJUDGED_OVER: _(
        "{quantity} reaches {value_text}, over the limit of {limit_value}. It is not judged, because manual "
        "or rare switching is declared."
    ),
    Remark.WORST_RUN: _("Of the {count} Pst values, numbers {first} to {last} give the highest Plt."),
    Remark.WORSE_PLT: _(
        "Plt is entered as {entered}, and the Pst values give {computed_text}. The higher is judged."
    ),
    Remark.DMAX_UNDER_DC: _("dmax is less than dc, though the largest change includes the steady-state one."),
    Remark.DMAX_UNDER_THRESHOLD: _(
        # xgettext:no-python-format
        "dmax is less than {threshold_percent} %, though d(t) is recorded as above that for a time."
    ),
    Remark.NO_CHANGE: _("dmax is 0, so the values do not show that the equipment was switched."),
}
WORDING: Mapping[str, Text] = merged(EXEMPTIONS, _OWN_WORDING)

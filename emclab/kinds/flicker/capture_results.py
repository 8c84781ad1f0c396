"""The words and the table for what captures of the voltage show."""

from collections.abc import Mapping

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from emclab.kinds import capture_findings as shared
from emclab.kinds.flicker.captures import Code
from emclab.kinds.names import merged
from emclab.kinds.presentation import ResultTable
from emclab.kinds.schema import Json, Text

_OWN_WORDING: Mapping[str, Text] = {
    Code.TOO_SHORT: _(
        "Capture {capture} lasts {duration_s} s, so its values are only indicative. Pst needs 10 min, and "
        "Plt 2 h."
    ),
    Code.NO_IMPEDANCE: _(
        "Capture {capture} was not taken behind the reference impedance, so its values are only indicative."
    ),
    Code.NOT_STEADY: _(
        "Capture {capture} shows no switching between steady voltages, so its values are only indicative. "
        "Record from at least 2 s before switching until the voltage has been steady for 2 s. If the change "
        "is too small to show, enter a flickermeter's values instead."
    ),
    Code.STAGES: _(
        "Capture {capture}: the steady voltages span {span_percent} %, more than the limit of dc. They are "
        "reached in separate steps, each of which is judged alone."
    ),
    Code.DISTORTED: _(
        # xgettext:no-python-format
        "Capture {capture}: the voltage has at least {distortion_percent} % distortion, so the values are "
        "only indicative. Capture again on a supply with under 3 %, and begin with the equipment off."
    ),
    Code.DC_UNKNOWN: _(
        "Capture {capture} begins or ends during a change of {change_percent} %, so dc is not known. "
        "Record from one steady voltage to the next. Before and after a slow change, record for a tenth of "
        "its length."
    ),
    Code.PHASE_MISSING: _("Phase {phase} has no capture. Add one, or enter the values of the worst phase."),
    Code.NO_CHANGE: _(
        "Capture {capture} shows no voltage change, so it does not show that the equipment ran, or that the "
        "probe was on its side of the reference impedance."
    ),
    Code.ONLY_DRIFT: _(
        "Capture {capture} shows only a slow change of the voltage, which may be the supply's own drift. It "
        "does not show that the equipment was switched."
    ),
    Code.SETTLING: _(
        "Capture {capture} begins while the voltage fluctuates. Its first 2 s settle the flickermeter, and "
        "are left out of Pst."
    ),
    Code.REST: _(
        "Capture {capture} ends part way through a period of 10 min. The rest of that period is taken as "
        "calm. It can fail the test, but is not one of the 12 periods that Plt needs."
    ),
}
WORDING: Mapping[str, Text] = merged(shared.WORDING, _OWN_WORDING)

_SUMMARY_LABELS: Mapping[str, Text] = {
    "periods": _("Whole periods of 10 min"),
    "highest_pst": _("Highest Pst"),
    "dc_percent": _("dc (%)"),
    "dmax_percent": _("dmax (%)"),
    "dt_ms": _("d(t) above its threshold (ms)"),
}


def capture_tables(result: Json) -> list[ResultTable]:
    if not result.get("captures"):
        return []
    caption = gettext("Pst is for the 230 V lamp. Indicative values cannot give a pass.")
    return [shared.found_table(result["captures"], _SUMMARY_LABELS, caption)]

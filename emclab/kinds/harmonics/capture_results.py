"""The words and tables for what captures of voltage and current show."""

from collections.abc import Mapping

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from emclab.kinds import capture_findings as shared
from emclab.kinds.harmonics.captures import Code
from emclab.kinds.names import merged
from emclab.kinds.presentation import Column, ResultRow, ResultTable
from emclab.kinds.schema import Json, Text
from emclab.kinds.wording import NO_VALUE, shown
from emclab.standards.ydt983.harmonics import Reason, limit_a

_OWN_WORDING: Mapping[str, Text] = {
    Code.TOO_SHORT: _(
        "Capture {capture} has only {counted_s} s that count, so its values are only indicative. "
        "Record at least 1.5 s beyond the {ignored_s} s after any switching, and better 150 s."
    ),
    Code.TOO_SLOW: _(
        "Capture {capture} is sampled too slowly for orders above {highest_order}, so its values are only "
        "indicative. Order 40 needs at least {needed_hz} Hz."
    ),
    Code.WRONG_CURRENT: _(
        "Capture {capture}: the current, {drawn_a} A, is under a fifth or over five times the rated "
        "{input_current_a} A, so the values are only indicative. Check the channel, the probe factor and "
        "the load."
    ),
    Code.NO_MAINS_CURRENT: _(
        "Capture {capture}: most of channel {channel} lies outside orders 1 to 40, so the values are only "
        "indicative. Check that it is the input current."
    ),
    Code.REVERSED: _(
        "Capture {capture}: the active power comes out as {power_w} W. A probe is reversed, or the voltage "
        "is another phase's. The power is taken as positive; the harmonics are not affected."
    ),
    Code.TAKEN_AS_STEADY: _(
        "Capture {capture} lasts {duration_s} s, less than the observation time of 150 s. "
        "It stands for the equipment only if the current is steady."
    ),
    Code.SHORT_AND_VARYING: _(
        "Capture {capture} lasts {duration_s} s, less than the observation time of 150 s, and its current is "
        "not steady: it varies from {least_a} to {most_a} A."
    ),
    Code.INDICATIVE_OVER: _("Capture {capture} is not judged, but shows orders {orders} over their limits."),
    Code.POWER_NOT_D: _(
        "The equipment is declared as class D, but draws {power_w} W. Class D is for more than 75 W and at "
        "most 600 W. Check the load and the probe factors, or correct the equipment's input power."
    ),
    Code.SHAPE_NOT_D: _(
        "The equipment is declared as class D, but its current does not have the special wave shape, which "
        "makes it class A. Check the load, or correct the equipment's description."
    ),
    Code.IS_D: _(
        "The equipment is declared as class A, but draws {power_w} W with the special wave shape, which "
        "makes it class D. Check the load, or correct the equipment's description."
    ),
    Code.POWER_UNKNOWN: _(
        "The class and its limits depend on the active input power. Enter it, or add a sound capture of "
        "each phase."
    ),
    Code.MEASURED_CLASS_D: _(
        "The rated input power of {rated_w} W would make the equipment class A. It has the special wave "
        "shape and was measured at {power_w} W, so it is judged as class D."
    ),
    Code.LOWER_POWER: _(
        "The active power is entered as {typed_w} W, and the captures give {power_w} W. The lower sets the "
        "limits."
    ),
}
WORDING: Mapping[str, Text] = merged(shared.WORDING, _OWN_WORDING)

_SUMMARY_LABELS: Mapping[str, Text] = {
    "current_a": _("R.m.s. current (A)"),
    "active_power_w": _("Active input power (W)"),
    "power_factor": _("Power factor"),
    "thd_percent": _("Current THD (%)"),
    "inside_envelope_percent": _("Time inside the class D envelope (%)"),
    "special_wave_shape": _("Special wave shape"),
}
# With one of these findings, the limits are not known or do not apply.
_NO_LIMIT_CODES = (Code.POWER_UNKNOWN, Reason.OUT_OF_SCOPE)


def capture_tables(result: Json) -> list[ResultTable]:
    """Return a table that sums up each capture, and one of the currents of those that are only indicative."""
    captures = []
    for capture in result.get("captures", ()):
        shape_text = gettext("Yes") if capture["special_wave_shape"] else gettext("No")
        captures.append(capture | {"special_wave_shape": shape_text})
    if not captures:
        return []
    caption = gettext("Means over the capture, without any offset and without the 10 s after switching.")
    tables = [shared.found_table(captures, _SUMMARY_LABELS, caption)]
    indicative_captures = [capture for capture in captures if capture["indicative"]]
    if indicative_captures:
        tables.append(_indicative_table(indicative_captures, result))
    return tables


def _indicative_table(captures: list[Json], result: Json) -> ResultTable:
    columns = [Column(gettext("Order"), numeric=True), Column(gettext("Limit (A)"), numeric=True)]
    columns += [Column(shared.heading(capture), numeric=True) for capture in captures]
    highest_order = max(len(capture["currents_a"]) for capture in captures)
    rows = []
    for order in range(1, highest_order + 1):
        current_cells = [_current_cell(order, capture) for capture in captures]
        rows.append(ResultRow([str(order), _limit_cell(order, result), *current_cells]))
    caption = gettext("These values are not judged, and cannot give a pass.")
    return ResultTable(gettext("Indicative harmonic currents (A)"), columns, rows, caption)


def _limit_cell(order: int, result: Json) -> str:
    if any(finding["code"] in _NO_LIMIT_CODES for finding in result["findings"]):
        return NO_VALUE
    order_limit_a = limit_a(order, result["harmonic_class"], result["active_power_w"])
    return f"{order_limit_a:.4g}" if order_limit_a else NO_VALUE


def _current_cell(order: int, capture: Json) -> str:
    currents_a = capture["currents_a"]
    # A capture that is sampled too slowly lacks the high orders.
    if order > len(currents_a):
        return NO_VALUE
    return shown("", currents_a[order - 1])

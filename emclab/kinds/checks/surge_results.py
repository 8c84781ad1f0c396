"""The words, the table and the charts of a surge generator's check."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from emclab.kinds.presentation import Chart, Column, ResultRow, ResultTable, Series
from emclab.kinds.schema import Json, Text
from emclab.kinds.wording import NO_VALUE, shown
from emclab.standards.findings import Verdict
from emclab.standards.impulses import HIGH, Flaw
from emclab.standards.ydt983.checks.surge_generator import SHAPES, Reason, Remark

CAPTURE = "capture"
# Only in results that version 0.1.0 stored.
FILE_WARNING = "file_warning"

TERMS: Mapping[str, Mapping[Any, Text]] = {
    "wave": {"voltage": _("Open-circuit voltage"), "current": _("Short-circuit current")},
    "quantity": {"front": _("front time"), "half_value": _("time to half value")},
}
_AXES = {"voltage": _("Voltage (V)"), "current": _("Current (A)")}
_PEAKS = {"voltage": _("peak (V)"), "current": _("peak (A)")}
_ROW_VALUES = ("wave", "quantity", "value_text", "low_us", "high_us")

WORDING: Mapping[str, Text] = {
    Reason.WITHIN: _("{wave}: the {quantity} is {value_text} µs, within {low_us} to {high_us} µs."),
    Reason.OUTSIDE: _("{wave}: the {quantity} is {value_text} µs, outside {low_us} to {high_us} µs."),
    Reason.TOO_CLOSE: _(
        "{wave}: the {quantity} is {value_text} µs, but noise or ringing may have moved it by {doubt_us} µs, "
        "across an end of {low_us} to {high_us} µs. Capture it more cleanly."
    ),
    Reason.MISSING: _("{wave} is not measured. Capture it, and add the oscilloscope's file."),
    Flaw.NO_IMPULSE: _("{wave}: no impulse stands out of the noise. Check the channel and the trigger."),
    Flaw.STARTS_LATE: _(
        "{wave}: the capture has no steady baseline before its highest point. Record more before the "
        "trigger, and check for spikes."
    ),
    Flaw.ENDS_EARLY: _(
        "{wave}: the capture ends before the impulse is clearly under half its peak. Record for longer."
    ),
    Flaw.CLIPPED: _(
        "{wave}: the top of the impulse is flat, as when the oscilloscope or the probe is overloaded. "
        "Capture it on a wider range."
    ),
    Flaw.FEW_SAMPLES: _("{wave}: the front has fewer than 10 samples between its marks. Sample faster."),
    Flaw.FEW_LEVELS: _(
        "{wave}: the impulse spans fewer than 50 of the oscilloscope's levels. Capture it on a finer range."
    ),
    Flaw.ROUGH: _(
        "{wave}: there is too much noise or ringing to read the times. Check the probe and its earth lead, "
        "or sample faster."
    ),
    Flaw.SEVERAL: _("{wave}: the capture has more than one impulse, or a large spike. Capture one alone."),
    Remark.MISPRINT: _(
        "Figure 38 prints the voltage's time to half value as 5 µs. That is taken as a misprint of 50 µs, "
        "which its title has."
    ),
    Remark.SMOOTHED: _("{wave}: the times are read from a mean curve through the noise and ringing."),
    Remark.PEAKS_NOT_JUDGED: _(
        "Only the 1.2/50 and 8/20 µs wave shapes are judged. The peaks are recorded, and a 10/700 µs output "
        "is not covered."
    ),
    CAPTURE: "{wave}",
    FILE_WARNING: _("{wave}: {warning}"),
}


def result_tables(result: Json) -> list[ResultTable]:
    rows = []
    for wave in SHAPES:
        if wave in result["peaks"]:
            rows += _wave_rows(result, wave)
    if not rows:
        return []
    columns = [
        Column(gettext("Wave")),
        Column(gettext("Quantity")),
        Column(gettext("Measured"), numeric=True),
        Column(gettext("Least"), numeric=True),
        Column(gettext("Most"), numeric=True),
    ]
    return [ResultTable(gettext("Wave shapes"), columns, rows, gettext("Times are in µs."))]


def _wave_rows(result: Json, wave: str) -> list[ResultRow]:
    """Return a row for each of the wave's findings, and then one for its peak, to three digits."""
    rows = []
    for finding in result["findings"]:
        if finding.get("wave") == wave:
            cells = [shown(name, finding[name], TERMS) for name in _ROW_VALUES]
            rows.append(ResultRow(cells, Verdict(finding["verdict"])))
    peak = result["peaks"][wave]
    peak_text = shown("peak", float(f"{peak:.3g}"))
    rows.append(ResultRow([shown("wave", wave, TERMS), str(_PEAKS[wave]), peak_text, NO_VALUE, NO_VALUE]))
    return rows


def charts(result: Json, plot: Json) -> list[Chart]:
    titles = {"whole": "{wave}", "front": gettext("{wave}: the front")}
    wave_charts = []
    for wave in SHAPES:
        wave_plot = plot.get(wave, {})
        for view, title in titles.items():
            if view in wave_plot and len(wave_plot[view]["values"]) > 1:
                wave_charts.append(_chart(title.format(wave=TERMS["wave"][wave]), wave, wave_plot, view))
    return wave_charts


def _chart(title: str, wave: str, wave_plot: Json, view: str) -> Chart:
    time_us = wave_plot[view]["time_us"]
    series = [Series(gettext("Measured"), "trace", time_us, wave_plot[view]["values"])]
    if "marks_us" in wave_plot:
        series.append(_marks(wave, wave_plot, view))
    return Chart(title, gettext("Time (µs)"), str(_AXES[wave]), (time_us[0], time_us[-1]), series)


def _marks(wave: str, wave_plot: Json, view: str) -> Series:
    """Return the two points from which the view's time is read, each labelled with its share of the peak."""
    low_us, high_us, peak_us, half_value_us = wave_plot["marks_us"]
    if view == "front":
        times_us = [low_us, high_us]
        shares = [SHAPES[wave].definition.low, HIGH]
    else:
        # The front's marks would overlap on the whole impulse.
        times_us = [peak_us, half_value_us]
        shares = [1, 0.5]
    heights = [share * wave_plot["peak"] for share in shares]
    labels = [f"{share * 100:.0f} %" for share in shares]
    return Series(gettext("Marks"), "worst", times_us, heights, labels)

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
    for wave in (wave for wave in SHAPES if wave in result["peaks"]):
        rows += [
            ResultRow(
                [
                    shown(name, one[name], TERMS)
                    for name in ("wave", "quantity", "value_text", "low_us", "high_us")
                ],
                Verdict(one["verdict"]),
            )
            for one in result["findings"]
            if one.get("wave") == wave
        ]
        peak = shown("peak", float(f"{result['peaks'][wave]:.3g}"))
        rows.append(ResultRow([shown("wave", wave, TERMS), str(_PEAKS[wave]), peak, NO_VALUE, NO_VALUE]))
    columns = [
        Column(gettext("Wave")),
        Column(gettext("Quantity")),
        *(Column(heading, True) for heading in (gettext("Measured"), gettext("Least"), gettext("Most"))),
    ]
    return [ResultTable(gettext("Wave shapes"), columns, rows, gettext("Times are in µs."))] if rows else []


def charts(result: Json, plot: Json) -> list[Chart]:
    titles = {"whole": "{wave}", "front": gettext("{wave}: the front")}
    return [
        _chart(title.format(wave=TERMS["wave"][wave]), wave, plot[wave], view)
        for wave in SHAPES
        for view, title in titles.items()
        if len(plot.get(wave, {}).get(view, {}).get("values", ())) > 1
    ]


def _chart(title: str, wave: str, plot: Json, view: str) -> Chart:
    times = plot[view]["time_us"]
    series = [Series(gettext("Measured"), "trace", times, plot[view]["values"])]
    if "marks_us" in plot:
        marks = list(zip(plot["marks_us"], (SHAPES[wave].definition.low, HIGH, 1, 0.5), strict=True))
        # The front's marks would overlap on the whole impulse.
        marks = marks[:2] if view == "front" else marks[2:]
        series.append(
            Series(
                gettext("Marks"),
                "worst",
                [time for time, _share in marks],
                [share * plot["peak"] for _time, share in marks],
                [f"{share * 100:.0f} %" for _time, share in marks],
            )
        )
    return Chart(title, gettext("Time (µs)"), str(_AXES[wave]), (times[0], times[-1]), series)

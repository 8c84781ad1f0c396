"""Draws a chart for the PDF."""

import base64
import io
import math
import warnings
from itertools import cycle
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from emclab.kinds.presentation import Chart, Series

COLOURS = ["#1d5fa8", "#2a9d8f", "#8a5cb8", "#c77c02", "#4a7c23", "#a8477d"]
GRID = "#e1e5ea"
BANDS = ["#f3e3b5", "#e3e6ea", "#dcecf7"]
PLOT_HEIGHT_IN = 1.8
LEGEND_CHARACTERS = 130
MARKERS = "osD^vP"
LINES: dict[str, dict[str, Any]] = {
    "limit": {"color": "#c0271d", "linewidth": 1.4, "zorder": 3},
    "second_limit": {"color": "#c0271d", "linewidth": 1.2, "linestyle": "--", "zorder": 3},
    "ambient": {"color": "#9aa3ad", "linewidth": 0.6, "zorder": 1},
}
STYLE: Any = {
    # Text stays text, for WeasyPrint to set in the report's font. Matplotlib only measures it.
    "svg.fonttype": "none",
    "font.family": ["DejaVu Sans", "Noto Sans CJK JP"],
    "font.size": 7.5,
    # Users' text stays text: a "$" in a serial number starts no formula.
    "text.parse_math": False,
    "axes.titley": 1,
    "svg.hashsalt": "emclab",
}


def chart_uri(chart: Chart) -> str:
    with matplotlib.rc_context(STYLE), warnings.catch_warnings(action="ignore", category=UserWarning):
        figure = _figure(chart)
        svg = io.BytesIO()
        figure.savefig(svg, format="svg", metadata={"Date": None})
    # Matplotlib sees only the Japanese face of Debian's font collection.
    drawn = svg.getvalue().replace(b"'DejaVu Sans', 'Noto Sans CJK JP'", b"'Noto Sans CJK SC'")
    return "data:image/svg+xml;base64," + base64.b64encode(drawn).decode()


def _figure(chart: Chart) -> Figure:
    """With fixed margins: a layout engine would draw everything twice."""
    labels = {one.label for one in chart.series} | {band.label for band in chart.bands}
    widest = max((len(label.encode("gb18030")) for label in labels), default=1)
    columns = max(1, min(4, LEGEND_CHARACTERS // (widest + 9)))
    below_in = 0.5 + 0.16 * math.ceil(len(labels) / columns)
    figure = Figure(figsize=(7, below_in + PLOT_HEIGHT_IN + 0.1))
    height_in = figure.get_figheight()
    _draw(figure.add_axes((0.085, below_in / height_in, 0.89, PLOT_HEIGHT_IN / height_in)), chart, columns)
    return figure


def _log_axis(axes: Axes, low: float, high: float) -> None:
    """The lesser grid lines are one artist: as ticks they would take most of the drawing time."""
    axes.set_xscale("log")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high / low < 2e4 else (1,), numticks=20))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _position: f"{value:g}"))
    axes.xaxis.set_minor_locator(NullLocator())
    decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)))
    lesser = [x for decade in decades for step in range(2, 10) if low < (x := step * 10.0**decade) < high]
    axes.vlines(lesser, 0, 1, transform=axes.get_xaxis_transform(), colors=GRID, linewidth=0.5, zorder=0.4)


def _draw(axes: Axes, chart: Chart, legend_columns: int) -> None:
    colours, markers = cycle(COLOURS), cycle(MARKERS)
    bars = [series for series in chart.series if series.style == "bars"]
    drawn: list[tuple[Any, str]] = []
    for series in chart.series:
        if series.style in LINES:
            (artist,) = axes.plot(series.x, series.y, **LINES[series.style])
        elif series.style == "trace":
            (artist,) = axes.plot(series.x, series.y, color=next(colours), linewidth=0.6)
        elif series.style == "points":
            (artist,) = axes.plot(
                series.x, series.y, next(markers), color=next(colours), markersize=3.5, zorder=4
            )
        elif series.style == "bars":
            width = 0.8 / len(bars)
            shift = (bars.index(series) - (len(bars) - 1) / 2) * width
            artist = axes.bar([x + shift for x in series.x], series.y, width, color=next(colours))[0]
        else:
            artist = _mark_worst(axes, series)
        drawn.append((artist, series.label))
    shades = dict(zip(dict.fromkeys(band.label for band in chart.bands), cycle(BANDS)))
    shaded = {
        band.label: axes.axvspan(band.start, band.stop, color=shades[band.label], zorder=0)
        for band in chart.bands
    }
    drawn += [(artist, label) for label, artist in shaded.items()]
    if chart.log_x:
        _log_axis(axes, *chart.x_range)
    # Placed here, the labels need not measure the ticks beside them.
    axes.xaxis.set_label_coords(0.5, -0.13)
    axes.yaxis.set_label_coords(-0.065, 0.5)
    axes.set(xlim=chart.x_range, xlabel=chart.x_label, ylabel=chart.y_label)
    axes.margins(y=0.1)
    axes.grid(color=GRID, linewidth=0.5)
    axes.set_axisbelow(True)
    if drawn:
        axes.figure.legend(
            *zip(*drawn, strict=True),
            loc="lower center",
            borderaxespad=0,
            ncols=legend_columns,
            frameon=False,
        )


def _mark_worst(axes: Axes, series: Series) -> Any:
    for x, y, mark in zip(series.x, series.y, series.marks, strict=False):
        axes.annotate(mark, (x, y), xytext=(0, 6), textcoords="offset points", ha="center", fontweight="bold")
    return axes.plot(
        series.x, series.y, "o", color="black", fillstyle="none", markersize=7, zorder=5, clip_on=False
    )[0]

"""Draws a chart for the PDF."""

import base64
import io
import math
import warnings
from collections.abc import Sequence
from itertools import cycle
from typing import Any

import matplotlib
from matplotlib.artist import Artist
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
LegendEntry = tuple[Artist, str]


def chart_uri(chart: Chart) -> str:
    """Return the chart as an SVG picture in a data URI."""
    with matplotlib.rc_context(STYLE), warnings.catch_warnings(action="ignore", category=UserWarning):
        figure = _draw_figure(chart)
        svg = io.BytesIO()
        figure.savefig(svg, format="svg", metadata={"Date": None})
    # Matplotlib sees only the Japanese face of Debian's font collection.
    picture = svg.getvalue().replace(b"'DejaVu Sans', 'Noto Sans CJK JP'", b"'Noto Sans CJK SC'")
    return "data:image/svg+xml;base64," + base64.b64encode(picture).decode()


def _draw_figure(chart: Chart) -> Figure:
    """Draw the chart within fixed margins, since a layout engine would draw everything twice."""
    labels = {series.label for series in chart.series} | {band.label for band in chart.bands}
    # In GB 18030 a Chinese character takes two bytes, as it takes the width of two letters.
    widest_label = max((len(label.encode("gb18030")) for label in labels), default=1)
    legend_columns = max(1, min(4, LEGEND_CHARACTERS // (widest_label + 9)))
    legend_rows = math.ceil(len(labels) / legend_columns)
    below_plot_in = 0.5 + 0.16 * legend_rows
    figure = Figure(figsize=(7, below_plot_in + PLOT_HEIGHT_IN + 0.1))
    height_in = figure.get_figheight()
    axes = figure.add_axes((0.085, below_plot_in / height_in, 0.89, PLOT_HEIGHT_IN / height_in))
    legend = _draw_series(axes, chart.series) + _draw_bands(axes, chart)
    _draw_axes(axes, chart)
    if legend:
        figure.legend(
            [artist for artist, _label in legend],
            [label for _artist, label in legend],
            loc="lower center",
            borderaxespad=0,
            ncols=legend_columns,
            frameon=False,
        )
    return figure


def _draw_series(axes: Axes, all_series: Sequence[Series]) -> list[LegendEntry]:
    colours, markers = cycle(COLOURS), cycle(MARKERS)
    bar_series = [series for series in all_series if series.style == "bars"]
    legend: list[LegendEntry] = []
    artist: Artist
    for series in all_series:
        if series.style in LINES:
            (artist,) = axes.plot(series.x, series.y, **LINES[series.style])
        elif series.style == "trace":
            (artist,) = axes.plot(series.x, series.y, color=next(colours), linewidth=0.6)
        elif series.style == "points":
            (artist,) = axes.plot(
                series.x, series.y, next(markers), color=next(colours), markersize=3.5, zorder=4
            )
        elif series.style == "bars":
            # The bars of all series stand side by side, centred on their x.
            width = 0.8 / len(bar_series)
            shift = (bar_series.index(series) - (len(bar_series) - 1) / 2) * width
            artist = axes.bar([x + shift for x in series.x], series.y, width, color=next(colours))[0]
        else:
            artist = _mark_worst(axes, series)
        legend.append((artist, series.label))
    return legend


def _mark_worst(axes: Axes, series: Series) -> Artist:
    for x, y, mark in zip(series.x, series.y, series.marks, strict=False):
        axes.annotate(mark, (x, y), xytext=(0, 6), textcoords="offset points", ha="center", fontweight="bold")
    (rings,) = axes.plot(
        series.x, series.y, "o", color="black", fillstyle="none", markersize=7, zorder=5, clip_on=False
    )
    return rings


def _draw_bands(axes: Axes, chart: Chart) -> list[LegendEntry]:
    """Shade the chart's bands. Those with the same label share a shade and an entry in the legend."""
    unused_shades = cycle(BANDS)
    shades: dict[str, str] = {}
    artists: dict[str, Artist] = {}
    for band in chart.bands:
        if band.label not in shades:
            shades[band.label] = next(unused_shades)
        artists[band.label] = axes.axvspan(band.start, band.stop, color=shades[band.label], zorder=0)
    return [(artist, label) for label, artist in artists.items()]


def _draw_axes(axes: Axes, chart: Chart) -> None:
    if chart.log_x:
        _draw_log_axis(axes, *chart.x_range)
    # Placed here, the labels need not measure the ticks beside them.
    axes.xaxis.set_label_coords(0.5, -0.13)
    axes.yaxis.set_label_coords(-0.065, 0.5)
    axes.set(xlim=chart.x_range, xlabel=chart.x_label, ylabel=chart.y_label)
    axes.margins(y=0.1)
    axes.grid(color=GRID, linewidth=0.5)
    axes.set_axisbelow(True)


def _draw_log_axis(axes: Axes, low: float, high: float) -> None:
    axes.set_xscale("log")
    labelled_steps = (1, 2, 5) if high / low < 2e4 else (1,)
    axes.xaxis.set_major_locator(LogLocator(subs=labelled_steps, numticks=20))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _position: f"{value:g}"))
    # The minor grid lines are one artist: as ticks they would take most of the drawing time.
    axes.xaxis.set_minor_locator(NullLocator())
    minor_xs = []
    for decade in range(math.floor(math.log10(low)), math.ceil(math.log10(high))):
        for step in range(2, 10):
            x = step * 10.0**decade
            if low < x < high:
                minor_xs.append(x)
    axes.vlines(minor_xs, 0, 1, transform=axes.get_xaxis_transform(), colors=GRID, linewidth=0.5, zorder=0.4)

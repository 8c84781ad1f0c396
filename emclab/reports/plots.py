"""Draws a chart for the PDF."""

import base64
import io
import warnings
from itertools import cycle
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from emclab.kinds.presentation import Chart, Series

COLOURS = ["#1d5fa8", "#2a9d8f", "#8a5cb8", "#c77c02", "#4a7c23", "#a8477d"]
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
    "svg.hashsalt": "emclab",
}


def chart_uri(chart: Chart) -> str:
    with matplotlib.rc_context(STYLE), warnings.catch_warnings(action="ignore", category=UserWarning):
        figure = Figure(figsize=(7, 2.6), layout="constrained")
        axes = figure.subplots()
        _draw(axes, chart)
        svg = io.BytesIO()
        figure.savefig(svg, format="svg", metadata={"Date": None})
    # Matplotlib sees only the Japanese face of Debian's font collection.
    drawn = svg.getvalue().replace(b"'DejaVu Sans', 'Noto Sans CJK JP'", b"'Noto Sans CJK SC'")
    return "data:image/svg+xml;base64," + base64.b64encode(drawn).decode()


def _draw(axes: Axes, chart: Chart) -> None:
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
    shaded = {
        band.label: axes.axvspan(band.start, band.stop, color="#f3e3b5", zorder=0) for band in chart.bands
    }
    drawn += [(artist, label) for label, artist in shaded.items()]
    if chart.log_x:
        axes.set_xscale("log")
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _position: f"{value:g}"))
        axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set(xlim=chart.x_range, xlabel=chart.x_label, ylabel=chart.y_label)
    axes.margins(y=0.1)
    axes.grid(which="both", color="#e1e5ea", linewidth=0.5)
    axes.set_axisbelow(True)
    if drawn:
        axes.figure.legend(*zip(*drawn, strict=True), loc="outside lower center", ncols=4, frameon=False)


def _mark_worst(axes: Axes, series: Series) -> Any:
    for x, y, mark in zip(series.x, series.y, series.marks, strict=False):
        axes.annotate(mark, (x, y), xytext=(0, 6), textcoords="offset points", ha="center", fontweight="bold")
    return axes.plot(
        series.x, series.y, "o", color="black", fillstyle="none", markersize=7, zorder=5, clip_on=False
    )[0]

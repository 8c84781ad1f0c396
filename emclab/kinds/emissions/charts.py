"""The charts of an emission test: level against frequency, with the limits."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _

from emclab.kinds.emissions.tables import is_batch_statistic
from emclab.kinds.emissions.terms import UNITS
from emclab.kinds.presentation import Band, Chart, Series
from emclab.kinds.schema import Json, Text


def charts(line_names: Mapping[Any, Text], result: Json, plot: Json) -> list[Chart]:
    """Return a chart for each line or polarisation that has data."""
    line_charts = []
    for line in plot["lines"]:
        if line["scans"] or line["readings"]:
            series = [
                *_scan_series(line),
                *_limit_series(plot),
                *_reading_series(line),
                Series(_("Ambient readings"), "points", **line["ambient_readings"]),
                Series(_("Interpolated level"), "points", **line["interpolated"]),
                _highest_emissions_series(result, line["line"]),
            ]
            line_charts.append(_line_chart(line_names, plot, line, series))
    return line_charts


def sample_charts(line_names: Mapping[Any, Text], plot: Json) -> list[Chart]:
    """Return a chart that tells the samples apart for each line, where the test has several samples."""
    line_charts = []
    for line in plot["lines"]:
        series: list[Series] = []
        for sample in line.get("samples", ()):
            series += _sample_series(sample)
        if series:
            series += _limit_series(plot)
            line_charts.append(_line_chart(line_names, plot, line, series))
    return line_charts


def _line_chart(line_names: Mapping[Any, Text], plot: Json, line: Json, all_series: list[Series]) -> Chart:
    return Chart(
        title=str(line_names[line["line"]]),
        x_label=_("Frequency (MHz)"),
        y_label=_("Level ({unit})").format(unit=UNITS[plot["unit"]]),
        x_range=(plot["range_mhz"][0], plot["range_mhz"][1]),
        series=[series for series in all_series if series.x],
        log_x=True,
        bands=[Band(_("Interpolated"), start, stop) for start, stop in line["interpolated_mhz"]],
    )


def _sample_series(sample: Json) -> Iterator[Series]:
    for series in (*_scan_series(sample), *_reading_series(sample)):
        yield replace(series, label=f"{sample['sample']} · {series.label}")


def _scan_series(line: Json) -> Iterator[Series]:
    for ambient in line.get("ambients", ()):
        yield Series(_("{detector} ambient").format(**ambient), "ambient", ambient["x"], ambient["y"])
    for scan in line["scans"]:
        label = _("{detector} scan") if scan["count"] == 1 else _("{detector}, highest of {count} scans")
        yield Series(label.format(**scan), "trace", scan["x"], scan["y"])


def _limit_series(plot: Json) -> Iterator[Series]:
    for index, limit in enumerate(plot["limits"]):
        label = _("Class {name} {detector} limit").format(name=plot["emission_class"], **limit)
        yield Series(label, "limit" if index == 0 else "second_limit", limit["x"], limit["y"])
    for limit in plot["further_limits"]:
        yield Series("{name} {detector}".format(**limit), "trace", limit["x"], limit["y"])


def _reading_series(line: Json) -> Iterator[Series]:
    for readings in line["readings"]:
        yield Series(_("{detector} readings").format(**readings), "points", readings["x"], readings["y"])


def _highest_emissions_series(result: Json, line: str) -> Series:
    """Return the line's highest emissions, each marked with the number that it has in their table."""
    rows = []
    for number, row in enumerate(result["worst_emissions"], 1):
        if row["line"] == line:
            rows.append(row | {"mark": str(number)})
    rows.sort(key=lambda row: row["frequency_mhz"])
    is_batch = any(is_batch_statistic(row) for row in rows)
    return Series(
        label=_("Highest emissions (mean + K·S)") if is_batch else _("Highest emissions"),
        style="worst",
        x=[row["frequency_mhz"] for row in rows],
        y=[row["level_db"] for row in rows],
        marks=[row["mark"] for row in rows],
    )

"""A chart for each line or polarisation that has data."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _

from emclab.kinds.emissions.terms import UNITS
from emclab.kinds.presentation import Band, Chart, Series
from emclab.kinds.schema import Json, Text


def charts(line_names: Mapping[Any, Text], result: Json, plot: Json) -> list[Chart]:
    return [
        _chart(
            line_names,
            plot,
            line,
            [*_scans(line), *_limits(plot), *_points(line), _worst(result, line["line"])],
        )
        for line in plot["lines"]
        if line["scans"] or line["readings"]
    ]


def sample_charts(line_names: Mapping[Any, Text], plot: Json) -> list[Chart]:
    return [
        _chart(line_names, plot, line, [*series, *_limits(plot)])
        for line in plot["lines"]
        if (series := [one for sample in line.get("samples", ()) for one in _of_sample(sample)])
    ]


def _chart(line_names: Mapping[Any, Text], plot: Json, line: Json, series: list[Series]) -> Chart:
    return Chart(
        title=str(line_names[line["line"]]),
        x_label=_("Frequency (MHz)"),
        y_label=_("Level ({unit})").format(unit=UNITS[plot["unit"]]),
        x_range=(plot["range_mhz"][0], plot["range_mhz"][1]),
        series=[one for one in series if one.x],
        log_x=True,
        bands=[Band(_("Interpolated"), start, stop) for start, stop in line["interpolated_mhz"]],
    )


def _of_sample(sample: Json) -> Iterator[Series]:
    for series in (*_scans(sample), *_readings(sample)):
        yield replace(series, label=f"{sample['sample']} · {series.label}")


def _scans(line: Json) -> Iterator[Series]:
    for ambient in line.get("ambients", ()):
        yield Series(_("{detector} ambient").format(**ambient), "ambient", ambient["x"], ambient["y"])
    for scan in line["scans"]:
        label = _("{detector} scan") if scan["count"] == 1 else _("{detector}, highest of {count} scans")
        yield Series(label.format(**scan), "trace", scan["x"], scan["y"])


def _limits(plot: Json) -> Iterator[Series]:
    for place, limit in enumerate(plot["limits"]):
        label = _("Class {name} {detector} limit").format(name=plot["emission_class"], **limit)
        yield Series(label, "second_limit" if place else "limit", limit["x"], limit["y"])
    for limit in plot["further_limits"]:
        yield Series("{name} {detector}".format(**limit), "trace", limit["x"], limit["y"])


def _readings(line: Json) -> Iterator[Series]:
    for readings in line["readings"]:
        yield Series(_("{detector} readings").format(**readings), "points", readings["x"], readings["y"])


def _points(line: Json) -> Iterator[Series]:
    yield from _readings(line)
    yield Series(_("Ambient readings"), "points", **line["ambient_readings"])
    yield Series(_("Interpolated level"), "points", **line["interpolated"])


def _worst(result: Json, line: str) -> Series:
    ranked = [(rank, row) for rank, row in enumerate(result["worst_emissions"], 1) if row["line"] == line]
    ranked.sort(key=lambda item: item[1]["frequency_mhz"])
    in_batch = any("k" in row for _rank, row in ranked)
    return Series(
        _("Highest emissions (mean + K·S)") if in_batch else _("Highest emissions"),
        "worst",
        [row["frequency_mhz"] for _rank, row in ranked],
        [row["level_db"] for _rank, row in ranked],
        [str(rank) for rank, _row in ranked],
    )

"""The result tables of an emission test."""

from collections.abc import Sequence
from dataclasses import replace

from django.utils.translation import gettext as _

from emclab.kinds.emissions.remarks import REMARKS
from emclab.kinds.emissions.terms import ACHIEVED, UNITS
from emclab.kinds.presentation import Column, ResultRow, ResultTable
from emclab.kinds.schema import Json, Text
from emclab.kinds.wording import sentence, shown
from emclab.standards.findings import Verdict

_INTERPOLATED_MARK = "*"


def result_tables(line_heading: Text, result: Json) -> list[ResultTable]:
    place = [("line", Column(str(line_heading))), ("frequency_mhz", Column(_("Frequency (MHz)"), True))]
    tables = []
    if worst := result.get("worst_emissions"):
        tables.append(_worst(worst, place, result["achieved_class"]))
        if any("k" in row for row in worst):
            tables.append(_batch(worst, place))
    if finals := result.get("final_readings"):
        tables.append(_finals(finals, place))
    for further in result.get("further", ()):
        if further["worst_emissions"]:
            title = sentence(REMARKS[further["code"]], further, {})
            caption = _("Source: {source}").format(**further)
            tables.append(
                replace(_worst(further["worst_emissions"], place, None), title=title, caption=caption)
            )
    return tables


def _level_columns(rows: Sequence[Json], place: list[tuple[str, Column]]) -> list[tuple[str, Column]]:
    """Those in which some row has a value."""
    unit = UNITS[rows[0]["unit"]]
    columns = [
        ("sample", Column(_("Sample"))),
        *place,
        ("detector", Column(_("Detector"))),
        ("reading_db", Column(_("Reading (dBµV)"), True)),
        ("factor_db", Column(_("Factor (dB)"), True)),
        ("uncertainty_db", Column(_("Added uncertainty (dB)"), True)),
        ("level_db", Column(_("Level ({unit})").format(unit=unit), True)),
        ("ambient_db", Column(_("Ambient ({unit})").format(unit=unit), True)),
        ("limit", Column(_("Limit type"))),
        ("limit_db", Column(_("Limit ({unit})").format(unit=unit), True)),
        ("margin_db", Column(_("Margin (dB)"), True)),
    ]
    return [(name, column) for name, column in columns if any(row[name] is not None for row in rows)]


def _worst(rows: Sequence[Json], place: list[tuple[str, Column]], achieved: str | None) -> ResultTable:
    caption = [_("Margin is limit minus level."), str(ACHIEVED[achieved])] if achieved else []
    if any("k" in row for row in rows):
        caption.append(_("The level of a batch is mean + K·S."))
    if any(row["interpolated"] for row in rows):
        caption.append(_("* Interpolated across a band that the ambient masks (5.5.2.6 b)."))
    return _table(_("Highest emissions"), _level_columns(rows, place), list(enumerate(rows, 1)), caption)


def _finals(rows: Sequence[Json], place: list[tuple[str, Column]]) -> ResultTable:
    # The type of the limit is the reading's own detector.
    columns = [(name, column) for name, column in _level_columns(rows, place) if name != "limit"]
    if any(row["bandwidth_khz"] for row in rows):
        after_detector = [name for name, _column in columns].index("detector") + 1
        columns.insert(after_detector, ("bandwidth_khz", Column(_("Bandwidth (kHz)"), True)))
    caption = []
    if any(row["limit"] for row in rows):
        caption.append(_("Each reading is set against the limit of its own detector, where there is one."))
    return _table(_("Final readings"), columns, list(enumerate(rows, 1)), caption)


def _batch(rows: Sequence[Json], place: list[tuple[str, Column]]) -> ResultTable:
    ranked = [(rank, row) for rank, row in enumerate(rows, 1) if "k" in row]
    first = ranked[0][1]
    unit = UNITS[first["unit"]]
    columns = [
        *place,
        ("sample_frequencies_mhz", Column(_("Frequencies (MHz)"))),
        ("sample_levels_db", Column(_("Levels ({unit})").format(unit=unit))),
        ("mean_db", Column(_("Mean ({unit})").format(unit=unit), True)),
        ("std_db", Column(_("S (dB)"), True)),
        ("k", Column("K", True)),
        ("level_db", Column(_("Mean + K·S ({unit})").format(unit=unit), True)),
        ("limit_db", Column(_("Limit ({unit})").format(unit=unit), True)),
    ]
    caption = _("The levels are of the samples {names}, in that order. S is their standard deviation.")
    return _table(
        _("Batch statistics"), columns, ranked, [caption.format(names=", ".join(first["sample_names"]))]
    )


def _table(
    title: str, columns: Sequence[tuple[str, Column]], ranked: Sequence[tuple[int, Json]], caption: list[str]
) -> ResultTable:
    return ResultTable(
        title,
        [Column(_("No."), True), *(column for _name, column in columns)],
        [
            ResultRow([str(rank), *(_cell(name, row) for name, _column in columns)], _verdict(row))
            for rank, row in ranked
        ],
        " ".join(caption),
    )


def _verdict(row: Json) -> Verdict | None:
    return Verdict(row["verdict"]) if row["verdict"] else None


def _cell(name: str, row: Json) -> str:
    mark = _INTERPOLATED_MARK if name == "level_db" and row["interpolated"] else ""
    return shown(name, row[name]) + mark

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
    worst = result["worst_emissions"]
    if not worst:
        return []
    place = [("line", Column(str(line_heading))), ("frequency_mhz", Column(_("Frequency (MHz)"), True))]
    tables = [_worst(worst, place, result["achieved_class"])]
    if any("k" in row for row in worst):
        tables.append(_batch(worst, place))
    for one in result["further"]:
        if one["worst_emissions"]:
            title, caption = sentence(REMARKS[one["code"]], one, {}), _("Source: {source}").format(**one)
            tables.append(replace(_worst(one["worst_emissions"], place, None), title=title, caption=caption))
    return tables


def _worst(rows: Sequence[Json], place: list[tuple[str, Column]], achieved: str | None) -> ResultTable:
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
    columns = [(name, column) for name, column in columns if any(row[name] is not None for row in rows)]
    caption = [_("Margin is limit minus level."), str(ACHIEVED[achieved])] if achieved else []
    if any("k" in row for row in rows):
        caption.append(_("The level of a batch is mean + K·S."))
    if any(row["interpolated"] for row in rows):
        caption.append(_("* Interpolated across a band that the ambient masks (5.5.2.6 b)."))
    return _table(_("Highest emissions"), columns, list(enumerate(rows, 1)), caption)


def _batch(rows: Sequence[Json], place: list[tuple[str, Column]]) -> ResultTable:
    ranked = [(rank, row) for rank, row in enumerate(rows, 1) if "k" in row]
    first = ranked[0][1]
    unit = UNITS[first["unit"]]
    columns = [
        *place,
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
            ResultRow([str(rank), *(_cell(name, row) for name, _column in columns)], Verdict(row["verdict"]))
            for rank, row in ranked
        ],
        " ".join(caption),
    )


def _cell(name: str, row: Json) -> str:
    mark = _INTERPOLATED_MARK if name == "level_db" and row["interpolated"] else ""
    return shown(name, row[name]) + mark

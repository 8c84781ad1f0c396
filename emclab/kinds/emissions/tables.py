"""The result tables of an emission test."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from django.utils.translation import gettext as _

from emclab.kinds.emissions.remarks import REMARKS
from emclab.kinds.emissions.terms import ACHIEVED, UNITS
from emclab.kinds.presentation import Column, ResultRow, ResultTable
from emclab.kinds.schema import Json, Text
from emclab.kinds.wording import sentence, shown
from emclab.standards.findings import Verdict

_INTERPOLATED_MARK = "*"

# Columns in their printed order, each under the key of its value in a stored row.
_Columns = dict[str, Column]


def result_tables(line_heading: Text, result: Json) -> list[ResultTable]:
    """Return the tables of the highest emissions, batch statistics, final readings and further limits."""
    place_columns = {
        "line": Column(str(line_heading)),
        "frequency_mhz": Column(_("Frequency (MHz)"), numeric=True),
    }
    tables = []
    if worst_rows := result.get("worst_emissions"):
        tables.append(_highest_emissions_table(worst_rows, place_columns, result["achieved_class"]))
        if any(is_batch_statistic(row) for row in worst_rows):
            tables.append(_batch_table(worst_rows, place_columns))
    if final_rows := result.get("final_readings"):
        tables.append(_final_readings_table(final_rows, place_columns))
    for further in result.get("further", ()):
        if further["worst_emissions"]:
            table = _highest_emissions_table(further["worst_emissions"], place_columns, achieved_class=None)
            title = sentence(REMARKS[further["code"]], further, {})
            caption = _("Source: {source}").format(**further)
            tables.append(replace(table, title=title, caption=caption))
    return tables


def is_batch_statistic(row: Json) -> bool:
    """Return whether a stored emission's level is the mean + K·S of a batch (5.3)."""
    return "k" in row


def _level_columns(rows: Sequence[Json], place_columns: _Columns) -> _Columns:
    """Return the columns of a table of levels, without those in which no row has a value."""
    unit = UNITS[rows[0]["unit"]]
    all_columns = {
        "sample": Column(_("Sample")),
        **place_columns,
        "detector": Column(_("Detector")),
        "reading_db": Column(_("Reading (dBµV)"), numeric=True),
        "factor_db": Column(_("Factor (dB)"), numeric=True),
        "uncertainty_db": Column(_("Added uncertainty (dB)"), numeric=True),
        "level_db": Column(_("Level ({unit})").format(unit=unit), numeric=True),
        "ambient_db": Column(_("Ambient ({unit})").format(unit=unit), numeric=True),
        "limit": Column(_("Limit type")),
        "limit_db": Column(_("Limit ({unit})").format(unit=unit), numeric=True),
        "margin_db": Column(_("Margin (dB)"), numeric=True),
    }
    columns = {}
    for name, column in all_columns.items():
        if any(row[name] is not None for row in rows):
            columns[name] = column
    return columns


def _highest_emissions_table(
    rows: Sequence[Json], place_columns: _Columns, achieved_class: str | None
) -> ResultTable:
    caption = []
    if achieved_class:
        caption.append(_("Margin is limit minus level."))
        caption.append(str(ACHIEVED[achieved_class]))
    if any(is_batch_statistic(row) for row in rows):
        caption.append(_("The level of a batch is mean + K·S."))
    if any(row["interpolated"] for row in rows):
        caption.append(_("* Interpolated across a band that the ambient masks (5.5.2.6 b)."))
    columns = _level_columns(rows, place_columns)
    return _numbered_table(_("Highest emissions"), columns, enumerate(rows, 1), caption)


def _final_readings_table(rows: Sequence[Json], place_columns: _Columns) -> ResultTable:
    has_bandwidths = any(row["bandwidth_khz"] for row in rows)
    columns = {}
    for name, column in _level_columns(rows, place_columns).items():
        # The type of the limit is the reading's own detector.
        if name == "limit":
            continue
        columns[name] = column
        if name == "detector" and has_bandwidths:
            columns["bandwidth_khz"] = Column(_("Bandwidth (kHz)"), numeric=True)
    caption = []
    if any(row["limit"] for row in rows):
        caption.append(_("Each reading is set against the limit of its own detector, where there is one."))
    return _numbered_table(_("Final readings"), columns, enumerate(rows, 1), caption)


def _batch_table(rows: Sequence[Json], place_columns: _Columns) -> ResultTable:
    """Return the table of batch statistics. Each keeps the number that it has among the highest emissions."""
    numbered_rows = [(number, row) for number, row in enumerate(rows, 1) if is_batch_statistic(row)]
    _number, first_row = numbered_rows[0]
    unit = UNITS[first_row["unit"]]
    columns = {
        **place_columns,
        "sample_frequencies_mhz": Column(_("Frequencies (MHz)")),
        "sample_levels_db": Column(_("Levels ({unit})").format(unit=unit)),
        "mean_db": Column(_("Mean ({unit})").format(unit=unit), numeric=True),
        "std_db": Column(_("S (dB)"), numeric=True),
        "k": Column("K", numeric=True),
        "level_db": Column(_("Mean + K·S ({unit})").format(unit=unit), numeric=True),
        "limit_db": Column(_("Limit ({unit})").format(unit=unit), numeric=True),
    }
    caption = _("The levels are of the samples {names}, in that order. S is their standard deviation.")
    caption = caption.format(names=", ".join(first_row["sample_names"]))
    return _numbered_table(_("Batch statistics"), columns, numbered_rows, [caption])


def _numbered_table(
    title: str, columns: _Columns, numbered_rows: Iterable[tuple[int, Json]], caption: list[str]
) -> ResultTable:
    table_rows = []
    for number, row in numbered_rows:
        cells = [_cell(name, row) for name in columns]
        verdict = Verdict(row["verdict"]) if row["verdict"] else None
        table_rows.append(ResultRow([str(number), *cells], verdict))
    number_column = Column(_("No."), numeric=True)
    return ResultTable(title, [number_column, *columns.values()], table_rows, " ".join(caption))


def _cell(name: str, row: Json) -> str:
    text = shown(name, row[name])
    if name == "level_db" and row["interpolated"]:
        return text + _INTERPOLATED_MARK
    return text

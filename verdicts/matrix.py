"""The test plan laid out as a table: a row for each port and mode, a column for each kind of test."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from emclab.kinds.declaration import Kind
from emclab.kinds.schema import Text
from measurements.models import MODES
from verdicts.standing import Cell, Standing


@dataclass(frozen=True)
class MatrixRow:
    port_name: str
    mode: Text
    cells: Sequence[Cell | None]


@dataclass(frozen=True)
class Matrix:
    title: Text
    kinds: Sequence[Kind[Any]]
    rows: Sequence[MatrixRow]


def matrices_of(standing: Standing) -> list[Matrix]:
    """Return a table for each group of kinds in the plan."""
    groups = groupby(standing.cells, lambda cell: cell.kind.group)
    return [_matrix(title, list(cells), standing.session.eut.is_ups) for title, cells in groups]


def _matrix(title: Text, cells: Sequence[Cell], has_modes: bool) -> Matrix:
    kinds = {cell.kind.name: cell.kind for cell in cells}
    rows = []
    for _place, group in groupby(sorted(cells, key=_row_order), _row_order):
        cells_of_row = list(group)
        first_cell = cells_of_row[0]
        mode = MODES[first_cell.slot.mode] if has_modes else ""
        cells_by_kind = {cell.kind.name: cell for cell in cells_of_row}
        rows.append(MatrixRow(first_cell.port_name, mode, [cells_by_kind.get(name) for name in kinds]))
    return Matrix(title, list(kinds.values()), rows)


def _row_order(cell: Cell) -> tuple[int, int]:
    """Return the key that puts the enclosure first and then the ports, each in the order of its modes."""
    return cell.port_id or 0, list(MODES).index(cell.slot.mode)

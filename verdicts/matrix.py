"""The test plan laid out as a table: a row for each port and mode, a column for each kind of test."""

from collections import defaultdict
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
    groups = groupby(standing.cells, lambda cell: cell.kind.group)
    return [_matrix(title, list(cells), standing.session.eut.is_ups) for title, cells in groups]


def _matrix(title: Text, cells: Sequence[Cell], has_modes: bool) -> Matrix:
    kinds = {cell.kind.name: cell.kind for cell in cells}
    places: dict[tuple[int, str], dict[str, Cell]] = defaultdict(dict)
    for cell in cells:
        places[cell.slot.port.id if cell.slot.port else 0, cell.slot.mode][cell.kind.name] = cell
    rows = [
        MatrixRow(
            next(iter(row.values())).port_name, MODES[mode] if has_modes else "", list(map(row.get, kinds))
        )
        for (_port, mode), row in sorted(
            places.items(), key=lambda place: (place[0][0], list(MODES).index(place[0][1]))
        )
    ]
    return Matrix(title, list(kinds.values()), rows)

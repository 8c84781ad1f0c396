"""The test plan laid out as a table: a row for each port and mode, a column for each kind of test."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from emclab.kinds.declaration import Kind
from emclab.kinds.schema import Text
from emclab.measurements.models import MODES
from emclab.verdicts.standing import Cell, Standing


@dataclass(frozen=True)
class MatrixRow:
    port_name: str
    mode: Text
    cells: Sequence[Cell | None]


@dataclass(frozen=True)
class Matrix:
    kinds: Sequence[Kind[Any]]
    rows: Sequence[MatrixRow]


def matrices_of(standing: Standing) -> list[Matrix]:
    kinds = {cell.kind.name: cell.kind for cell in standing.cells}
    places: dict[tuple[int, str], dict[str, Cell]] = {}
    for cell in standing.cells:
        places.setdefault((cell.slot.port.id if cell.slot.port else 0, cell.slot.mode), {})[
            cell.kind.name
        ] = cell
    rows = [
        MatrixRow(
            next(iter(cells.values())).port_name,
            MODES[mode] if standing.session.eut.is_ups else "",
            [cells.get(name) for name in kinds],
        )
        for (_port, mode), cells in sorted(places.items(), key=lambda place: place[0][0])
    ]
    return [Matrix(list(kinds.values()), rows)]

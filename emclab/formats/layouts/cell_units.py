"""Units that a table writes in its cells, or in the column beside them."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from emclab.formats.columns import Body, Columns
from emclab.formats.messages import UnreadableFile, gettext_noop
from emclab.formats.trace import HZ_PER_UNIT
from emclab.formats.trace_collector import unexpected_unit
from emclab.formats.units import frequency_unit

WrittenUnits = Iterator[tuple[str, NDArray[np.bool_]]]


def written_units(columns: Columns, column: int, *, beside: bool = False) -> WrittenUnits:
    """Each unit written for the column, and in which rows."""
    for units in (columns.units.get(column), columns.words[column + 1] if beside else None):
        if units is not None:
            left = units != ""
            while left.any():
                text = str(units[left.argmax()])
                rows = units == text
                yield text, rows
                left &= ~rows


def hz_per_row(written: WrittenUnits, stated: str | None, body: Body) -> NDArray[np.float64] | None:
    """None where the cells add nothing to the unit that is `stated` for the whole column."""
    scale = None
    for text, rows in written:
        scale = np.zeros(len(rows)) if scale is None else scale
        unit = frequency_unit(text)
        if (
            unit is None
            or stated not in (None, unit)
            or not np.isin(scale[rows], (0, HZ_PER_UNIT[unit])).all()
        ):
            raise unexpected_unit(text, body.line_of(int(rows.argmax())))
        scale[rows] = HZ_PER_UNIT[unit]
    if stated or scale is None:
        return None
    if not scale.all():
        raise UnreadableFile(
            gettext_noop("This frequency has no unit, though others in its column have."),
            line=body.line_of(int(scale.argmin())),
        )
    return scale

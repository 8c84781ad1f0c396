"""The interval of a table that has a row for each time."""

from datetime import date

import numpy as np
from numpy.typing import NDArray

from emclab.formats import remarks
from emclab.formats.columns import Columns
from emclab.formats.harmonic_table.headings import SECONDS
from emclab.formats.harmonic_table.locator import CLOCK, Table
from emclab.formats.messages import Message, UnreadableFile, gettext_noop
from emclab.formats.numbers import excerpt

# Loggers jitter, and times are printed rounded. A lost row is a whole step.
_TOLERANCE = 0.02


def read_interval(table: Table, columns: Columns) -> tuple[float, list[Message]]:
    times = _clock_times(table, columns) if table.key in columns.words else _elapsed(table, columns)
    if len(times) < 2:
        raise UnreadableFile(gettext_noop("A table over time needs at least two rows."))
    steps = np.diff(times)
    usual = np.median(steps)
    if (uneven := (steps <= 0) | (np.abs(steps - usual) > _TOLERANCE * abs(usual))).any():
        raise UnreadableFile(
            gettext_noop(
                "The times must rise in even steps, but this step is {step} s and most are {usual} s."
            ),
            line=table.body.line_of(int(uneven.argmax()) + 1),
            step=f"{steps[uneven.argmax()]:.6g}",
            usual=f"{usual:.6g}",
        )
    return float(f"{steps.mean():.9g}"), [Message(remarks.TIMES_SHIFTED)] if times[0] else []


def _elapsed(table: Table, columns: Columns) -> NDArray[np.float64]:
    heading = table.headings[table.key]
    units = {str(unit).lower() for unit in columns.units.get(table.key, ())} | {heading.unit or ""}
    factors = {SECONDS.get(unit) for unit in units - {""}}
    if len(factors) != 1 or (factor := factors.pop()) is None:
        raise UnreadableFile(
            gettext_noop("The times under “{text}” need one unit: s, ms or min. Write, say, “Time (s)”."),
            line=table.heading_line,
            text=excerpt(heading.text),
        )
    return columns.numbers[table.key] * factor


def _clock_times(table: Table, columns: Columns) -> NDArray[np.float64]:
    days, times = [], []
    for row, cell in enumerate(columns.words[table.key].tolist()):
        try:
            if not (match := CLOCK.fullmatch(cell)):
                raise ValueError
            days.append(date(int(match[1]), int(match[2]), int(match[3])).toordinal() if match[1] else 0)
        except ValueError:
            cause = gettext_noop("“{text}” is not a time such as 14:05:30.")
            raise UnreadableFile(cause, line=table.body.line_of(row), text=excerpt(cell)) from None
        times.append(int(match[4]) * 3600 + int(match[5]) * 60 + float(match[6].replace(",", ".")))
    return np.array([time + (day - days[0]) * 86_400 for day, time in zip(days, times, strict=True)])

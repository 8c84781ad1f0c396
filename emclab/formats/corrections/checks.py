"""The checks that a correction passes, whichever layout it came from."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from emclab.formats import remarks
from emclab.formats.correction import Correction
from emclab.formats.messages import Message, UnreadableFile, gettext_noop
from emclab.formats.trace_collector import HIGHEST_HZ, LARGEST_DB


def checked(correction: Correction, line_of: Callable[[int], int]) -> Correction:
    """Takes the points in the file's order, and gives them in ascending order."""
    frequency, value = correction.frequency_hz, correction.value_db
    warnings = list(correction.warnings)
    if (wrong := ~((frequency >= 0) & (frequency <= HIGHEST_HZ))).any():
        raise UnreadableFile(
            gettext_noop("{frequency} Hz cannot be a measured frequency. Check the column and its unit."),
            line=line_of(int(wrong.argmax())),
            frequency=f"{frequency[wrong.argmax()]:g}",
        )
    kept = frequency > 0
    if (wrong := kept & ~(np.abs(value) <= LARGEST_DB)).any():
        raise UnreadableFile(
            gettext_noop("{value} dB cannot be a correction. It may stand for no data."),
            line=line_of(int(wrong.argmax())),
            value=f"{value[wrong.argmax()]:g}",
        )
    steps = np.diff(frequency)
    rising, falling, repeated = steps > 0, steps < 0, steps == 0
    if rising.any() and falling.any():
        raise UnreadableFile(
            gettext_noop("The frequency turns back here. A file must hold one table, in order of frequency."),
            line=line_of(int(max(rising.argmax(), falling.argmax())) + 1),
        )
    if not kept.any() or frequency[kept].min() == frequency.max():
        raise UnreadableFile(
            gettext_noop("A correction table needs at least two frequencies: the ends of its range.")
        )
    if repeated.any():
        line = line_of(int(repeated.argmax()) + 1)
        # Two ranges may share the point where they meet. More repeats are two tables in one.
        if repeated.sum() * 2 >= len(steps) or (repeated[1:] & repeated[:-1]).any():
            raise UnreadableFile(
                gettext_noop("Frequencies repeat from here on. A file must hold one table."), line=line
            )
        warnings.append(Message(remarks.REPEATED_FREQUENCY, {"line": line}))
    if not kept.all():
        warnings.append(Message(remarks.ZERO_HZ))
    order = np.flatnonzero(kept)[:: -1 if falling.any() else 1]
    return replace(correction, frequency_hz=frequency[order], value_db=value[order], warnings=tuple(warnings))

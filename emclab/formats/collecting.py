"""The checks and warnings that every layout's traces pass through on their way into a TraceFile."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from emclab.formats.columns import Body, read_columns, too_many_points
from emclab.formats.limits import MAX_POINTS, MAX_TRACES
from emclab.formats.messages import Message, UnreadableFile, gettext_noop
from emclab.formats.numbers import excerpt
from emclab.formats.sheet import Row
from emclab.formats.trace import HZ_PER_UNIT, Trace, TraceFile
from emclab.formats.units import proposed_frequency_unit, to_hz

HIGHEST_HZ = 1e12
# No measured level comes near. Instruments write values beyond it for "no data" and "overload".
LARGEST_DB = 300
_BAND_EDGE_HZ = 30e6


class TraceCollector:
    def __init__(self, format_name: str) -> None:
        self._format = format_name
        self._traces: list[Trace] = []
        self._warnings: list[Message] = []
        self._assumed_unit: str | None = None

    @property
    def assumes_frequency_unit(self) -> bool:
        return self._assumed_unit is not None

    def warn(self, template: str, **values: str | int | float) -> None:
        if (message := Message(template, values)) not in self._warnings:
            self._warnings.append(message)

    def in_hz(self, values: NDArray[np.float64], unit: str | None) -> NDArray[np.float64]:
        if unit is None:
            unit = self._assumed_unit = self._assumed_unit or proposed_frequency_unit(values)
        return to_hz(values, HZ_PER_UNIT[unit])

    def one_bandwidth(self, bandwidths_hz: Collection[float]) -> float | None:
        distinct = sorted({bandwidth for bandwidth in bandwidths_hz if 0 < bandwidth < HIGHEST_HZ})
        if len(distinct) > 1:
            self.warn(
                gettext_noop("The file was measured with several bandwidths: {bandwidths} kHz."),
                bandwidths=", ".join(f"{bandwidth / 1e3:g}" for bandwidth in distinct[:8]),
            )
        return distinct[0] if len(distinct) == 1 else None

    def add(self, trace: Trace, body: Body, rows: NDArray[np.intp] | None = None) -> None:
        """Takes a trace in the file's order. `rows` says which of the body's rows it has, if not all."""

        def line_of(point: int | np.intp) -> int:
            return body.line_of(int(point if rows is None else rows[point]))

        frequency, level = trace.frequency_hz, trace.level
        if level.max() < -LARGEST_DB and level.min() == level.max():
            return  # the filler of a trace that was switched off
        if (wrong := (frequency < 0) | (frequency > HIGHEST_HZ)).any():
            raise UnreadableFile(
                gettext_noop("{frequency} Hz cannot be a measured frequency. Check the column and its unit."),
                line=line_of(wrong.argmax()),
                frequency=f"{frequency[wrong.argmax()]:g}",
            )
        largest = LARGEST_DB if (trace.unit or "dB").startswith("dB") else 1e9
        if (wrong := np.abs(level) > largest).any():
            raise UnreadableFile(
                gettext_noop("{level} cannot be a measured level. It may stand for overload or no data."),
                line=line_of(wrong.argmax()),
                level=f"{level[wrong.argmax()]:g}",
            )
        steps = np.diff(frequency)
        rising, falling = steps > 0, steps < 0
        if not trace.is_finals:
            if rising.any() and falling.any():
                raise UnreadableFile(
                    gettext_noop(
                        "The frequency turns back here. Put each sweep in its own file or column, in order "
                        "of frequency. Give a table of single measurements the title “Final results”."
                    ),
                    line=line_of(max(rising.argmax(), falling.argmax()) + 1),
                )
            # Two ranges may share the point where they meet. More repeats mean something else.
            if np.count_nonzero(steps) * 2 <= len(steps) and len(steps):
                raise UnreadableFile(
                    gettext_noop(
                        "Frequencies repeat from here on, as in a zero-span trace, interleaved sweeps, "
                        "or numbers saved with too few digits."
                    ),
                    line=line_of((steps == 0).argmax() + 1),
                )
        if falling.any():
            order = np.argsort(frequency, kind="stable")
            trace = replace(trace, frequency_hz=frequency[order], level=level[order])
        self._keep(trace)

    def _keep(self, trace: Trace) -> None:
        self._warn_about(trace)
        unit = None if trace.unit == "dB" else trace.unit  # says nothing of the reference
        # A field strength has its antenna factor in it by definition.
        corrected = trace.corrected or (unit or "").endswith("/m")
        self._traces.append(replace(trace, name=excerpt(trace.name), unit=unit, corrected=corrected))
        if len(self._traces) > MAX_TRACES:
            raise UnreadableFile(gettext_noop("The file has more than {limit} traces."), limit=MAX_TRACES)
        if sum(len(kept.level) for kept in self._traces) > MAX_POINTS:
            raise too_many_points()

    def _warn_about(self, trace: Trace) -> None:
        if trace.corrected:
            self.warn(
                gettext_noop(
                    "The file says that an offset or a transducer factor is already in its levels. "
                    "Do not apply it again."
                )
            )
        if trace.detector not in (None, "PK", "QP", "AV"):
            self.warn(
                gettext_noop("The detector {detector} is not peak, quasi-peak or average."),
                detector=trace.detector or "",
            )
        if trace.bandwidth_hz is not None:
            below = abs(trace.bandwidth_hz - 9e3) < 1 and trace.frequency_hz[-1] <= _BAND_EDGE_HZ * 1.001
            above = abs(trace.bandwidth_hz - 120e3) < 1 and trace.frequency_hz[0] >= _BAND_EDGE_HZ * 0.999
            if not (below or above):
                self.warn(
                    gettext_noop(
                        "The bandwidth is {bandwidth} kHz. The limits are for 9 kHz up to 30 MHz "
                        "and 120 kHz above."
                    ),
                    bandwidth=f"{trace.bandwidth_hz / 1e3:g}",
                )

    def finish(self) -> TraceFile:
        if not self._traces:
            raise UnreadableFile(gettext_noop("The file has no trace with data in it."))
        return TraceFile(self._format, tuple(self._traces), self._assumed_unit, tuple(self._warnings))


def read_counted(body: Body, declared_points: int | None) -> list[NDArray[np.float64]]:
    """The columns of a block in which an instrument writes bare numbers only."""
    columns = read_columns(body, range(body.width))
    for units in columns.units.values():
        row = int((units != "").argmax())
        raise unexpected_unit(str(units[row]), body.line_of(row))
    check_count(body, len(columns.numbers[0]), declared_points)
    return list(columns.numbers.values())


def check_count(body: Body, found: int, declared: int | None) -> None:
    if declared is not None and found != declared:
        line = body.stop + 1 if body.stop < len(body.sheet.lines) else body.line_of(found - 1)
        raise wrong_count(found, declared, line)


def wrong_count(found: int, declared: int, line: int) -> UnreadableFile:
    return UnreadableFile(
        gettext_noop(
            "The file declares {declared} points, but has {found} up to here. "
            "It is cut short, damaged or edited."
        ),
        line=line,
        declared=declared,
        found=found,
    )


def taken_as_note(footer: list[Row]) -> Message:
    return Message(
        gettext_noop("The text from line {line} on, “{text}”, was taken as a note."),
        {"line": footer[0].line, "text": excerpt(" ".join(footer[0].cells))},
    )


def unexpected_unit(text: str, line: int) -> UnreadableFile:
    return UnreadableFile(
        gettext_noop("“{text}” is not the unit of this column."), line=line, text=excerpt(text)
    )


def unexpected_row(cells: list[str], line: int) -> UnreadableFile:
    return UnreadableFile(
        gettext_noop("“{text}” does not belong here in a file of this layout."),
        line=line,
        text=excerpt(" ".join(cells)),
    )

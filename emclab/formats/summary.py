"""A file's reading in a few figures, for a person to check before it is used."""

from collections.abc import Callable
from typing import Any

from emclab.formats.messages import Message, gettext_noop
from emclab.formats.trace import Trace, TraceFile


def describe(file: TraceFile, translate: Callable[[str], str] = str) -> dict[str, Any]:
    return {
        "format": file.format,
        "traces": [_describe_trace(trace) for trace in file.traces],
        "assumptions": [message.worded(translate) for message in assumptions(file)],
        "warnings": [message.worded(translate) for message in file.warnings],
    }


def assumptions(file: TraceFile) -> list[Message]:
    if file.assumed_frequency_unit is None:
        return []
    template = gettext_noop("The file names no frequency unit. {unit} is assumed.")
    return [Message(template, {"unit": file.assumed_frequency_unit})]


def _describe_trace(trace: Trace) -> dict[str, Any]:
    highest = trace.level.argmax()
    return {
        "name": trace.name,
        "points": len(trace.level),
        "first_hz": float(trace.frequency_hz[0]),
        "last_hz": float(trace.frequency_hz[-1]),
        "unit": trace.unit,
        "detector": trace.detector,
        "max_level": float(trace.level[highest]),
        "max_level_hz": float(trace.frequency_hz[highest]),
        "bandwidth_hz": trace.bandwidth_hz,
        "is_finals": trace.is_finals,
        "corrected": trace.corrected,
    }

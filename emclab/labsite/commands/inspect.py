"""`emclab inspect`: shows how an instrument's file is read."""

import argparse
import json
import sys
import unicodedata
from typing import Any

from django.utils.translation import gettext

from emclab.formats.messages import UnreadableFile
from emclab.formats.reading import read_path, read_traces
from emclab.formats.summary import describe
from emclab.labsite.offline import start_translations


def run(options: argparse.Namespace) -> int:
    start_translations()
    try:
        summary = describe(read_traces(read_path(options.file)), gettext)
    except UnreadableFile as refusal:
        if options.json:
            print(json.dumps({"error": refusal.worded(gettext), "line": refusal.line}))
        else:
            print(refusal.worded(gettext), file=sys.stderr)
        return 2
    print(json.dumps(summary, indent=2) if options.json else _for_people(summary))
    return 0


def _for_people(summary: dict[str, Any]) -> str:
    headings = [
        gettext("Trace"),
        gettext("Name"),
        gettext("Points"),
        gettext("Span (MHz)"),
        gettext("Detector"),
        gettext("Unit"),
        gettext("Highest"),
        gettext("At (MHz)"),
        gettext("Bandwidth (kHz)"),
        gettext("Notes"),
    ]
    rows = [headings, *(_trace_row(number, trace) for number, trace in enumerate(summary["traces"], 1))]
    lines = [gettext("Format: %(format)s") % {"format": summary["format"]}, "", *_aligned(rows)]
    remarks = [gettext("Assumption: %(text)s") % {"text": text} for text in summary["assumptions"]]
    remarks += [gettext("Warning: %(text)s") % {"text": text} for text in summary["warnings"]]
    return "\n".join([*lines, "", *remarks] if remarks else lines)


def _trace_row(number: int, trace: dict[str, Any]) -> list[str]:
    unstated = gettext("not stated")
    notes = {"is_finals": gettext("final measurements"), "corrected": gettext("corrected")}
    return [
        str(number),
        trace["name"],
        str(trace["points"]),
        f"{trace['first_hz'] / 1e6:g} - {trace['last_hz'] / 1e6:g}",
        trace["detector"] or unstated,
        trace["unit"] or unstated,
        f"{trace['max_level']:.4g}",
        f"{trace['max_level_hz'] / 1e6:g}",
        f"{trace['bandwidth_hz'] / 1e3:g}" if trace["bandwidth_hz"] else unstated,
        ", ".join(note for key, note in notes.items() if trace[key]),
    ]


def _aligned(rows: list[list[str]]) -> list[str]:
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            cell + " " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)
        ).rstrip()
        for row in rows
    ]


def _width(text: str) -> int:
    """On a terminal, where a Chinese character takes two columns."""
    return sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in text)

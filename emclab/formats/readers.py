"""Reads traces, corrections and waveforms. A layout is found from the content, never from the name."""

import logging
import os
import stat
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO

from emclab.formats import remarks
from emclab.formats.capture import Capture, CaptureHead
from emclab.formats.captures import npy, wav
from emclab.formats.correction import Correction
from emclab.formats.corrections import table as correction_table
from emclab.formats.corrections import touchstone
from emclab.formats.layouts import keysight, rohde_schwarz, table, tektronix
from emclab.formats.limits import MAX_CAPTURE_BYTES, MAX_FILE_BYTES, MEGABYTE
from emclab.formats.messages import Message, UnreadableFile, gettext_noop
from emclab.formats.numbers import excerpt, is_quantity
from emclab.formats.sheet import Sheet
from emclab.formats.text_encodings import text_lines
from emclab.formats.trace import TraceFile
from emclab.formats.waveform import Waveform
from emclab.formats.waveforms import samples
from emclab.formats.workbook import is_workbook, workbook_sheets

__all__ = [
    "MAX_FILE_BYTES",
    "open_capture",
    "open_path",
    "open_sheet",
    "read_correction",
    "read_path",
    "read_traces",
    "read_waveform",
]

logger = logging.getLogger(__name__)


def read_path(path: Path) -> bytes:
    with open_path(path) as file:
        _check_size(os.fstat(file.fileno()).st_size)
        return file.read()


@contextmanager
def open_path(path: Path) -> Iterator[IO[bytes]]:
    with _refusing_to_open(path):
        if not stat.S_ISREG(path.stat().st_mode):
            raise UnreadableFile(
                gettext_noop("“{name}” is a folder or a device, not a file."),
                name=excerpt(path.name or str(path)),
            )
        file = path.open("rb")
    with file, _refusing_to_open(path, missing=()):
        yield file


@contextmanager
def _refusing_to_open(
    path: Path, missing: tuple[type[Exception], ...] = (FileNotFoundError, NotADirectoryError, ValueError)
) -> Iterator[None]:
    name = excerpt(path.name or str(path))
    try:
        yield
    except UnreadableFile:
        raise
    except missing:
        raise UnreadableFile(gettext_noop("The file “{name}” does not exist."), name=name) from None
    except OSError as error:
        raise UnreadableFile(
            gettext_noop("The file “{name}” cannot be opened: {cause}."),
            name=name,
            cause=error.strerror or "",
        ) from None


def read_traces(data: bytes) -> TraceFile:
    """Raises UnreadableFile, and nothing else."""
    with refusing_faults():
        sheet, warnings = open_sheet(data)
        if touchstone.recognises(sheet):
            raise UnreadableFile(
                gettext_noop("This is a Touchstone file. It holds a correction, not a trace.")
            )
        file = (instrument_reader(sheet) or table.read)(sheet)
        return replace(file, warnings=warnings + file.warnings)


def read_correction(data: bytes) -> Correction:
    """Raises UnreadableFile, and nothing else."""
    with refusing_faults():
        sheet, warnings = open_sheet(data)
        if touchstone.recognises(sheet):
            correction = touchstone.read(sheet)
        elif reader := instrument_reader(sheet):
            raise correction_table.holds_levels(reader(sheet).format)
        else:
            correction = correction_table.read(sheet)
        return replace(correction, warnings=warnings + correction.warnings)


def read_waveform(data: bytes) -> Waveform:
    """Raises UnreadableFile, and nothing else."""
    with refusing_faults():
        sheet, warnings = open_sheet(data)
        waveform = samples.read(sheet)
        return replace(waveform, warnings=warnings + waveform.warnings)


def open_capture(file: IO[bytes]) -> Capture:
    """WAV, npy, or whatever `read_waveform` reads. Raises UnreadableFile, and nothing else."""
    with refusing_faults():
        size = file.seek(0, os.SEEK_END)
        file.seek(0)
        start = file.read(12)
        for reader in (wav, npy):
            if reader.recognises(start):
                _check_size(size, MAX_CAPTURE_BYTES)
                capture: Capture = reader.read(file, size)
                return capture
        _check_size(size)
        file.seek(0)
        whole = read_waveform(file.read())
    names, units = tuple(one.name for one in whole.channels), tuple(one.unit for one in whole.channels)
    samples = len(whole.channels[0].values)
    head = CaptureHead(whole.format, samples, whole.sample_interval_s, names, units, whole.warnings)
    return Capture(head, lambda channel, start, stop: whole.channels[channel].values[start:stop])


@contextmanager
def refusing_faults() -> Iterator[None]:
    try:
        yield
    except UnreadableFile:
        raise
    except Exception as error:
        # A fault of ours must still end as a refusal, not as a failed request or a job that retries.
        logger.exception("A file reader failed")
        raise UnreadableFile(
            gettext_noop("The reader failed on this file ({fault}). Please report it, with the file."),
            fault=type(error).__name__,
        ) from error


def open_sheet(data: bytes) -> tuple[Sheet, tuple[Message, ...]]:
    """Any text file or workbook as rows of cells, and warnings of what was left out."""
    _check_size(len(data))
    if is_workbook(data):
        return _sheet_with_data({name: Sheet(lines) for name, lines in workbook_sheets(data).items()})
    sheet = Sheet(text_lines(data))
    if next(sheet.rows(), None) is None:
        raise UnreadableFile(gettext_noop("The file is empty."))
    return sheet, ()


def instrument_reader(sheet: Sheet) -> Callable[[Sheet], TraceFile] | None:
    """For the layouts of traces that are not one plain table."""
    if tektronix.recognises(sheet):
        return tektronix.read
    if keysight.recognises(sheet):
        return keysight.read
    return rohde_schwarz.read if rohde_schwarz.recognises(sheet) else None


def _sheet_with_data(sheets: dict[str, Sheet]) -> tuple[Sheet, tuple[Message, ...]]:
    with_data = [
        name
        for name, sheet in sheets.items()
        if any(sum(map(is_quantity, row.cells)) > 1 for row in sheet.head)
    ]
    if not with_data:
        raise UnreadableFile(gettext_noop("No sheet of the workbook has a table of numbers."))
    if len(with_data) > 1:
        raise UnreadableFile(
            gettext_noop("Several sheets have numbers: {names}. Save the one you mean as its own file."),
            names=", ".join(with_data[:10]),
        )
    only_one = Message(remarks.ONE_SHEET, {"name": with_data[0]})
    return sheets[with_data[0]], (only_one,) if len(sheets) > 1 else ()


def _check_size(size: int, limit: int | None = None) -> None:
    limit = limit or MAX_FILE_BYTES
    if size > limit:
        raise UnreadableFile(gettext_noop("The file is larger than {limit} MB."), limit=limit // MEGABYTE)

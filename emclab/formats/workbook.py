"""An Excel workbook (xlsx, xls) as lines of tab-separated text, so that every layout can read it."""

import io
import json
import subprocess
import sys
import zipfile
from pathlib import Path

from emclab.formats.limits import (
    MAX_FILE_BYTES,
    MAX_UNPACKED_BYTES,
    MAX_WORKBOOK_MEMORY_BYTES,
    MAX_WORKBOOK_SECONDS,
    MEGABYTE,
)
from emclab.formats.messages import UnreadableFile, gettext_noop
from emclab.formats.numbers import excerpt
from emclab.formats.text_encodings import split_lines

_ZIP = b"PK\x03\x04"  # how an xlsx file begins
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"  # how an xls file begins


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND_FILE))


def workbook_sheets(data: bytes) -> dict[str, list[str]]:
    """The lines of each sheet that is not empty, by name. Line numbers are the sheet's row numbers."""
    if data.startswith(_ZIP):
        _check_unpacked_size(data)
    # In a process of its own: a small workbook with one cell in a far corner makes the parser ask for
    # hundreds of gigabytes, and it aborts the process rather than raise.
    script = Path(__file__).with_name("workbook_process.py")
    command = [sys.executable, "-P", str(script), str(MAX_WORKBOOK_MEMORY_BYTES), str(MAX_FILE_BYTES)]
    try:
        process = subprocess.run(
            command, input=data, capture_output=True, timeout=MAX_WORKBOOK_SECONDS, check=True
        )
    except (subprocess.TimeoutExpired, subprocess.CalledProcessError):
        raise _unopenable() from None
    return {excerpt(name): split_lines(text) for name, text in json.loads(process.stdout).items()}


def _check_unpacked_size(data: bytes) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked_bytes = sum(member.file_size for member in archive.infolist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise _unopenable() from None
    if unpacked_bytes > MAX_UNPACKED_BYTES:
        raise UnreadableFile(
            gettext_noop("The workbook unpacks to more than {limit} MB. Save the data as CSV."),
            limit=MAX_UNPACKED_BYTES // MEGABYTE,
        )


def _unopenable() -> UnreadableFile:
    return UnreadableFile(
        gettext_noop(
            "The file cannot be opened as an Excel workbook. It is damaged, has a password, is too large, "
            "or is another kind of file. Save the data as CSV."
        )
    )

"""NumPy's .npy files. They hold neither a sample rate nor a unit. Nothing in them is unpickled."""

import re
from functools import partial
from typing import IO

import numpy as np

from emclab.formats.capture import COUNTS, Capture, CaptureHead
from emclab.formats.captures.binary import Layout, damaged_header, wrong_length
from emclab.formats.limits import MAX_TRACES
from emclab.formats.messages import UnreadableFile, gettext_noop

_LONGEST_HEADER = 10_000
_TYPE = re.compile(rb"'descr': *'([<>|][iu]1|[<>][iu][248]|[<>]f[48])'")
_ORDER = re.compile(rb"'fortran_order': *(True|False)\b")
_SHAPE = re.compile(rb"'shape': *\( *([0-9]{1,15})L?, *(?:([0-9]{1,15})L?,? *)?\)")


def recognises(start: bytes) -> bool:
    return start.startswith(b"\x93NUMPY")


def read(file: IO[bytes], size: int) -> Capture:
    file.seek(6)
    version = file.read(2)
    header_bytes = int.from_bytes(file.read(2 if version == b"\1\0" else 4), "little")
    header = file.read(min(header_bytes, _LONGEST_HEADER))
    fortran_order = _ORDER.search(header)
    if version not in (b"\1\0", b"\2\0", b"\3\0") or len(header) < header_bytes or fortran_order is None:
        raise damaged_header()
    sample_type = _TYPE.search(header)
    shape = _SHAPE.search(header)
    if sample_type is None or shape is None:
        raise UnreadableFile(
            gettext_noop(
                "The array must have one or two dimensions, of integers or of 32- or 64-bit real numbers."
            )
        )
    rows = int(shape[1])
    columns = int(shape[2] or 1)
    samples = max(rows, columns)
    channels = min(rows, columns)
    if channels > 1 and samples <= MAX_TRACES:
        raise UnreadableFile(
            gettext_noop("In an array of {rows} by {columns}, the samples cannot be told from the channels."),
            rows=rows,
            columns=columns,
        )
    has_row_per_sample = rows > columns
    is_stored_by_row = fortran_order[1] == b"False"
    interleaved = has_row_per_sample == is_stored_by_row
    layout = Layout(file.tell(), samples, channels, sample_type[1].decode(), interleaved)
    if layout.offset + rows * columns * layout.width != size:
        raise wrong_length()
    is_real = layout.type[1] == "f"
    unit = None if is_real else COUNTS
    head = CaptureHead("NumPy", samples, None, layout.names, (unit,) * channels)
    if is_real:
        return Capture(head, partial(layout.read, file))
    limits = np.iinfo(np.dtype(layout.type))
    return Capture(head, partial(layout.read, file), (limits.min + 1, limits.max))

"""WAV files of integer or floating-point samples. Values are shares of the full scale."""

import struct
from functools import partial
from typing import IO

import numpy as np

from emclab.formats.capture import FULL_SCALE, Capture, CaptureHead
from emclab.formats.captures.binary import Layout, damaged_header, wrong_length
from emclab.formats.messages import UnreadableFile, gettext_noop

_INTEGER, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_GUID_END = bytes.fromhex("000000001000800000aa00389b71")
_TYPES = {
    (_INTEGER, 8): "<u1",
    (_INTEGER, 16): "<i2",
    (_INTEGER, 24): "<i3",
    (_INTEGER, 32): "<i4",
    (_FLOAT, 32): "<f4",
    (_FLOAT, 64): "<f8",
}
_MOST_CHUNKS = 1000


def recognises(start: bytes) -> bool:
    return start[:4] in (b"RIFF", b"RIFX", b"RF64", b"BW64") and start[8:12] == b"WAVE"


def read(file: IO[bytes], size: int) -> Capture:
    chunks = _chunks(file, size)
    if b"data" not in chunks or chunks.get(b"fmt ", (0, 0))[1] < 16:
        raise damaged_header()
    file.seek(chunks[b"fmt "][0])
    form = file.read(min(chunks[b"fmt "][1], 40))
    coding, channels, rate, byte_rate, frame, bits = struct.unpack_from("<HHIIHH", form)
    used = bits
    if coding == _EXTENSIBLE and form[26:] == _GUID_END:
        used, _speakers, coding = struct.unpack_from("<HIH", form, 18)
    if (coding, bits) not in _TYPES:
        raise _unsupported()
    if not (rate and frame and frame * 8 == channels * bits and byte_rate == rate * frame and used <= bits):
        raise damaged_header()
    offset, length = chunks[b"data"]
    if length % frame:
        raise wrong_length()
    scale = 2.0 ** (1 - bits) if coding == _INTEGER else 1
    layout = Layout(
        offset, length // frame, channels, _TYPES[coding, bits], zero=128 * (bits == 8), scale=scale
    )
    head = CaptureHead("WAV", layout.samples, 1 / rate, layout.names, (FULL_SCALE,) * channels)
    # Some writers stop one count short of the negative end.
    top = 1 - 2.0 ** (1 - (used or bits)) if coding == _INTEGER else np.inf
    return Capture(head, partial(layout.read, file), (-top, top))


def _chunks(file: IO[bytes], size: int) -> dict[bytes, tuple[int, int]]:
    """Where each starts, and its length. They must fill the file, or samples could lie beyond them unseen."""
    file.seek(0)
    name, length = struct.unpack("<4sI", file.read(8))
    if name != b"RIFF":
        raise _unsupported()
    if abs(length + 8 - size) > 1:
        raise wrong_length()
    chunks: dict[bytes, tuple[int, int]] = {}
    at = 12
    for _ in range(_MOST_CHUNKS):
        if at >= size:
            return chunks
        file.seek(at)
        name, length = struct.unpack("<4sI", file.read(8).ljust(8, b"\0"))
        if at + 8 + length > size or not all(32 <= byte < 127 for byte in name):
            raise wrong_length()
        if name in chunks and name in (b"fmt ", b"data"):
            break
        chunks[name] = at + 8, length
        at += 8 + length + length % 2
    raise damaged_header()


def _unsupported() -> UnreadableFile:
    return UnreadableFile(
        gettext_noop(
            "This kind of WAV file is not read. Save it as plain, uncompressed WAV, with integers of 8 to 32 "
            "bits or floating-point numbers."
        )
    )

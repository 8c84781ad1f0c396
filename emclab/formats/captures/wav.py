"""WAV files of integer or floating-point samples. Values are shares of the full scale."""

import struct
from functools import partial
from typing import IO

import numpy as np

from emclab.formats.capture import FULL_SCALE, Capture, CaptureHead
from emclab.formats.captures.binary import Layout, damaged_header, wrong_length
from emclab.formats.messages import UnreadableFile, gettext_noop

# The codings that a "fmt " chunk may name.
_INTEGER = 1
_FLOAT = 3
_EXTENSIBLE = 0xFFFE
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
    chunks = _find_chunks(file, size)
    if b"data" not in chunks or b"fmt " not in chunks:
        raise damaged_header()
    format_offset, format_bytes = chunks[b"fmt "]
    if format_bytes < 16:
        raise damaged_header()
    file.seek(format_offset)
    format_chunk = file.read(min(format_bytes, 40))
    coding, channels, rate_hz, byte_rate, frame_bytes, bits = struct.unpack_from("<HHIIHH", format_chunk)
    valid_bits = bits
    if coding == _EXTENSIBLE and format_chunk[26:] == _GUID_END:
        valid_bits, _speakers, coding = struct.unpack_from("<HIH", format_chunk, 18)
    if (coding, bits) not in _TYPES:
        raise _unsupported()
    sizes_agree = frame_bytes * 8 == channels * bits and byte_rate == rate_hz * frame_bytes
    if rate_hz == 0 or frame_bytes == 0 or not sizes_agree or valid_bits > bits:
        raise damaged_header()
    data_offset, data_bytes = chunks[b"data"]
    if data_bytes % frame_bytes:
        raise wrong_length()

    if coding == _INTEGER:
        scale = 2.0 ** (1 - bits)
        # Some writers stop one count short of the negative end.
        rail = 1 - 2.0 ** (1 - (valid_bits or bits))
    else:
        scale = 1
        rail = np.inf
    zero = 128 if bits == 8 else 0  # only 8-bit samples are unsigned
    samples = data_bytes // frame_bytes
    layout = Layout(data_offset, samples, channels, _TYPES[coding, bits], zero=zero, scale=scale)
    head = CaptureHead("WAV", samples, 1 / rate_hz, layout.names, (FULL_SCALE,) * channels)
    return Capture(head, partial(layout.read, file), (-rail, rail))


def _find_chunks(file: IO[bytes], size: int) -> dict[bytes, tuple[int, int]]:
    """Return each chunk's offset and length in bytes, by its name.

    The chunks must fill the file, or samples could lie beyond them unseen.
    """
    file.seek(0)
    name, length = struct.unpack("<4sI", file.read(8))
    if name != b"RIFF":
        raise _unsupported()
    if abs(length + 8 - size) > 1:
        raise wrong_length()
    chunks: dict[bytes, tuple[int, int]] = {}
    offset = 12
    for _ in range(_MOST_CHUNKS):
        if offset >= size:
            return chunks
        file.seek(offset)
        name, length = struct.unpack("<4sI", file.read(8).ljust(8, b"\0"))
        if offset + 8 + length > size or not all(32 <= byte < 127 for byte in name):
            raise wrong_length()
        if name in chunks and name in (b"fmt ", b"data"):
            break
        chunks[name] = offset + 8, length
        offset += 8 + length + length % 2  # a chunk is padded to an even length
    raise damaged_header()


def _unsupported() -> UnreadableFile:
    return UnreadableFile(
        gettext_noop(
            "This kind of WAV file is not read. Save it as plain, uncompressed WAV, with integers of 8 to 32 "
            "bits or floating-point numbers."
        )
    )

import io
import struct
import wave

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from emclab.formats import readers
from emclab.formats.captures.survey import outline
from emclab.formats.messages import UnreadableFile
from tests.mains import npy, wav

VALUES = np.column_stack([np.arange(-50, 50), np.arange(100) % 7]) / 128


def read(data):
    capture = readers.open_capture(io.BytesIO(data))
    outline(capture)
    channels = range(len(capture.head.names))
    return capture.head, np.column_stack([capture.read(one, 3, capture.head.samples) for one in channels])


def wav_24():
    with wave.open(file := io.BytesIO(), "wb") as writer:
        writer.setparams((2, 3, 10_000, 0, "NONE", ""))
        writer.writeframes(
            b"".join(int(one * 2**23).to_bytes(3, "little", signed=True) for one in VALUES.flat)
        )
    return file.getvalue()


def riff(body):
    return b"RIFF" + struct.pack("<I", len(body)) + body


PLAIN = wav((VALUES * 2**15).astype("<i2"))
EXTENSIBLE = riff(
    b"WAVEfmt \x28\0\0\0\xfe\xff"
    + PLAIN[22:36]
    + bytes.fromhex("16001000030000000100000000001000800000aa00389b71")
    + b"LIST\3\0\0\0abc\0"
    + PLAIN[36:]
)
WAVS = [
    PLAIN,
    EXTENSIBLE,
    wav_24(),
    wav((VALUES * 128 + 128).astype("u1")),
    wav((VALUES * 2**31).astype("<i4")),
    wav(VALUES.astype("<f4")),
    wav(VALUES),
]
NPYS = [
    npy(order(one))
    for one in (VALUES, VALUES.T, VALUES.astype(">f4"))
    for order in (np.ascontiguousarray, np.asfortranarray)
]


@pytest.mark.parametrize("data", WAVS + NPYS, ids=range(len(WAVS + NPYS)))
def test_every_layout_gives_the_same_values(data):
    head, values = read(data)
    assert (values == VALUES[3:]).all()
    assert (head.sample_interval_s, head.units[0]) == ((1e-4, "FS") if data in WAVS else (None, None))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (PLAIN[:-4], "cut short"),
        (PLAIN + bytes(400), "not closed"),
        (PLAIN[:40] + struct.pack("<I", 200) + PLAIN[44:], "not closed"),
        (riff(PLAIN[8:] + PLAIN[36:]), "header is damaged"),
        (PLAIN[:24] + b"\x11" + PLAIN[25:], "header is damaged"),
        (PLAIN[:20] + b"\7" + PLAIN[21:], "uncompressed"),
        (b"RF64" + PLAIN[4:], "uncompressed"),
        (npy(VALUES)[:-8], "cut short"),
        (npy(VALUES) * 2, "not closed"),
        (npy(VALUES[:9]), "cannot be told"),
        (npy(np.zeros((70, 70))), "more than 64 channels"),
        (npy(np.zeros(0)), "two samples"),
        (npy(VALUES + 1j), "real numbers"),
        (npy(VALUES.astype(object)), "real numbers"),
        (npy(np.zeros(99, [("descr", "<f8")])), "real numbers"),
        (npy(VALUES[None]), "two dimensions"),
        (npy([0, 1, np.nan, 2]), "Sample 3 of channel CH1"),
        (wav(np.array([0, 9.9e37])), "Sample 2 of channel CH1"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(data, cause):
    with pytest.raises(UnreadableFile, match=cause):
        read(data)


def test_binary_captures_have_their_own_size_limit(monkeypatch):
    monkeypatch.setattr(readers, "MAX_FILE_BYTES", 10)
    read(PLAIN)
    monkeypatch.setattr(readers, "MAX_CAPTURE_BYTES", 10)
    with pytest.raises(UnreadableFile, match="larger than"):
        read(PLAIN)


@settings(max_examples=300, deadline=None)
@given(
    st.sampled_from(WAVS + NPYS),
    st.lists(st.tuples(st.integers(4, 140), st.integers(0, 4), st.binary(max_size=4)), max_size=3),
    st.none() | st.integers(0, 200),
)
def test_any_damage_gives_a_reading_or_a_named_refusal(data, edits, length):
    for at, removed, added in edits:
        data = data[:at] + added + data[at + (removed or len(added)) :]
    try:
        assert np.isfinite(outline(readers.open_capture(io.BytesIO(data[:length])))).all()
    except UnreadableFile as refusal:
        assert "reader failed" not in str(refusal)

"""Each shortcut for long files gives what the careful way gives, down to the last bit and the refusal."""

import random

import numpy as np
import pytest

from emclab.formats import columns, lines, text_encodings
from emclab.formats.messages import UnreadableFile
from emclab.formats.plain_decimals import read_plain_decimals
from emclab.formats.readers import read_traces

DAMAGE = [*'-+.,; \t\n\r"e0/:|#\0µ−', "", "--", "\n\n", ",,", "nan", "1e3", "9" * 9, "0" * 17, " dBuV"]


@pytest.fixture(autouse=True)
def short_pieces(monkeypatch):
    monkeypatch.setattr(lines, "_PIECE_CHARACTERS", 300)


def damaged(text, rng):
    at = rng.randrange(len(text))
    if rng.random() < 0.1:
        return text[: max(at, len(text) - 8)]
    return text[:at] + rng.choice(DAMAGE) + text[at + rng.choice([0, 1, 1, 3]) :]


def outcome(data):
    try:
        file = read_traces(data)
    except UnreadableFile as refusal:
        return str(refusal), refusal.line
    return file.warnings, [(t.name, t.unit, t.frequency_hz.tobytes(), t.level.tobytes()) for t in file.traces]


def test_lines_read_as_a_list_does():
    rng = random.Random(1)
    for _ in range(200):
        expected = ["x" * rng.choice([0, 0, 5, 40, 700]) for _ in range(rng.randint(1, 60))]
        found, at = lines.Lines("\n".join(expected)), rng.randrange(len(expected))
        assert found[at] == expected[at]
        found[at] = expected[at] = "changed"
        assert [found[each] for each in range(-len(found), len(found))] == expected * 2
        start, stop = rng.randrange(70), rng.randrange(70)
        assert list(lines.lines_in(found.pieces(start, stop))) == found[start:stop] == expected[start:stop]
        with pytest.raises(IndexError):
            found[len(expected)]


def test_plain_decimals_are_the_floats_that_python_reads():
    rng = random.Random(2)

    def cell(has_point):
        digits = "".join(rng.choices("00123456789", k=rng.randint(2, 15)))
        at = rng.randrange(1, len(digits))
        return rng.choice(["", "-"]) + digits[:at] + "." * has_point + digits[at:]

    for _ in range(2000):
        points = rng.choices([True, False], k=rng.randint(1, 3))
        text = "\n".join(",".join(map(cell, points)) for _ in range(rng.randint(1, 12)))
        assert read_plain_decimals([text], ",", len(points))
        for each in text, damaged(text, rng):
            if each.isascii() and (found := read_plain_decimals([each], ",", len(points))):
                expected = [[float(cell) for cell in line.split(",")] for line in each.split("\n")]
                assert np.column_stack(found).tobytes() == np.array(expected).tobytes(), each


@pytest.mark.parametrize("separator, mark", [(",", "."), (";", ","), (";", "."), ("\t", ","), ("|", ".")])
def test_a_file_reads_the_same_cell_by_cell(separator, mark, monkeypatch):
    rng = random.Random(separator + mark)
    for attempt in range(150):
        row = rng.choice(["{:.0f}_{:.2f}", "{:.4f}_{:.1f}", "{:.0f}_{:.0f}", "{:.1f}_{:.12f}"])
        rows = [row.format(150 + 7.3 * n, rng.gauss(5, 20)) for n in range(220)]
        text = (
            "\n".join(["Frequency (kHz)_Peak (dBµV)", *rows, ""]).replace(".", mark).replace("_", separator)
        )
        data = (damaged(text, rng) if attempt % 10 else text).encode()
        fast = outcome(data)
        with monkeypatch.context() as careful:
            careful.setattr(columns, "_read_in_bulk", lambda *_: None)
            careful.setattr(text_encodings, "Lines", lambda text: text.split("\n"))
            assert outcome(data) == fast, data


def test_a_plain_file_needs_no_general_parser(monkeypatch):
    monkeypatch.delattr(np, "loadtxt")
    monkeypatch.delattr(columns, "_read_by_cell")
    text = "Frequency (kHz),Level (dBm)\r\n" + "".join(f"{150 + n},{n - 99}.25\r\n" for n in range(300))
    assert read_traces(text.encode()).traces[0].level.tolist() == [float(f"{n - 99}.25") for n in range(300)]

import numpy as np
import pytest

from emclab.formats import columns, limits
from emclab.formats.messages import UnreadableFile
from emclab.formats.readers import MAX_FILE_BYTES, read_path
from tests.formats.examples import read, refusal

HEADING = "Frequency (kHz),Level (dBuV)\n"
ROWS = [f"{150 + row},{row % 50}.5\n" for row in range(500)]


@pytest.mark.parametrize(
    "text",
    [
        HEADING + "".join(ROWS),
        HEADING + "\n".join(ROWS) + ",\n,\n",
        (HEADING + "".join(ROWS)).replace(",", "  "),
        (HEADING + "".join(ROWS)).replace(",", ";").replace(".", ",").replace("\n", "; \r\n"),
        "Freq,,Amp,,\n" + "".join(ROWS).replace(",", ",kHz,").replace("\n", ", dBm,\n"),
    ],
    ids=["commas", "empty rows", "spaces", "decimal commas", "unit columns"],
)
def test_a_regular_body_is_read_in_bulk(text, monkeypatch):
    monkeypatch.delattr(columns, "_read_by_cell")
    (trace,) = read(text).traces
    assert np.array_equal(trace.frequency_hz, np.arange(150_000, 650_000, 1000))
    assert np.array_equal(trace.level, np.arange(500) % 50 + 0.5)


@pytest.mark.parametrize(
    "row", ["550,nan", "550,-inf", "550,", "550", "550,4,5", "#550,4", "550,4_0", '550,"4', "550,0x10", "5,4"]
)
def test_a_bad_row_deep_in_the_body_is_found(row):
    assert refusal(HEADING + "".join(ROWS[:400]) + "\n" + row + "\n" + "".join(ROWS[401:])).line == 403


def test_the_limits_leave_room_for_two_million_points():
    assert limits.MAX_POINTS >= 2_000_000
    assert 2_000_000 * len("152249.94346875706,-24.8002164007821\r\n") <= MAX_FILE_BYTES


def test_the_limit_on_points_is_exact(monkeypatch):
    monkeypatch.setattr(columns, "MAX_POINTS", 499)
    assert len(read(HEADING + "".join(ROWS[:499])).traces[0].level) == 499
    assert "more than 499 points" in str(refusal(HEADING + "".join(ROWS)))


def test_too_many_lines_or_columns_are_refused():
    assert "lines" in str(refusal(b"\n" * (limits.MAX_LINES + 1)))
    assert "longer" in str(refusal("1," * 100_000))
    assert "columns" in str(refusal("1," * 300))


def test_a_path_must_be_a_file_of_bounded_size(tmp_path):
    with (tmp_path / "large").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    for name, cause in {"large": "larger", "absent": "not exist", "a\0": "not exist", "": "folder"}.items():
        with pytest.raises(UnreadableFile, match=cause):
            read_path(tmp_path / name)

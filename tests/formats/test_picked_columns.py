import pytest

from emclab.formats.messages import UnreadableFile
from emclab.formats.picked_columns import layout_of, read_picked
from tests.formats.examples import KEYSIGHT_SCAN

EXPORT = """Acme 9 export, 3 May 2021
Serial;A1234
Step;Stimulus [kHz];Kanal A (dBuV);Kanal B;Grenze
1;150;41,5;31,5;66
2;500;42,5;32,5;56
3;900;43,5;33,5;56
"""


def test_layout():
    layout = layout_of(EXPORT.encode())
    assert (layout.first_line, layout.columns) == (4, 5)
    assert layout.rows[3] == (4, ["1", "150", "41,5", "31,5", "66"])


def test_only_what_the_headings_say_is_stated():
    file = read_picked(EXPORT.encode(), 2, [3, 4], 4)
    assert [(each.unit, each.detector, each.level[0]) for each in file.traces] == [
        ("dBuV", None, 41.5),
        (None, None, 31.5),
    ]
    assert (file.traces[0].frequency_hz[0], file.assumed_frequency_unit) == (150e3, None)
    assert read_picked(b"41,30,1\n42,40,1\n", 2, [1], 1).assumed_frequency_unit == "MHz"


@pytest.mark.parametrize(
    ("old", "new", "same"),
    [
        ("3 May 2021", "14 June 2022", True),
        ("A1234", "ZX-77", True),
        ("150;41,5", "160;-3", True),
        ("3;900;43,5;33,5;56\n", "", True),
        ("kHz", "MHz", False),
        ("Kanal B;Grenze", "Grenze;Kanal B", False),
        ("Acme", "Other", False),
        ("Serial", "Note\nSerial", False),
        ("A1234", "dBm", False),
    ],
)
def test_fingerprint(old, new, same):
    one, other = (layout_of(text.encode()).fingerprint for text in (EXPORT, EXPORT.replace(old, new)))
    assert one and (one == other) is same


def test_bare_numbers_identify_nothing():
    assert layout_of(b"Scan\n1,2,3\n4,5,6\n").fingerprint == ""


@pytest.mark.parametrize(
    "data", [b"\x01\x02\x03", b"words\n", KEYSIGHT_SCAN.rstrip().rpartition("\n")[0].encode()]
)
def test_picking_is_not_offered(data):
    for read in (layout_of, lambda data: read_picked(data, 1, [2], 1)):
        with pytest.raises(UnreadableFile):
            read(data)


@pytest.mark.parametrize(
    ("text", "choice", "cause"),
    [
        (EXPORT, (2, [3], 5), "looks like data"),
        (EXPORT.replace("41,5", "OVER"), (2, [3], 5), "looks like data"),
        (EXPORT.replace("42,5", "OVER"), (2, [3], 4), "not a number"),
        (EXPORT, (2, [2], 4), "Pick one"),
        (EXPORT, (2, [6], 4), "Pick one"),
        (EXPORT, (2, [], 4), "Pick one"),
        (EXPORT, (2, [3], 0), "cannot begin"),
        (EXPORT, (3, [2], 4), "not what it was picked as"),
        ("Source,CH1\nSecond,Volt\n0,1\n1,2\n", (1, [2], 3), "not what it was picked as"),
    ],
)
def test_refusals(text, choice, cause):
    with pytest.raises(UnreadableFile, match=cause):
        read_picked(text.encode(), *choice)


def test_a_first_row_with_a_damaged_frequency_is_not_dropped_silently():
    data = b"#REF!,1,41\n40,1,42\n50,1,43\n"
    assert "were not read" in read_picked(data, 1, [3], layout_of(data).first_line).warnings[0].worded()


@pytest.mark.parametrize("headings", ["Stimulus [K Hz],A", "Stimulus [kHz],A\n-,-", "Stimulus,A\nkHz,dBm"])
def test_the_frequency_unit_is_found_in_the_headings(headings):
    data = f"{headings}\n150,41\n500,42\n".encode()
    assert read_picked(data, 1, [2], layout_of(data).first_line).traces[0].frequency_hz[0] == 150e3

"""The line, the kind of scan and the bandwidth that a file states."""

import pytest

from emclab.formats.messages import Effect
from emclab.formats.picked_columns import read_picked
from tests.formats import examples
from tests.formats.examples import LAYOUTS, TABLE, read, rows
from tests.formats.layouts.test_final_lists import FINALS


def lines(text):
    return [trace.line for trace in read(text).traces]


def blocks(file):
    return any(message.effect is Effect.BLOCKS for message in file.warnings)


@pytest.mark.parametrize(
    ("above", "line"),
    [
        ("Line: N", "N"),
        ("Line,N", "N"),
        ("# line = neutral", "N"),
        ("Line: Line", "L"),
        ("Phase:,L2,Operator:,Wang", "L2"),
        ("Site: 1,Phase: L1,Humidity: 50 %", "L1"),
        ("LISN Phase,N", "N"),
        ("S/N 1234 at 230 V on line L", "L"),
        ("Line: N-PE", "N"),
        ("Neutral line", "N"),
        ("Conducted emission - Neutral", "N"),
        ("Line: DC-", "-"),
        ("Line: +", "+"),
        ("Polarization: Vertical", "V"),
        ("Ant. Pol.: H,Power: 230 V", "H"),
        ("Horizontal polarisation at 10 m", "H"),
        ("Radiated emission, vertical", "V"),
        ("极化方向：垂直", "V"),
        ("辐射骚扰（水平极化）", "H"),
        ("相线：N", "N"),
        ("传导骚扰 L线", "L"),
        ("Limit line L1", None),
        ("Limit Line 1,- - -", None),
        ("Line: N/A", None),
        ("Line: -", None),
        ("Line: -48 V", None),
        ("Line: L+N", None),
        ("Line: L/N", None),
        ("Line L and N", None),
        ("Line,L,N", None),
        ("Line: L\nLine: N", None),
        ("传导骚扰 L线和N线", None),
        ("Horizontal and vertical polarisation", None),
        ("Polarization: H/V", None),
        ("Mounting,Vertical", None),
        ("Vertical rack rectifier", None),
        ("Trigger Source,Line", None),
        ("Trigger polarity,Positive", None),
        ("Phase Noise Optimization,Fast", None),
        ("Product line N-2000", None),
        ("Connector,N", None),
    ],
)
def test_a_line_is_read_from_titles_and_settings_only_where_they_leave_no_doubt(above, line):
    assert lines(f"{above}\n{TABLE}") == [line, line]


@pytest.mark.parametrize(
    ("headings", "expected"),
    [
        ("QP L1 (dBuV),QP N (dBuV)", ["L1", "N"]),
        ("Line (dBuV),Neutral (dBuV)", ["L", "N"]),
        ("Peak H (dBuV/m),Peak V (dBuV/m)", ["H", "V"]),
        ("水平 (dBuV/m),垂直 (dBuV/m)", ["H", "V"]),
        ("Level V,Peak (V)", [None, None]),
        ("Peak L/N (dBuV),H field (dBuA/m)", [None, None]),
        ("SE E (dB),SE H (dB)", [None, None]),
    ],
)
def test_a_heading_names_its_columns_line(headings, expected):
    assert lines(f"Frequency (MHz),{headings}\n" + rows("{mhz},{peak},{average}")) == expected


@pytest.mark.parametrize(
    ("heading", "first", "second", "expected"),
    [
        ("Line", "L1", "N", ["L1", "N"]),
        ("Line", "Line", "Neutral", ["L", "N"]),
        ("Line", "+", "-", ["+", "-"]),
        ("Line", "-", "-", [None]),
        ("Line", "1", "2", [None, None]),
        ("L/N", "L", "N", ["L", "N"]),
        ("Pol", "Hor", "Ver", ["H", "V"]),
        ("天线极化", "水平", "垂直", ["H", "V"]),
        ("Remark", "L", "N", ["L", "N"]),
        ("Wire", "N", "L", ["N", "L"]),
        ("Over", "N", "N", [None]),
        ("Over", "Y", "N", [None]),
    ],
)
def test_a_column_that_mixes_lines_parts_the_rows(heading, first, second, expected):
    text = f"Final results\nMHz,QP (dBuV),{heading}\n1,40,{first}\n2,41,{second}\n3,42,{first}\n"
    assert lines(text) == expected
    assert [trace.line for trace in read_picked(text.encode(), 1, [2], 3).traces] == expected


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_file_that_names_no_line_has_none(layout):
    assert set(lines(LAYOUTS[layout][0])) == {None}


def test_instruments_files_name_their_line():
    assert lines(FINALS) == ["L1", "N", "N"]
    assert lines(examples.RS_RECEIVER.replace("Scan 1:", "Phase;N;\nScan 1:")) == ["N", "N"]
    assert lines(examples.RS_RECEIVER.replace("MAX PEAK;", "MAX PEAK;\nPhase;L1;")) == ["L1", None]
    assert lines(examples.KEYSIGHT_SCAN.replace("Y Axis", "LISN Phase,L2\nY Axis")) == ["L2"]
    assert lines(examples.TEKTRONIX_SPECTRUM.replace("[Parameters]", "[Parameters]\nPolarization,V")) == ["V"]


def test_l1_of_a_mains_network_may_be_the_line_l():
    live, neutral, _ = read(FINALS).traces
    assert [live.may_be_on(line) for line in ("L", "L1", "L2", "N")] == [True, True, False, False]
    assert not neutral.may_be_on("L") and read(TABLE).traces[0].may_be_on("L")


@pytest.mark.parametrize(
    ("text", "stepped"),
    [
        (examples.RS_RECEIVER, True),
        (examples.RS_RECEIVER.replace("Scan 1:", "Scan Type;Time Domain;\nScan 1:"), False),
        (examples.RS_ANALYSER, False),
        (FINALS, False),
        (examples.KEYSIGHT_SCAN.replace("Y Axis", "Scan Type,Discrete\nY Axis"), True),
        (examples.KEYSIGHT_SCAN.replace("Y Axis", "Scan Type,Smooth\nY Axis"), False),
        (examples.KEYSIGHT_SWEPT, False),
        ("Scan mode: Stepped\n" + TABLE, True),
        ("扫描方式：步进\n" + TABLE, True),
        ("CF Step,1 MHz\n" + TABLE, False),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_a_scan_is_stepped_only_if_its_file_says_so(text, stepped):
    assert read(text).traces[0].stepped is stepped


@pytest.mark.parametrize(
    ("above", "bandwidth_hz"),
    [
        ("RBW,200,Hz", 200),
        ("RBW (kHz): 0.2", 200),
        ("Conducted scan with RBW 200 Hz", 200),
        ("Att: 10 dB,RBW: 1 kHz,VBW: 30 kHz", 1000),
        ("Meas. BW = 9k", 9000),
        ("IF Bandwidth (6 dB),9 kHz", 9000),
        ("RBW: 9 kHz (6 dB)", 9000),
        ("中频带宽：200Hz", 200),
        ("RBW,9", 9000),
        ("RBW,120000", 120_000),
        ("RBW,Auto", None),
        ("Video Bandwidth,30 kHz", None),
        ("RBW Filter BW,6dB", None),
    ],
)
def test_a_bandwidth_is_read_wherever_it_is_stated(above, bandwidth_hz):
    file = read(f"{above}\n{TABLE}")
    assert (file.traces[0].bandwidth_hz, blocks(file)) == (bandwidth_hz, False)


@pytest.mark.parametrize(
    "above", ["RBW,200", "RBW,9.000,Hz", "RBW: 200 Hz / 9 kHz", "RBW,9 kHz\nRBW,1 kHz", "RBW/VBW: 1/3 kHz"]
)
def test_a_bandwidth_in_doubt_blocks(above):
    assert blocks(read(f"{above}\n{TABLE}"))


def scan_with(ranges, points_mhz):
    table = "".join(
        f"Scan {number}:\nStart;{start * 1e6:.0f};Hz\nStop;{stop * 1e6:.0f};Hz\nRBW;{khz * 1e3:.0f};Hz\n"
        for number, (start, stop, khz) in enumerate(ranges, 1)
    )
    values = "".join(f"{mhz * 1e6:.0f};30.5;\n" for mhz in points_mhz)
    return f"Type;ESR;\nMode;Receiver;\nx-Unit;Hz;\n{table}TRACE 1:\nValues;{len(points_mhz)};\n{values}"


@pytest.mark.parametrize(
    ("ranges", "points_mhz", "bandwidth_hz", "blocked"),
    [
        ([(0.009, 0.15, 0.2), (0.15, 30, 9)], [0.009, 0.1, 0.15, 1, 30], 9000, False),
        ([(0.009, 0.15, 0.2), (0.15, 30, 9)], [0.009, 0.1, 0.15, 1, 30.004], 9000, False),
        ([(0.009, 0.15, 9), (0.15, 30, 0.2)], [0.009, 0.1, 1, 30], 200, False),
        ([(0.009, 0.2, 0.2), (0.2, 30, 9)], [0.009, 0.16, 1, 30], 200, True),
        ([(0.15, 5, 9), (5, 30, 100)], [0.15, 1, 10, 30], 100_000, True),
        ([(0.15, 5, 9), (5, 30, 10)], [0.15, 1, 10, 30], 9000, False),
        ([(0.15, 30, 9), (30, 1000, 120)], [0.15, 1, 30], 9000, False),
        ([(0.15, 30, 9), (30, 1000, 120)], [30, 100, 1000], 120_000, False),
        ([(0.15, 30, 9), (30, 1000, 120)], [0.15, 1, 30, 100], None, False),
        ([(0.15, 30, 120), (30, 1000, 9)], [0.15, 1, 30, 100], 9000, True),
        ([(30, 1000, 120), (1000, 6000, 1000)], [30, 100, 1000, 2000], 120_000, False),
        ([(0.009, 0.15, 0.2), (0.15, 1, 9)], [0.1, 0.5, 20], 200, True),
    ],
)
def test_a_wrong_bandwidth_inside_the_band_is_never_taken_for_right(
    ranges, points_mhz, bandwidth_hz, blocked
):
    file = read(scan_with(ranges, points_mhz))
    assert (file.traces[0].bandwidth_hz, blocks(file)) == (bandwidth_hz, blocked)


def test_emcvu_gives_its_ranges_side_by_side():
    ranges = (
        "Start Frequency,,9000,Hz,150000,Hz,\nStop Frequency,,150000,Hz,30000000,Hz,\nRBW,,200,Hz,9000,Hz,"
    )
    file = read(examples.TEKTRONIX_EMC.replace("RBW,,9000,Hz,", ranges))
    assert (file.traces[0].bandwidth_hz, blocks(file)) == (9000, False)


@pytest.mark.parametrize(("mhz", "bandwidth_hz", "blocked"), [(0.149, 9000, False), (0.15, 200, True)])
def test_each_final_has_the_bandwidth_of_its_row(mhz, bandwidth_hz, blocked):
    file = read(f"Final results\nMHz,QP (dBuV),Bandwidth (kHz)\n{mhz},40.5,0.200\n2,41.5,9.000\n")
    assert (file.traces[0].bandwidth_hz, blocks(file)) == (bandwidth_hz, blocked)

import pytest

from tests.formats import examples
from tests.formats.examples import LAYOUTS, contents, read, refusal, warnings

SAVED_AS = {
    "utf-8": lambda text: text.encode(),
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "latin-1": lambda text: text.encode("latin-1"),
    "gbk": lambda text: text.replace("µ", "μ").encode("gbk"),
    "gb18030": lambda text: text.encode("gb18030"),
    "cr cr lf": lambda text: text.replace("\n", "\r\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "empty rows": lambda text: text.replace("\n", "\n\n"),
    "titled": lambda text: "Rectifier 3, mains port\n\n" + text,
    "upper case": str.upper,
    "lower case": str.lower,
    "unicode minus": lambda text: text.replace("-", "−"),
    "no last line break": lambda text: text.rstrip("\n"),
}


@pytest.mark.parametrize("saved_as", SAVED_AS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_reads_the_same_however_it_was_saved(layout, saved_as):
    text, expected = LAYOUTS[layout]
    assert contents(SAVED_AS[saved_as](text)) == expected


@pytest.mark.parametrize("layout", [name for name in LAYOUTS if name not in ("rigol", "narda", "table")])
def test_the_bandwidth_is_read(layout):
    assert read(LAYOUTS[layout][0]).traces[0].bandwidth_hz == (10_000 if layout == "rs analyser" else 9000)


@pytest.mark.parametrize(
    "layout", [name for name in LAYOUTS if name not in ("rigol", "narda", "table", "keysight signals")]
)
def test_a_file_that_declares_its_extent_is_refused_when_a_row_is_missing(layout):
    kept = LAYOUTS[layout][0].splitlines(keepends=True)[:-1]
    refused = refusal("".join(kept))
    assert "cut short" in str(refused)
    assert refused.line == len(kept)


@pytest.mark.parametrize("bad", ["NaN", "inf", "4O.5", "", "9.91e37", "1e999", "4\0\0\0"])
@pytest.mark.parametrize("layout", [name for name in LAYOUTS if name != "agilent esa"])
def test_a_bad_cell_is_refused_with_its_line(layout, bad):
    text = LAYOUTS[layout][0].replace("40,5", "40.5")
    if layout == "rs handheld":
        text = text.replace(",", ".")
    if layout == "keysight signals" and not bad:
        text = text.replace("30.25", "")
    line = text[: text.index("40.5")].count("\n") + 1
    assert refusal(text.replace("40.5", bad)).line == line


@pytest.mark.parametrize(
    ("text", "old", "new", "detector"),
    [
        (examples.RS_RECEIVER, "MAX PEAK", "RMS", "RMS"),
        (examples.RS_RECEIVER, "MAX PEAK", "MIN PEAK", "MIN PEAK"),
        (examples.RS_RECEIVER, "MAX PEAK", "SAMPLE", "SAMPLE"),
        (examples.RS_RECEIVER, "MAX PEAK", "RMS AVERAGE", "RMS AVERAGE"),
        (examples.RS_RECEIVER, "MAX PEAK", "CISPR AVERAGE", "AV"),
        (examples.RS_RECEIVER, "MAX PEAK", "QUASI PEAK", "QP"),
        (examples.RS_RECEIVER, "CLR/WRITE", "MIN HOLD", "PK (MIN HOLD)"),
        (examples.KEYSIGHT_SWEPT, "Detector,Peak", "Detector,NegativePeak", "MIN PEAK"),
        (examples.KEYSIGHT_SWEPT, "Detector,Peak", "Detector,Normal", "NORMAL"),
        (examples.KEYSIGHT_SWEPT, "Trace Math,Off", "Trace Math,Diff", "PEAK (MATH: DIFF)"),
        (examples.TEKTRONIX_SPECTRUM, "CISPRPk", "-Peak", "MIN PEAK"),
        (examples.TEKTRONIX_SPECTRUM, "CISPRPk", "PlusPeak", "PK"),
        (examples.TEKTRONIX_SPECTRUM, "CISPRPk", "CISPRQuasiPeak", "QP"),
        (examples.TEKTRONIX_SPECTRUM, "CISPRPk", "Average", "RMS"),
    ],
    ids=lambda value: value[:20],
)
def test_a_detector_is_never_taken_for_another(text, old, new, detector):
    assert read(text.replace(old, new)).traces[0].detector == detector


def test_an_analysers_average_of_power_is_not_the_cispr_average():
    assert read(examples.KEYSIGHT_SWEPT.replace("Voltage", "Power(RMS)")).traces[1].detector == "RMS"


def test_a_trace_does_not_inherit_the_detector_of_the_one_before():
    assert read(examples.RS_RECEIVER.replace("Detector;AVERAGE;\n", "")).traces[1].detector is None


@pytest.mark.parametrize(
    ("text", "old", "new"),
    [
        (examples.RS_RECEIVER, "Transducer;;", "Transducer;LISN;"),
        (examples.RS_ANALYSER, "Level Offset;0.0", "Level Offset;10.0"),
        (examples.RS_HANDHELD, "Transducer;- - -", "Transducer;Antenna"),
        (examples.KEYSIGHT_SCAN, "Offset,0 dB", "Offset,-10 dB"),
        (examples.KEYSIGHT_SIGNALS.replace(",10.5,", ",0,"), ",0,9000", ",10.5,9000"),
    ],
    ids=lambda value: value[:20],
)
def test_corrections_already_applied_are_reported(text, old, new):
    assert not read(text).traces[0].corrected
    assert read(text.replace(old, new)).traces[0].corrected
    assert "already" in warnings(text.replace(old, new))


def test_only_an_unusual_bandwidth_is_warned_of():
    assert warnings(examples.RS_RECEIVER) == ""
    assert "bandwidth is 10 kHz" in warnings(examples.RS_ANALYSER)
    assert "bandwidth is 120 kHz" in warnings(examples.RS_RECEIVER.replace("RBW;9000", "RBW;120000"))


@pytest.mark.parametrize("written", ["9.000", '"9,000"'])
def test_an_ambiguous_bandwidth_is_left_unstated(written):
    text = examples.KEYSIGHT_SIGNALS.replace("9000", written)
    assert read(text).traces[0].bandwidth_hz is None
    assert "not clear" in warnings(text)


def test_a_unit_holds_until_it_is_given_again():
    more = "Trace;{};\nDetector;RMS;\nValues;4;\n" + examples.rows("{hz};{peak};")
    text = examples.RS_RECEIVER + "Window;2;\ny-Unit;dBm;\n" + more.format(1) + more.format(2)
    assert [unit for unit, _, _ in contents(text)] == ["dBuV", "dBuV", "dBm", "dBm"]


def test_a_scan_over_two_ranges_adds_their_points():
    text = examples.KEYSIGHT_SCAN.replace("150000,30000000,9000,4", "150000,11000000,9000,2\n2e7,3e7,200,2")
    assert read(text).traces[0].bandwidth_hz == 200
    assert "several bandwidths" in warnings(text)


def test_a_signal_list_is_finals_and_may_lack_a_detector_at_some_frequencies():
    text = examples.KEYSIGHT_SIGNALS.replace("30.25", "---")
    quasi_peak, average = read(text).traces
    assert quasi_peak.is_finals and len(quasi_peak.level) == 4
    assert average.frequency_hz.tolist() == [150_000, 20_050_000, 30_000_000]
    assert "no value in 1 of its rows" in warnings(text)


@pytest.mark.parametrize(
    ("text", "old", "new", "cause"),
    [
        (examples.KEYSIGHT_SWEPT, "Swept SA", "ADEMOD:AM", "ADEMOD:AM"),
        (examples.KEYSIGHT_SWEPT, "Units,Hz", "Units,s", "levels over frequency"),
        (examples.KEYSIGHT_SWEPT, "Normalize,Off", "Normalize,On", "levels over frequency"),
        (examples.KEYSIGHT_SWEPT, "Peak,Normal,", "Peak,", "describes 2 traces"),
        (examples.KEYSIGHT_SWEPT, "Swept SA\n", "", "do not name a frequency"),
        (examples.KEYSIGHT_SCAN, "DATA\n", "", "DATA"),
        (examples.RS_ANALYSER, "x-Unit;Hz", "x-Unit;s", "levels over frequency"),
        (examples.RS_ANALYSER, "AUTOPEAK", "RMS", "3 cells"),
        (examples.RS_RECEIVER, "BLANK", "VIEW", "Values"),
        (examples.RS_RECEIVER, "Values;4", "Values;3", "declares 3"),
        (examples.RS_RECEIVER, "TRACE 3:", "TRACE 3 FINAL:", "final results"),
        (examples.RS_HANDHELD, "Mode;Spectrum", "Mode;Network Analyzer", "Network"),
        (examples.AGILENT_HANDHELD, "OFF", "ON", "PSD"),
        (examples.TEKTRONIX_SPECTRUM, "Spectrum,", "Amplitude vs Time,", "Amplitude vs Time"),
        (examples.TEKTRONIX_SPECTRUM, "XStop,30000000", "XStop,90000000", "Neither column"),
        (examples.RIGOL, "40.5, dBm", "40.5, dBuV", "not the unit"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_not_a_whole_spectrum_is_refused(text, old, new, cause):
    assert cause in str(refusal(text.replace(old, new)))

import pytest

from emclab.formats.messages import UnreadableFile
from emclab.formats.readers import read_traces
from tests.formats.examples import LAYOUTS

FINALS = """Type;ESCI;
Version;2.32;
Mode;Receiver;
RBW;9000;Hz
TRACE 1 FINAL:
Trace Mode;CLR/WRITE;
Final Detector, QUASI PEAK;
TRACE 2 FINAL:
Final Detector;AVERAGE;
x-Unit;Hz;
y-Unit;dBuV;
Values;4;
2;154000.0;51.5;-4.5;N;GND
1;900000.0;50.5;-5.5;N;GND
1;158000.0;61.5;-4.5;N;GND
1;200000.0;60.5;-3.5;L1;GND
"""


def test_rows_go_to_their_own_trace_and_phase():
    traces = read_traces(FINALS.encode()).traces
    assert all(trace.is_finals and trace.unit == "dBuV" for trace in traces)
    assert [(trace.name, trace.detector, trace.level.tolist()) for trace in traces] == [
        ("TRACE 1 FINAL L1", "QP", [60.5]),
        ("TRACE 1 FINAL N", "QP", [61.5, 50.5]),
        ("TRACE 2 FINAL N", "AV", [51.5]),
    ]


def test_a_trace_without_its_own_block_has_no_detector():
    assert read_traces(FINALS.replace("2;154", "3;154").encode()).traces[-1].detector is None


@pytest.mark.parametrize(
    ("old", "new"), [("Values;4", "Values;5"), ("2;154000.0", "154000.0;2"), ("L1", "7")]
)
def test_another_layout_is_refused(old, new):
    with pytest.raises(UnreadableFile):
        read_traces(FINALS.replace(old, new).encode())


def test_emcvu_spots_are_not_dropped_silently():
    spots = next(text for text, _ in LAYOUTS.values() if "[Results]" in text)
    assert any("table of spots" in warning.worded() for warning in read_traces(spots.encode()).warnings)

import pytest

from emclab.formats.messages import UnreadableFile
from emclab.formats.readers import read_waveform

VALUES = [0.5, -1.5, 2.5, 1.5]


def rows(form="{t}e-6,{v}"):
    return "".join(form.format(t=2 * n - 2, v=v, n=n) + "\n" for n, v in enumerate(VALUES))


TDS = (
    "Record Length,4.0e+00,,-2e-6,0.5,\nSample Interval,2e-6,,0,-1.5,\n"
    "Vertical Units,V,,2e-6,2.5,\nHorizontal Units,s,,4e-6,1.5,\n"
)
MSO = "Model,MSO1\nHorizontal Units,S\nSample Interval,2e-6\nRecord Length,4\nVertical Units,V\nTIME,CH1\n"
LECROY = "LECROYX,1,Waveform\nSegments,1,SegmentSize,4\nSegment,TrigTime,TimeSince\n#1,1-May-2020 1:00,0\n"
RIGOL = "\nX,CH1,Start,Increment,\nSequence,Volt,-2e-6,2e-6\n" + rows("{n},{v},")
SCOPES = [
    (TDS, "V"),
    (MSO + rows(), "V"),
    (RIGOL, "V"),
    ("CH1V,t0 = -2e-6s,tInc = 2e-6,\n" + rows("{v},,"), "V"),
    ("x-axis,1\nsecond,Volt\n" + rows(), "V"),
    ("Points:,4\nXInc:,2e-6\nXUnits:,second\nYUnits:,Volt\nData:\n" + rows(), "V"),
    ("Source,CH1\nSecond,Volt\n" + rows(), "V"),
    ("Record Length,Analog:4\nVertical Units,CH1:A\nSource,CH1\nSecond,Value\n" + rows(), "A"),
    ("Record Length,Analog:4\nHorizontal Scale,1e-5\nSecond,Volt\n" + rows(), "V"),
    (LECROY + "Time,Ampl\n" + rows(), None),
    ("in s,C1 in V\n" + rows(), "V"),
    ("Time,Channel A\n(us),(mV)\n\n" + rows("{t},{v}"), "mV"),
    ("Surge\nNo.;Time [µs];Channel A\n" + rows("{n};{t};{v}").replace(".5", ",5"), None),
    ("时间（微秒），电压（kV）\n" + rows("{t}，{v}"), "kV"),
    ("time_us current_a\n" + rows("{t} {v}"), "A"),
    ("Time,U\n" + rows("{t} μs,{v} kV"), "kV"),
]


@pytest.mark.parametrize(("text", "unit"), SCOPES)
def test_layouts(text, unit):
    read = read_waveform(text.encode())
    assert read.sample_interval_s == pytest.approx(2e-6)
    assert [(channel.values.tolist(), channel.unit) for channel in read.channels] == [(VALUES, unit)]


def test_rounded_times_are_accepted_where_no_sample_can_be_missing():
    body = "".join(f"{1 + n * 2e-6:.4e},1\n" for n in range(200))
    assert read_waveform((MSO.replace(",4", ",200") + body).encode()).sample_interval_s == 2e-6


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (rows(), "time column"),
        ("Frequency (Hz),Level\n" + rows(), "time column"),
        ("Time,CH1\n" + rows(), "unit of time"),
        ("Time (div),CH1\n" + rows(), "not a unit of time"),
        (TDS.replace("Units,s", "Units,Hz"), "not a unit of time"),
        ("t/s,U\n0,1\n1,1\n2,1\n4,1\n5,1\n", "Line 5: Time does not"),
        ("t/s,U\n3,1\n2,1\n1,1\n", "Time does not"),
        ("t/s,U\n" + "".join(f"{n + max(n - 20, 0) / 5},1\n" for n in range(40)), "Time does not"),
        (RIGOL.replace("2,2.5,\n", ""), "Time does not"),
        ("t/s,U\n0,\n1,1\n2,1\n", "time column|no value"),
        ("t/s,U,I\n0,1,1\n1,1,\n", "no value"),
        ("t/s,U\n0,1\n1,9.9E+37\n", "overload"),
        ("t/s,U\n0,1\n", "two samples"),
        ("t/s,U,t/s,I\n0,1,0,1\n1,1,2,1\n", "different times"),
        (MSO.replace(",4", ",5") + rows(), "declares 5"),
        (MSO.replace("2e-6", "1e-6") + rows(), "declares a sample"),
        ("Point Format,ENV\n" + MSO + rows(), "pairs"),
        (LECROY.replace("Segments,1", "Segments,2") + "Time,Ampl\n" + rows(), "several acquisitions"),
        ("t/s,U\n0,+0.0E+00\n" + "".join(f"{n},201.005E-06\n" for n in range(1, 8))[:-2], "cut short"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(UnreadableFile, match=cause):
        read_waveform(text.encode())

"""Small made-up files in each instrument's layout, and what a person reads in them."""

import io

import openpyxl
import pytest

from emclab.formats.messages import UnreadableFile
from emclab.formats.readers import read_traces

FREQUENCY_HZ = [150_000, 10_100_000, 20_050_000, 30_000_000]
PEAK = [51.25, 40.5, 62.75, -3.5]
AVERAGE = [41.5, 30.25, 50.5, -9.75]


def rows(template):
    return "".join(
        template.format(hz=hz, mhz=hz / 1e6, peak=peak, average=average) + "\n"
        for hz, peak, average in zip(FREQUENCY_HZ, PEAK, AVERAGE, strict=True)
    )


RS_RECEIVER = f"""Type;ESR-3;
Version;1.0;
Mode;Receiver;
x-Axis;LIN;
x-Unit;Hz;
y-Unit;dBµV;
Transducer;;;;
Scan 1:
RBW;9000.000000;Hz
TRACE 1:
Trace Mode;CLR/WRITE;
Detector;MAX PEAK;
Values;4;
{rows("{hz}.000000;{peak};")}TRACE 2:
Trace Mode;BLANK;
TRACE 3:
Trace Mode;CLR/WRITE;
Detector;AVERAGE;
Values;4;
{rows("{hz}.000000;{average};")}"""

RS_ANALYSER = f"""#3412Type;FSL-6;
Version;1.0;
Mode;ANALYZER;
Level Offset;0.000000;dB
RBW;10000.000000;Hz
Trace Mode;CLR/WRITE;
Detector;AUTOPEAK;
Trace 1:;;
x-Unit;Hz;
y-Unit;dBm;
Transducer;OFF;
Values;4;
{rows("{hz};{peak};{average}")}"""

RS_HANDHELD = f"""Name;Sweep;
Instrument Mode;Spectrum;
Center Frequency;15075000;Hz
Span;29850000;Hz
Ref Offset;0;dB
RBW;9000;Hz
Trace Detector;Max Peak;
Primary Transducer;- - -;
Marker 1;20050000;Hz
;;
Freq. [Hz];Magnitude [dBuV];
{rows("{hz};{peak}; ").replace(".", ",")}"""

KEYSIGHT_SWEPT = f"""AllTrace
Swept SA
A.01.00,N9020A
503 P03 ,01
Number of Points,4
Average Type,Voltage
RBW,9000
Ref Level Offset,0
Trace Type,Maxhold,Clearwrite,Clearwrite
Detector,Peak,Normal,Average
Trace Math,Off,Off,Off
Normalize,Off
Trace Name,Trace1,Trace2,Trace3
X Axis Units,Hz
Y Axis Units,dBuV
DATA
{rows("{hz},{peak},-893.0103,{average}")}"""

KEYSIGHT_SCAN = f"""Trace
EMI:FSCAN
A.01.00,N9038B
503 P03 ,01

Y Axis Unit,dBuV
Ref Level Offset,0 dB

Start Frequency, Stop Frequency, RBW, Scan Points
150000,30000000,9000,4

DATA
Trace,1
Detector,QuasiPeak
{rows("{hz},{peak}")}"""

KEYSIGHT_SIGNALS = f"""SignalList
EMI:FSCan
A.01.00,N9038B
503 P03 ,01
Y Axis Unit,dBuV
DATA
SIG,MRK,TRC,FREQ,QPD AMPL,EAVG AMPL,QPD AMPL,QPD LL1 DELTA,COMPOSITE AMPCOR,RBW,RBW TYPE,COMMENT
{rows("1,False,1,{hz},{peak},{average},{peak},---,10.5,9000,CISPR,")}"""

AGILENT_ESA = f""" 01/02/20   10:00:00,C:\\TRACE001.CSV
Model:        ,E4402B
Serial Number:,X1\0
Resolution Bandwidth:,9000,Hz
Num Points:   ,0004

,Trace 1,Trace 2
Hz,dBuV,dBuV
{rows("{hz}.000, {peak:e}, -2.14748e+03")}"""

AGILENT_HANDHELD = f"""File:,/A.CSV
System Parameter:,Default Unit:dBm/Hz/s
Start Freq,150000.000000,Stop Freq,30000000.000000
VBW,30000.000000,AUTO,RBW,9000.000000,MAN
PSD Mode,OFF

Trace Data:(Unit:dBm)
Frequency(Hz),Trace1(VIEW),
{rows("{hz}.000000,{peak},")}""".replace(",", "\0,").replace("\n", "\0\n")

RIGOL = "Trace1,\nFreq,,Amp,,\n" + rows("   {hz},Hz,   {peak}, dBm,")

TEKTRONIX_SPECTRUM = f"""Spectrum,1/2/2020 1:00:00 PM
[Global Parameters]
Frequency,15075000,Hz
[Parameters]
Resolution Bandwidth,9000,Hz
[Trace Parameters]
Trace 1
Detection,CISPRPk,
[Trace Parameters]
Trace 2
Detection,MinusPeak,
[Traces]
[Trace]
Trace 1,,dBuVPerMeter,-1,-1
NumberPoints,4
XStart,150000,Hz
XStop,30000000,Hz
{rows("{peak},{hz}")}"""

TEKTRONIX_EMC = f"""EMC-EMI 1,1/2/2020 13:00:00
[Global Parameters]
[Parameters]
RBW,,9000,Hz,
scandetector1 Enabled,true,
Detector Type,CISPRAverage,
scandetector2 Enabled,false,
Detector Type,QuasiPeak,
[Results]
1,C,20050000,Hz,62.75,dBuV
[Traces]
[Trace]
Scan1 ,,dBuV,0,1
NumberPoints,4
XUnits,Hz
{rows("{hz},{peak}")}"""

NARDA = "Temperature : 20 °C\n *** End of Header ***\nFrequency \t Peak\t Avg\n [MHz]\t[dBµV]\t[dBµV]\n\n"
NARDA += rows(" {mhz}  \t {peak}\t {average}")

TABLE = "Frequency (MHz),Peak (dBµV),Average (dBµV)\n" + rows("{mhz},{peak},{average}")

# Each file with the unit, detector and levels of its traces.
LAYOUTS = {
    "rs receiver": (RS_RECEIVER, [("dBuV", "PK", PEAK), ("dBuV", "AV", AVERAGE)]),
    "rs analyser": (RS_ANALYSER, [("dBm", "PK", PEAK)]),
    "rs handheld": (RS_HANDHELD, [("dBuV", "PK", PEAK)]),
    "keysight swept": (KEYSIGHT_SWEPT, [("dBuV", "PK", PEAK), ("dBuV", "AV", AVERAGE)]),
    "keysight scan": (KEYSIGHT_SCAN, [("dBuV", "QP", PEAK)]),
    "keysight signals": (KEYSIGHT_SIGNALS, [("dBuV", "QP", PEAK), ("dBuV", "AV", AVERAGE)]),
    "agilent esa": (AGILENT_ESA, [("dBuV", None, PEAK)]),
    "agilent handheld": (AGILENT_HANDHELD, [("dBm", None, PEAK)]),
    "rigol": (RIGOL, [("dBm", None, PEAK)]),
    "tektronix spectrum": (TEKTRONIX_SPECTRUM, [("dBuV/m", "PK", PEAK)]),
    "tektronix emc": (TEKTRONIX_EMC, [("dBuV", "AV", PEAK)]),
    "narda": (NARDA, [("dBuV", "PK", PEAK), ("dBuV", "AV", AVERAGE)]),
    "table": (TABLE, [("dBuV", "PK", PEAK), ("dBuV", "AV", AVERAGE)]),
}


def read(content):
    return read_traces(content.encode() if isinstance(content, str) else content)


def contents(content):
    file = read(content)
    assert file.assumed_frequency_unit is None
    assert all(trace.frequency_hz.tolist() == FREQUENCY_HZ for trace in file.traces)
    return [(trace.unit, trace.detector, trace.level.tolist()) for trace in file.traces]


def warnings(content):
    return " ".join(message.worded() for message in read(content).warnings)


def refusal(content):
    with pytest.raises(UnreadableFile) as caught:
        read(content)
    assert caught.value.__cause__ is None, "the reader crashed"
    return caught.value


def xlsx(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, cells in sheets.items():
        sheet = book.create_sheet(name)
        for row in cells:
            sheet.append(row)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()

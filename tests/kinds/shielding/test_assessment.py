from dataclasses import replace

import pytest

from emclab.formats.messages import Effect, Message
from emclab.kinds.evaluation import evaluate, with_reasons
from emclab.kinds.given_files import GivenFiles
from emclab.kinds.results import WordedResult
from emclab.kinds.schema import InvalidDocument, parse
from emclab.kinds.shielding.item_entry import IMPORTER, next_item
from emclab.kinds.shielding.kind import SHIELDING
from emclab.kinds.shielding.terms import DEVICE_NAMES
from emclab.standards.ydt2191.data_sheets import DEVICES, FIELDS, required_items
from labsite.demo.shielding import assessment
from reports.plots import chart_uri
from tests.kinds.immunity.documents import note_codes

DECADES = {0.01: 80, 0.1: 80, 1: 80, 10: 80, 100: 60, 1000: 80}


def judged(device="cabinet", heading="SE (dB)", points=DECADES, stored=False, **fields):
    file = f"Frequency (MHz),{heading}\n" + "".join(f"{mhz},{value}\n" for mhz, value in points.items())
    document = {
        "kind": "shielding",
        "device": device,
        "data_sheet": "DS-1",
        "items": [{"item": one.item, "text": "p. 1"} for one in required_items(device)],
        "curves": [{"quantity": field, "file": "a"} for field in FIELDS],
    }
    return worded(evaluate(document | fields, GivenFiles(lambda name: file.encode()), stored=stored))


def worded(outcome):
    shown = WordedResult(outcome.kind, outcome.result, outcome.plot)
    assert shown.tables
    assert all(chart.series for chart in shown.charts)
    return with_reasons(outcome.kind, outcome.result)


def test_the_demo_passes_and_plots_all_three():
    stored = []
    document = assessment(lambda file: stored.append(file.read()) or 1)
    outcome = evaluate({"kind": "shielding", **document}, GivenFiles(lambda name: stored[0]))
    result = worded(outcome)
    assert (result["verdict"], result["further"][0]["verdict"]) == ("pass", "pass")
    assert note_codes(result, "deviation") == []
    (chart,) = SHIELDING.charts(outcome.result, outcome.plot)
    assert {series.label for series in chart.series} == {
        "Generated example",
        "Theory",
        "Customer's requirement",
    }
    assert chart_uri(chart)


@pytest.mark.parametrize("device", DEVICES)
def test_every_device_is_named_and_never_passes_on_nothing(device):
    assert DEVICE_NAMES[device]
    assert judged(device, items=[], curves=[])["verdict"] == "incomplete"
    assert judged(device, curves=[])["verdict"] == (
        "pass" if DEVICES[device].clause == "4.4.5" else "incomplete"
    )


def test_the_verdict_is_about_information_not_performance():
    result = judged(points=dict.fromkeys(DECADES, 1))
    assert result["verdict"] == "pass"
    assert "sets no limit" in result["notes"][0]["reason"]
    assert judged(items=[{"item": "weight", "state": "absent"}])["verdict"] == "fail"


def items_with(**weight):
    items = [{"item": required.item, "text": "p. 1"} for required in required_items("cabinet")]
    return [row | weight if row["item"] == "weight" else row for row in items]


@pytest.mark.parametrize(
    "texts",
    [
        "Not given|not given.|NOT STATED in the data sheet|Not given (ask the maker)|Weight not specified",
        "N/A|n.a.|NA|Ｎ／Ａ|none|nil|null|-|—|/|?|…|xxx|unknown|TBD|t.b.d.",
        "to be confirmed|no data|on request|not present|not included",
        "Not applicable|not yet available|The data sheet does not say|None given|Not in the data sheet",
        "无|無|未提供|厂家未提供|数据表中未给出|暂无|无此项|无相关数据|不详|未知|待定|不适用|没有|略",
        "p. 3: not given|Page 3, not stated|DS-1 does not say|Table 2: none|第3页未给出|未写|未标",
    ],
)
def test_a_word_for_nothing_is_no_entry(texts):
    for text in texts.split("|"):
        with pytest.raises(InvalidDocument, match=r"items\.3\.text: .* is no entry"):
            judged(items=items_with(text=text))


def test_a_stored_word_for_nothing_is_incomplete():
    result = judged(items=items_with(text="Not given"), stored=True)
    assert (result["verdict"], result["findings"][0]["item"]) == ("incomplete", "weight")
    assert judged(data_sheet="None")["verdict"] == "incomplete"


def test_an_entry_may_hold_a_negative():
    texts = (
        "0|Not above 85 °C|No special storage|Not flammable|Steel; finish not stated|无卤护套|未镀层铜|Page 2"
        "|p. 2: 12 kg with its tolerance not stated|see table 4.1|见第3页|不适用于潮湿环境|腐蚀不明显"
    )
    for text in texts.split("|"):
        document = parse(
            SHIELDING.document, {"device": "cabinet", "data_sheet": "1", "items": items_with(text=text)}
        )
        assert not any(row.is_placeholder for row in document.items), text


def test_an_item_is_set_aside_only_for_a_reason():
    waived = {"item": "admittance", "state": "waived"}
    with pytest.raises(InvalidDocument, match="no reason"):
        judged(items=[waived | {"text": "N/A"}])
    reasoned = judged(items=[waived | {"text": "Not applicable: a cabinet has no inner conductor"}])
    assert reasoned["findings"][0]["verdict"] == "not_applicable"


def test_one_curve_for_two_fields_is_a_deviation():
    assert note_codes(judged(), "deviation") == ["same_curve"] * 2
    assert note_codes(judged(curves=[{"quantity": "plane", "file": "a"}] * 2), "deviation") == []


@pytest.mark.parametrize(
    ("effect", "verdict", "said_in"),
    [
        (Effect.BLOCKS, "incomplete", "findings"),
        (Effect.DEVIATION, "pass", "notes"),
        (Effect.RECORD, "pass", "notes"),
    ],
)
def test_what_a_reader_says_reaches_the_result(monkeypatch, effect, verdict, said_in):
    read = GivenFiles.traces
    monkeypatch.setattr(Message, "effect", effect)
    monkeypatch.setattr(
        GivenFiles, "traces", lambda files, name: replace(read(files, name), warnings=(Message("Cut off."),))
    )
    result = judged(
        requirements=[{"quantity": "plane", "from_mhz": 1, "to_mhz": 10, "level": 60, "unit": "dB"}]
    )
    assert (result["verdict"], result["further"][0]["verdict"]) == (verdict, verdict)
    assert result[said_in][-1]["reason"].startswith("Curve 3 (")
    assert "Cut off." in result[said_in][-1]["reason"]
    assert ("file_remark" in note_codes(result, "deviation")) == (effect is Effect.DEVIATION)


def test_a_short_curve_names_its_gap():
    result = judged(points={0.01: 80, 0.1: 80, 1: 80})
    assert result["verdict"] == "incomplete"
    assert "leave out 1 MHz – 1 GHz" in result["findings"][-1]["reason"]


@pytest.mark.parametrize(
    ("band", "level", "verdict"),
    [
        ((0.01, 1000), 60, "pass"),
        ((0.01, 1000), 60.001, "fail"),
        ((0.01, 90), 70, "inconclusive"),
        ((0.01, 2000), 60, "incomplete"),
        ((2, 3), 60, "incomplete"),
        ((100, 100), 60, "pass"),
    ],
)
def test_the_customers_requirement_stands_beside_the_verdict(band, level, verdict):
    wanted = {"quantity": "plane", "from_mhz": band[0], "to_mhz": band[1], "level": level, "unit": "dB"}
    result = judged(requirements=[wanted])
    assert (result["verdict"], result["further"][0]["verdict"]) == ("pass", verdict)


@pytest.mark.parametrize(
    ("level", "unit", "verdict"), [(0.08, "Ω/m", "pass"), (79.9, "mΩ/m", "fail"), (-22, "dBΩ/m", "fail")]
)
def test_an_impedance_is_a_ceiling_in_any_unit(level, unit, verdict):
    wanted = {"quantity": "impedance", "from_mhz": 0.01, "to_mhz": 100, "level": level, "unit": unit}
    curves = [{"quantity": "impedance", "file": "a"}]
    assert (
        judged("tape_shield", "Zt (mΩ/m)", curves=curves, requirements=[wanted])["further"][0]["verdict"]
        == verdict
    )


def test_theory_says_where_it_ends():
    result = judged(sheet={"metal": "steel", "thickness_mm": 1, "distance_m": 0.3})
    assert {"far_field", "theory_cut", "infinite_sheet"} <= {note["code"] for note in result["notes"]}


IMPEDANCE = {"quantity": "impedance", "file": "a"}


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"heading": "Level (dBuV)"}, "not in dBuV"),
        ({"heading": "SE"}, "must be stated"),
        ({"heading": "H-field SE (dB)"}, "another quantity"),
        ({"points": dict.fromkeys(DECADES, -80)}, "negative"),
        ({"device": "connector", "heading": "Zt (Ω/m)", "curves": [IMPEDANCE]}, "not in Ω/m"),
        ({"heading": "Zt (dB)", "curves": [IMPEDANCE | {"unit": "Ω"}]}, "says dB"),
        ({"heading": "Zt (Ω)", "curves": [IMPEDANCE], "points": {1: 0, 2: 1}}, "more than 0"),
        ({"items": [{"item": "weight", "state": "waived", "text": "Light"}]}, "cannot be set aside"),
        ({"items": [{"item": "weight"}]}, "required"),
        ({"connector": {"resistance_milliohm": 1, "mutual_ph": 1}}, "does not describe"),
    ],
)
def test_what_does_not_fit_is_refused(fields, cause):
    with pytest.raises(InvalidDocument, match=cause):
        judged(**fields)


def test_items_are_pasted_or_proposed():
    rows = IMPORTER.read(b"General description\tRack: 42 U\nweight: not given\n", None, {}).rows
    assert rows == [{"item": "general", "text": "Rack: 42 U"}, {"item": "weight", "state": "absent"}]
    document = parse(SHIELDING.document, {"device": "cabinet", "data_sheet": "DS-1", "items": rows})
    assert next_item(document) == {"item": "application"}


@pytest.mark.parametrize(
    "line", ["Weight", "Weight: –", "Weight: n/a", "Weight: not stated", "Weight：无", "Colour: red"]
)
def test_a_pasted_blank_is_not_a_given_item(line):
    with pytest.raises(InvalidDocument, match="Line 1"):
        IMPORTER.read(line.encode(), None, {})

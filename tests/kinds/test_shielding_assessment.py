import pytest

from emclab.kinds.evaluation import evaluate, with_reasons
from emclab.kinds.given_files import GivenFiles
from emclab.kinds.results import WordedResult
from emclab.kinds.schema import InvalidDocument, parse
from emclab.kinds.shielding.entering import IMPORTER, next_item
from emclab.kinds.shielding.kind import SHIELDING
from emclab.kinds.shielding.terms import DEVICE_NAMES
from emclab.labsite.demo.shielding import assessment
from emclab.reports.plots import chart_uri
from emclab.standards.ydt2191.data_sheets import DEVICES, FIELDS, required_items

DECADES = {0.01: 80, 0.1: 80, 1: 80, 10: 80, 100: 60, 1000: 80}


def judged(device="cabinet", heading="SE (dB)", points=DECADES, **fields):
    file = f"Frequency (MHz),{heading}\n" + "".join(f"{mhz},{value}\n" for mhz, value in points.items())
    document = {
        "kind": "shielding",
        "device": device,
        "data_sheet": "DS-1",
        "items": [{"item": one.item, "text": "p. 1"} for one in required_items(device)],
        "curves": [{"quantity": field, "file": "a"} for field in FIELDS],
    }
    return worded(evaluate(document | fields, GivenFiles(lambda name: file.encode())))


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

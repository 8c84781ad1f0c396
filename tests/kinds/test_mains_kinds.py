import json
from decimal import Decimal

import pytest

from emclab.kinds.evaluation import evaluate, with_reasons
from emclab.kinds.fields import declared
from emclab.kinds.flicker.documents import parse_pst
from emclab.kinds.flicker.kind import FLICKER
from emclab.kinds.harmonics.currents import parse_currents, show_currents
from emclab.kinds.harmonics.kind import HARMONICS
from emclab.kinds.harmonics.table_import import IMPORTER, ImportOptions
from emclab.kinds.mains import Exemption, parse_numbers, show_numbers
from emclab.kinds.schema import InvalidDocument
from emclab.standards.ydt983 import flicker, harmonics
from emclab.standards.ydt983.eut import EutFacts, PortFacts, PortType
from emclab.web.document_forms import form_fields
from reports.plots import chart_uri

QUIET = {str(order): 0.001 for order in range(2, 41)}
THREE = ["L1", "L2", "L3"]


def phase(currents=None, name="L", base=QUIET):
    return {"name": name, "currents_a": base | (currents or {})}


def harmonic(*phases, **fields):
    return {
        "kind": "harmonics",
        "harmonic_class": "A",
        "input_current_a": 5,
        "phases": list(phases),
        **fields,
    }


def flickering(**fields):
    return {"kind": "flicker", "input_current_a": 5, **fields}


def test_every_code_is_worded_and_every_result_can_be_shown():
    burst = {"3": [9, 2, 3] + [2] * 37, "5": [0, 0, 9] + [0] * 37, "7": [1] * 40, "21": 1, "9": 0.1, "1": 1}
    low = {str(order): 0.001 for order in range(2, 20)}
    documents = [
        harmonic(),
        harmonic(input_current_a=17),
        harmonic(phase(burst), interval_s=5, switching_at_s=[0, 900]),
        harmonic(phase(burst), interval_s=4, switching_at_s=[0]),
        harmonic(phase({"3": [3]}), phase({"3": [1, 1]}, "b", {}), interval_s=5),
        harmonic(phase({"3": [3]}), interval_s=5, switching_at_s=[0]),
        harmonic(
            phase({"25": 0.05}, "L1", low), phase({}, "L2", low), falls_above_19=True, phase_names=THREE
        ),
        harmonic(phase(), harmonic_class="D", active_power_w=100),
        harmonic(phase({"1": 1}), input_power_w=1000, active_power_w=200),
        harmonic(phase({"1": 6, "40": 0.05}), input_current_a=10, input_power_w=1300, active_power_w=1300),
        flickering(),
        flickering(input_current_a=17),
        flickering(pst=[0.9] * 13, plt=0.5, dc_percent=2, dmax_percent=1, dt_ms=0),
        flickering(pst=[0.9] * 11, plt=0.5),
        flickering(pst=[0.9], single_cycle=True),
        flickering(manual_switching=True, dt_ms=300),
        flickering(manual_switching=True, emergency_switching=True, pst=[2], dmax_percent=0, dt_ms=10),
    ]
    seen = {"harmonics": set(Exemption), "flicker": set(Exemption)}
    # Only stored results have it.
    assert "fundamental, 1 A" in HARMONICS.worded(
        harmonics.Remark.LOW_FUNDAMENTAL, {"phase": "L", "current_a": 1, "input_current_a": 5}
    )
    seen["harmonics"].add(harmonics.Remark.LOW_FUNDAMENTAL)
    for document in documents:
        outcome = evaluate(document, None)
        result, plot = json.loads(json.dumps([outcome.result, outcome.plot], allow_nan=False))
        worded = with_reasons(outcome.kind, result)
        seen[outcome.kind.name] |= {item["code"] for item in worded["findings"] + worded["notes"]}
        for table in outcome.kind.result_tables(result):
            assert {len(row.cells) for row in table.rows} == {len(table.columns)}
        for chart in outcome.kind.charts(result, plot)[-1:]:
            assert chart_uri(chart)
    for kind, rules in ((HARMONICS, harmonics), (FLICKER, flicker)):
        assert {*rules.Reason, *rules.Remark, *Exemption} <= seen[kind.name] <= set(kind.wording)


def test_a_row_prints_the_digits_that_show_its_verdict():
    phases = [
        phase({"21": current}, name) for name, current in zip(THREE, (0.10714, 0.10715, 0.05), strict=True)
    ]
    (table,) = HARMONICS.result_tables(evaluate(harmonic(*phases), None).result)
    assert len(table.rows) == 39
    assert table.rows[19].cells == [
        "21",
        "0.10714",
        "0.10714",
        "100.0",
        "! 0.10715",
        "100.01",
        "0.05",
        "46.7",
    ]
    assert table.rows[19].verdict == "fail"


def test_a_thinned_record_keeps_its_peak():
    outcome = evaluate(harmonic(phase({"3": [1] * 4321 + [4.6] + [1] * 999}), interval_s=0.2), None)
    series = HARMONICS.charts(outcome.result, outcome.plot)[1].series[0]
    assert max(series.y) == 200
    assert len(series.y) <= 800


@pytest.mark.parametrize(
    ("document", "field"),
    [
        *[
            (harmonic(phase(currents), interval_s=1), "phases.0.currents_a")
            for currents in (
                *({"0": 1}, {"41": 1}, {"03": 1}, {"3": -0.1}, {"3": float("nan")}, {"3": True}, {"3": None}),
                *({"3": []}, {"3": [[1]]}, {"3": [1, 1], "5": [1]}, {"3": "x"}, {"3": 10**400}),
            )
        ],
        (harmonic(phase({"3": [1, 1]})), "interval_s"),
        (harmonic(phase(), phase()), "phases.1.name"),
        (harmonic(phase(), phase_names=THREE), "phases.0.name"),
        (harmonic(*(phase(name=name) for name in "abcd")), "phases"),
        *[
            (harmonic(phase(), harmonic_class="D", active_power_w=power), "active_power_w")
            for power in (None, 75, 600.01)
        ],
        (harmonic(phase(), class_depends_on_power=True, active_power_w=590), "active_power_w"),
        (flickering(pst=[0.1, -1]), "pst.1"),
        (flickering(dc_percent=float("inf")), "dc_percent"),
    ],
)
def test_bad_input_names_its_field(document, field):
    with pytest.raises(InvalidDocument) as refusal:
        evaluate(document, None)
    assert list(refusal.value.problems) == [field]


@pytest.mark.parametrize("kind", [HARMONICS, FLICKER])
def test_slots_facts_and_forms(kind):
    ports = (
        PortFacts(1, "mains", PortType.AC_POWER),
        PortFacts(2, "load", PortType.AC_POWER, is_output=True),
        PortFacts(3, "link", PortType.AC_POWER, internal=True),
        PortFacts(4, "alarm", PortType.INDOOR_TELECOM),
    )
    ups = EutFacts("A", Decimal(16), ports, is_ups=True, phases=3)
    assert [(s.port.id, s.mode, s.exemption) for s in kind.slots(ups)] == [
        (1, "normal", ""),
        (1, "battery", "exempt_no_mains"),
    ]
    large = EutFacts("A", Decimal("16.1"), (ports[0], PortFacts(5, "dc", PortType.DC_POWER)))
    assert [slot.exemption for slot in kind.slots(large)] == ["exempt_over_16_a", "exempt_dc_input"]
    assert evaluate(kind.identity | kind.facts(ups, ports[0]), None).result["verdict"] == "incomplete"
    assert list(form_fields(declared(kind.document, kind.settings), {}, {})) == list(kind.settings)


@pytest.mark.parametrize(
    "text",
    [
        "3 2.3\n5 0.05",
        "3: 2,3\n5: 50 mA",
        "3,2.3\n5,0.05",
        "次数\t电流(mA)\n３\t2300\n5\t50",
        "3 2。3\n5 .05",
    ],
)
def test_typed_currents(text):
    assert parse_currents(text) == {3: 2.3, 5: 0.05}


@pytest.mark.parametrize(
    "text",
    ["41 1", "3 1\n3 [1]", "Order,L2 (A)\n3,1", "t (s),H3\n0,1\n1,1", "Unit: mA\n3 [1; 2]", "3 1 2", "3"],
)
def test_typed_currents_that_are_refused(text):
    with pytest.raises(ValueError, match=r"\w"):
        parse_currents(text)


@pytest.mark.parametrize(
    "currents",
    [{2: 1.234, 3: 1e-07, 4: 100.0}, {2: 0.5, 3: [1.0, 2.125]}, {3: [1.5]}, {3: [0.123456789] * 5000}],
)
def test_shown_currents_read_back(currents):
    assert parse_currents(show_currents(json.loads(json.dumps(currents)))) == currents


@pytest.mark.parametrize(
    "text", ["0.5 0.65", "0.5,0.65", "0.5, 0.65", "0,5 0,65", "0,5;0,65", "0,5, 0,65", "０.５、0.65"]
)
def test_typed_pst(text):
    assert parse_pst(text) == parse_pst(show_numbers([0.5, 0.65])) == [Decimal("0.5"), Decimal("0.65")]


@pytest.mark.parametrize("text", ["0,5,0,6", "0.5 0,6", "0.5,1", "1 0.5\n2 0.6", "1 0.5\n2 0.6\n3", "nan"])
def test_typed_pst_that_is_refused(text):
    with pytest.raises(ValueError, match=r"\w"):
        parse_pst(text)


def test_a_comma_between_switching_times_is_not_guessed():
    with pytest.raises(ValueError, match="comma"):
        parse_numbers("0,120", decimal_comma=False)


def imported(text, names, **options):
    return IMPORTER.read(f"{text}\n".encode(), ImportOptions(**options), {"phase_names": names})


def test_importing():
    assert imported("3,230", ["L"], unit="mA").rows == [{"name": "L", "currents_a": {"3": 0.23}}]
    assert imported("n,L1 (A)\n3,1", ["L"]).rows[0]["name"] == "L"
    assert [row["name"] for row in imported("n,L1,L2,L3\n3,1,1,1", THREE, unit="A").rows] == THREE
    assert imported("t (s),H3 (A)\n0,1\n2,1", THREE, phase="L2").settings == {"interval_s": 2}


@pytest.mark.parametrize(
    ("text", "names", "options", "field"),
    [
        ("3,1", ["L"], {}, "unit"),
        ("3,1 mA", ["L"], {"unit": "A"}, "unit"),
        ("3,1 A", THREE, {}, "phase"),
        ("n,L1 (A)\n3,1", THREE, {"phase": "L2"}, "phase"),
        ("n,L1 (A),L2 (A)\n3,1,1", ["L"], {}, "phase"),
    ],
)
def test_an_import_names_the_option_that_is_wrong(text, names, options, field):
    with pytest.raises(InvalidDocument) as refusal:
        imported(text, names, **options)
    assert list(refusal.value.problems) == [field]

from decimal import Decimal

import pytest

from emclab.kinds.emissions.documents import parse_bands, show_bands
from emclab.kinds.emissions.kind import CONDUCTED, RADIATED
from emclab.kinds.schema import InvalidDocument, Label, parse, plain
from emclab.standards.ydt983.eut import EutFacts, PortFacts, PortType
from tests.kinds.emissions.documents import conducted, judged, radiated, reading


@pytest.mark.parametrize(
    ("document", "path"),
    [
        (conducted(emission_class="C"), "emission_class"),
        (conducted(lines=[]), "lines"),
        (conducted(lines=["L", "L"]), "lines"),
        (conducted(quiet_site="no"), "quiet_site"),
        (conducted(distance_m=3), "distance_m"),
        (conducted(interpolate_mhz=[[1, 2]]), "interpolate_mhz"),
        (conducted(readings=[reading(line="N")]), "readings.0.line"),
        (conducted(readings=[reading(mhz=0)]), "readings.0.frequency_mhz"),
        (conducted(readings=[reading(level="NaN")]), "readings.0.level_db"),
        (conducted(readings=[reading(level=200.01)]), "readings.0.level_db"),
        (conducted(readings=[reading(level=True)]), "readings.0.level_db"),
        (conducted(readings=[reading(ambient_db=float("-inf"))]), "readings.0.ambient_db"),
        (conducted(readings=[reading(detector="RMS")]), "readings.0.detector"),
        (conducted(samples=[1], readings=[reading(sample=2)]), "readings.0.sample"),
        (conducted(samples=[1, 2], readings=[reading()]), "readings.0.sample"),
        (conducted(readings=[reading(sample=1), reading(sample=2), reading()]), "readings.2.sample"),
        (conducted(scans=[{"line": "L", "file": "a", "ambient_trace": 1}]), "scans.0.ambient_trace"),
        (radiated(readings=[reading(line="L")]), "readings.0.line"),
        (radiated(lines=["L"]), "lines"),
        (radiated(distance_m=0.99), "distance_m"),
        (radiated(interpolate_mhz=[[108, 88]]), "interpolate_mhz.0"),
        (radiated(user_premises=True), "user_premises"),
        (radiated(user_premises=True, emission_class="A", distance_m=9.99), "user_premises"),
    ],
)
def test_an_error_names_the_field(document, path):
    with pytest.raises(InvalidDocument) as refusal:
        judged(document)
    assert list(refusal.value.problems) == [path]


def test_a_radiated_test_cannot_leave_out_a_polarisation():
    assert (
        judged(radiated(lines=["H"], readings=[reading("H", 100, level=10)])).result["verdict"]
        == "incomplete"
    )


def test_a_row_with_no_sample_is_of_the_only_one():
    result = judged(conducted(samples=[7], readings=[reading()])).result
    assert (result["verdict"], result["findings"][0]["sample"]) == ("pass", "7")


def test_a_document_survives_being_stored():
    document = parse(RADIATED.document, radiated(interpolate_mhz=[[87.5, 108]], readings=[reading("H", 100)]))
    assert parse(RADIATED.document, plain(document)) == document


def test_bands_are_typed_as_text():
    bands = [[Decimal("87.5"), 108], [170, 230]]
    assert parse_bands(" 87.5 – 108，170-230, ") == bands
    assert show_bands(bands) == "87.5-108, 170-230"
    assert parse_bands("") == []


@pytest.mark.parametrize("text", ["88", "87,5-108", "88-108,5", "88-108-120", "a-b"])
def test_bands_that_could_be_misread_are_refused(text):
    with pytest.raises(ValueError, match="from-to"):
        parse_bands(text)


@pytest.mark.parametrize("kind", [CONDUCTED, RADIATED])
def test_every_field_of_a_form_has_a_label(kind):
    fields = [kind.document.model_fields[name] for name in kind.settings]
    fields += [field for table in kind.tables for field in table.row.model_fields.values()]
    assert all(any(isinstance(item, Label) for item in field.metadata) for field in fields)


UPS = EutFacts(
    "A",
    Decimal(10),
    ports=(
        PortFacts(1, "mains", PortType.AC_POWER, lines=("L1", "L2", "L3", "N")),
        PortFacts(2, "output", PortType.DC_POWER, is_output=True),
        PortFacts(3, "battery", PortType.DC_POWER, internal=True),
        PortFacts(4, "alarm", PortType.INDOOR_TELECOM),
    ),
    is_ups=True,
    samples=("S1",),
)


def test_a_ups_is_planned_on_every_external_power_port_in_both_modes():
    slots = CONDUCTED.slots(UPS)
    required = [(slot.port.name, slot.mode) for slot in slots if not slot.exemption]
    assert required == [
        ("mains", "normal"),
        ("mains", "battery"),
        ("output", "normal"),
        ("output", "battery"),
    ]
    assert all(slot.exemption in CONDUCTED.wording for slot in slots if slot.exemption)
    assert [(slot.port, slot.mode) for slot in RADIATED.slots(UPS)] == [(None, "normal"), (None, "battery")]


@pytest.mark.parametrize(
    ("port", "lines", "verdict"),
    [
        (0, ["L1", "L2", "L3", "N"], "incomplete"),
        (1, ["+", "-"], "incomplete"),
        (3, ["signal"], "not_applicable"),
    ],
)
def test_the_facts_make_a_document(port, lines, verdict):
    facts = CONDUCTED.facts(UPS, UPS.ports[port])
    assert CONDUCTED.choices(facts)["line"] == lines
    assert judged({"kind": "conducted", **facts}).result["verdict"] == verdict

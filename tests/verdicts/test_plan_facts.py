"""The customer's claims that shape the plan."""

from datetime import date

import pytest

from emclab.refusals import Refusal
from emclab.standards.ydt983.plan_facts import split_lines
from measurements import data_entry, eut_changes, left_out_tests
from measurements.models import whole_standard
from tests.lab import reading
from tests.whole_job import OUTPUT, Job, words_of


@pytest.mark.parametrize(
    ("typed", "lines"),
    [
        ("L/N", "L N"),
        ("L+N", "L N"),
        ("L + N", "L N"),
        ("Ｌ／Ｎ", "L N"),
        ("L1/L2/L3+N", "L1 L2 L3 N"),
        ("+/-", "+ -"),
        ("+, −", "+ -"),
        ("+ -", "+ -"),
        ("±", "+ -"),
        ("+48V/RTN", "+48V RTN"),
        ("DC+, DC-", "DC+ DC-"),
    ],
)
def test_lines_are_told_apart(typed, lines):
    assert split_lines(typed) == lines.split()


@pytest.mark.parametrize(
    ("phases", "lines", "verdict"),
    [
        (1, "L", "incomplete"),
        (1, "L, PE", "incomplete"),
        (1, "L, 保护地", "incomplete"),
        (1, "Live, Earth wire", "incomplete"),
        (1, "L, 火线", "incomplete"),
        (1, "火线, 零线", "pass"),
        (1, "L-N", "incomplete"),
        (1, "L/N", "pass"),
        (3, "L, N", "incomplete"),
        (3, "L1, L2, N", "incomplete"),
        (3, "L1, L2, L3", "pass"),
    ],
)
def test_an_ac_port_needs_all_its_lines(lab, phases, lines, verdict):
    job = Job(lab, phases=phases, input_current_a=5 / phases // 1 + 1)
    port = eut_changes.save_port(lab.technician, job.session.eut.ports.get(), {"lines": lines})
    job.conducted(lines=port.line_names)
    standing = lab.standing(job.session)
    assert (standing.verdict, standing.is_partial) == (verdict, verdict == "incomplete")
    page = lab.client(lab.technician).get(job.session.get_absolute_url()).text
    assert ("Edit the port" in page) == (verdict == "incomplete")


def test_a_browser_chooses_lines(lab):
    eut, client = lab.session().eut, lab.client(lab.technician)
    url, port = f"/euts/{eut.pk}/ports/new/", {"name": "Second", "type": "ac_power"}
    assert client.post(url, port | {"lines": "LN"}).status_code == 422
    client.post(url, port | {"lines": ["L", "N"]})
    assert eut.ports.last().line_names == ("L", "N")


# At 220 V, 1320 W implies 1320/(0.6 · 220) = 10 A, and needs at least 6 A. 660 W implies 5 A.
@pytest.mark.parametrize(
    ("facts", "codes"),
    [
        ({"input_power_w": 660, "input_current_a": 10}, []),
        ({"input_power_w": 660, "input_current_a": "10.01"}, ["rated_current_too_high"]),
        ({"input_power_w": 1320, "input_current_a": 16}, []),
        ({"input_power_w": 1320, "input_current_a": "16.01"}, ["rated_current_over_16_a"]),
        ({"input_power_w": 2113, "input_current_a": 20}, []),
        ({"input_power_w": 1320, "input_current_a": "4.8"}, []),
        ({"input_power_w": 1320, "input_current_a": "4.7"}, ["rated_current_too_low"]),
        # 10 A/√3 = 5.774 A
        ({"input_power_w": 1320, "input_current_a": "11.5", "phases": 3}, []),
        ({"input_power_w": 1320, "input_current_a": "11.6", "phases": 3}, ["rated_current_too_high"]),
    ],
)
def test_ratings_agree(lab, facts, codes):
    assert Job(lab, **facts).codes == codes


@pytest.mark.parametrize(("current_a", "codes"), [(10, []), (11, ["rated_current_too_high"])])
def test_a_dc_input_has_no_power_factor(lab, current_a, codes):
    job = Job(lab, input_voltage_v=48, input_power_w=240, input_current_a=current_a)
    eut_changes.save_port(lab.technician, job.session.eut.ports.get(), {"type": "dc_power"})
    assert job.codes == codes


@pytest.mark.parametrize(
    ("ports", "covers"),
    [([], False), ([OUTPUT | {"internal": True, "external_network": False}], False), ([OUTPUT], True)],
)
def test_the_whole_standard_needs_an_output(lab, ports, covers):
    job = Job(lab, whole_standard(), ports=ports)
    job.conducted()
    report = job.issue(partial=True)
    assert (report.covers_standard, "No power output is declared" in words_of(report)) == (covers, not covers)


def test_a_claim_that_loosens_a_limit_is_printed(lab):
    job = Job(lab, ["conducted", "harmonics"], emission_class="A", portable=True)
    job.conducted()
    claims = words_of(job.issue(partial=True)).partition("claims that loosen")[2].partition("Summary")[0]
    assert ("lass A" in claims, "portable" in claims) == (True, True)


def test_a_port_that_stands_for_its_type_must_itself_be_tested(lab):
    alike = [{"name": name, "type": "indoor_telecom", "interface": "RS-485"} for name in ("First", "Second")]
    session = Job(lab, ["surge"], ports=alike).session

    def required():
        return [cell.port_name for cell in lab.standing(session).cells if cell.is_required]

    assert required() == ["Mains", "First"]
    place = {"session": session, "kind": "surge", "port": session.eut.ports.get(name="First")}
    left_out_tests.leave_out(lab.technician, place | {"waiver": True, "reason": "No network fits"})
    assert required() == ["Mains", "Second"]


def test_no_sample_is_received_after_its_test(lab):
    job = Job(lab, serial_numbers=["SN1", "SN2"])
    first, second = job.session.samples.all()
    test = job.test("conducted", readings=[reading(sample="SN1")])
    with pytest.raises(Refusal, match="received_on: Sample SN1 was received on 2024-05-07"):
        eut_changes.save_sample(lab.technician, first, {"received_on": date(2024, 5, 7)})
    eut_changes.save_sample(lab.technician, first, {"received_on": date(2024, 5, 6)})
    eut_changes.save_sample(lab.technician, second, {"received_on": date(2024, 5, 7)})
    with pytest.raises(Refusal, match="Sample SN2 was received"):
        data_entry.add_entry(lab.technician, test, "readings", reading(sample="SN2"))

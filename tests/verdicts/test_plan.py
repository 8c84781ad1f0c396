"""The expected plans are worked out from clauses 5.4.2, 5.5.1.5, 6.1, 7.1.2, 7.4.6 and Table 9."""

import pytest

from emclab import blobs
from emclab.jobs.models import Task
from emclab.kinds.registry import KINDS
from emclab.refusals import Refusal
from labsite.demo.bench import Bench
from measurements import data_entry, eut_changes, left_out_tests, sessions
from measurements.models import whole_standard
from tests.lab import reading
from tests.pdfs import text_of

ENCLOSURE = "radiated esd radiated_rf"
CABLE = "eft conducted_rf"
DC_OUTPUT = {"name": "Output", "type": "dc_power", "is_output": True, "external_network": False}
CONTROL = {"name": "Control", "type": "indoor_telecom", "cable_length_m": 2, "external_network": False}


@pytest.fixture
def whole(lab):
    return lambda **facts: lab.session(scope=whole_standard(), **facts)


def plan(lab, session, mode="normal"):
    """The required kinds by port, and the clause of each exemption."""
    required, exempt = {}, {}
    for cell in lab.standing(session).cells:
        if cell.slot.mode == mode and cell.is_required:
            required[cell.port_name] = f"{required.get(cell.port_name, '')} {cell.kind.name}".strip()
        elif cell.slot.mode == mode:
            assert cell.exemption
            exempt[cell.port_name, cell.kind.name] = cell.slot.clause
    return required, exempt


def test_a_single_phase_rectifier(lab, whole):
    required, exempt = plan(lab, whole(ports=[DC_OUTPUT]))
    assert required == {
        "Enclosure": ENCLOSURE,
        "Mains": f"conducted harmonics flicker {CABLE} surge dips",
        "Output": f"conducted {CABLE}",
    }
    assert exempt == {("Output", "surge"): "7.3", ("Output", "dips"): "7.3"}


def test_a_three_phase_32_a_system(lab, whole):
    alarms = [
        {"name": name, "type": "outdoor_telecom", "interface": interface, "cable_length_m": metres}
        for name, interface, metres in [("A1", "Relay", 10), ("A2", "relay", 50), ("Modem", "", 5)]
    ]
    session = whole(phases=3, input_current_a=32, ports=[DC_OUTPUT, *alarms])
    required, exempt = plan(lab, session)
    assert required == {
        "Enclosure": ENCLOSURE,
        "Mains": f"conducted {CABLE} surge",
        "Output": f"conducted {CABLE}",
        "A2": f"{CABLE} surge",
        "Modem": f"{CABLE} surge",
    }
    assert [exempt["Mains", kind][:3] for kind in ("harmonics", "flicker", "dips")] == ["6.1", "6.2", "7.4"]
    assert (exempt["A1", "surge"], exempt["A1", "conducted"]) == ("7.1.2", "5.1.2")
    assert session.facts().ports[0].lines == ("L1", "L2", "L3", "N")


def test_a_ups(lab, whole):
    session = whole(is_ups=True, ports=[DC_OUTPUT | {"type": "ac_power"}])
    both_modes = {
        "Enclosure": ENCLOSURE,
        "Mains": f"conducted {CABLE} surge",
        "Output": f"conducted {CABLE} surge",
    }
    assert plan(lab, session, "battery")[0] == both_modes
    assert plan(lab, session)[0] == both_modes | {"Mains": f"conducted harmonics flicker {CABLE} surge dips"}


def test_a_dc_converter_with_a_2_m_control_cable(lab, whole):
    session = whole(ports=[DC_OUTPUT, CONTROL])
    eut_changes.save_port(lab.technician, session.eut.ports.first(), {"name": "Input", "type": "dc_power"})
    required, exempt = plan(lab, session)
    assert required == {"Enclosure": ENCLOSURE, "Input": f"conducted {CABLE}", "Output": f"conducted {CABLE}"}
    assert [exempt["Control", kind] for kind in ("eft", "conducted_rf", "surge")] == ["7.1.2"] * 3
    assert {("Input", "harmonics"), ("Input", "flicker")} <= exempt.keys()


OUTPUT = {"name": "Output", "type": "dc_power", "is_output": True}


def done_but(lab, session, *kinds):
    Bench(lab.technician, session).measure(lambda cell: cell.kind.name not in kinds)
    return session


def leave_out(lab, session, kind, **more):
    place = {"session": session, "kind": kind, "port": session.eut.ports.first()}
    return left_out_tests.leave_out(lab.technician, place | {"reason": "No network for 400 A"} | more)


def summary(standing):
    return standing.verdict, standing.is_partial, standing.covers_standard


def test_each_required_test_is_needed_for_a_pass(lab, whole):
    session = done_but(lab, whole(ports=[OUTPUT]))
    assert summary(lab.standing(session)) == ("pass", False, True)
    tests = list(session.tests.all())
    assert list(dict.fromkeys(test.kind for test in tests)) == whole_standard()
    for test in tests:
        test.store({"removed": True, "removal": {"reason": ""}})
        assert summary(lab.standing(session)) == ("incomplete", True, True)
        test.store({"removed": False})


def test_only_a_waived_surge_keeps_the_scope_whole(lab, whole):
    session = done_but(lab, whole(ports=[OUTPUT]), "surge", "dips")
    leave_out(lab, session, "surge", waiver=True)
    with pytest.raises(Refusal, match="Only surge"):
        leave_out(lab, session, "dips", waiver=True)
    omission = leave_out(lab, session, "dips")
    assert summary(lab.standing(session)) == ("pass", False, False)
    left_out_tests.put_back(lab.technician, omission)
    assert summary(lab.standing(done_but(lab, session))) == ("pass", False, True)


def test_a_result_cannot_be_hidden_by_narrowing_the_scope(lab):
    session = lab.measured(level_db=70)
    with pytest.raises(Refusal, match="must be reported"):
        leave_out(lab, session, "conducted")
    with pytest.raises(Refusal, match="no longer have a place"):
        sessions.save_session(lab.technician, session, {"scope": ["radiated"]})


@pytest.mark.parametrize(("batch", "verdict"), [(False, "incomplete"), (True, "pass")])
def test_outside_a_batch_each_sample_needs_each_test(lab, batch, verdict):
    session = lab.session(["SN1", "SN2"], batch=batch, scope=["flicker"])
    values = {"pst": [0.1], "plt": 0.1, "dc_percent": 1, "dmax_percent": 1, "dt_ms": 0}
    lab.test(session, "flicker", record={"sample": session.samples.first()}, **values)
    assert lab.standing(session).verdict == verdict


def test_a_retest_decides_and_the_original_stays_in_the_report(lab):
    session = lab.measured(level_db="61.25", scope=["conducted", "radiated", "surge"])
    original = session.tests.first()
    leave_out(lab, session, "surge")
    with pytest.raises(Refusal, match="Only a retest"):
        lab.test(session, record={"modification": "Added a choke"})
    record = {"retest_of": original, "modification": "Added a choke"}
    retest = lab.test(session, record=record, band_searched=True, readings=[reading("L")])
    assert lab.standing(session).verdict == "incomplete"
    data_entry.add_entry(lab.technician, retest, "readings", reading("N"))
    assert lab.standing(session).verdict == "pass"
    with pytest.raises(Refusal, match="must stay"):
        data_entry.remove_test(lab.technician, original, "It failed")

    report = lab.approve(lab.submit(session))
    lab.work(Task.REPORT)
    pdf = blobs.get(report.pdf.sha256)
    for expected in ("no claim on the rest", f"Left out: {KINDS['surge'].title}", "modified during testing"):
        assert expected in text_of(pdf, "-l", "1")
    for expected in ("61.25", "Added a choke", "No network for 400 A"):
        assert expected in text_of(pdf)

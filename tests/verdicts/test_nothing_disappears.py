"""What was measured stays in the report, whatever happens to the plan."""

from io import BytesIO

import pytest
from openpyxl import load_workbook

from emclab.equipment import register_changes
from emclab.jobs.models import Job as QueuedJob
from emclab.jobs.models import JobState
from emclab.kinds.lightning.example import EXAMPLE
from emclab.refusals import Refusal
from measurements import data_entry, eut_changes, sessions
from measurements.models.test import names_a_modification
from reports import amendments
from reports.workbook import workbook_of
from tests.kinds.immunity.documents import CLIMATE, DEAD, A
from tests.lab import PASSWORD, reading, scan_bytes
from tests.whole_job import OUTPUT, Job, words_of

QUIET = {str(order): 0.001 for order in range(2, 41)} | {"1": 4.6}


def with_a_removed_failure(lab):
    """No worker sees the failure before it is removed."""
    job = Job(lab)
    data_entry.remove_test(lab.technician, job.conducted("61.37"), "It looked odd")
    job.conducted()
    return job


@pytest.mark.parametrize(("answer", "verdict"), [("", "fail"), ("A loose earth strap", "pass")])
def test_a_removed_failure_counts_until_the_approver_accepts_it(lab, answer, verdict):
    job = with_a_removed_failure(lab)
    assert (job.verdict, job.codes) == ("fail", ["removed_failure"])
    report = job.issue(deviation=answer)
    assert (report.verdict, job.verdict, job.session.listed.verdict) == (verdict,) * 3
    for printed in ("61.37", "It looked odd", answer or "Not accepted", "A test that failed was removed"):
        assert printed in words_of(report)


@pytest.mark.parametrize(("ticked", "verdict"), [(False, "fail"), (True, "pass")])
def test_in_the_browser_an_answer_alone_accepts_nothing(lab, ticked, verdict):
    job = with_a_removed_failure(lab)
    key = job.deviations[0].key
    sent = {
        "password": PASSWORD,
        "data_version": lab.submit(job.session).data_version,
        f"answer-{key}": "Seen",
    }
    if ticked:
        sent[f"accept-{key}"] = "on"
    lab.client(lab.qa_manager).post(f"/sessions/{job.session.pk}/review/", sent)
    assert job.session.reports.get().verdict == verdict


def test_the_workbook_says_that_a_failure_was_set_aside(lab):
    report = with_a_removed_failure(lab).issue(deviation="Wrong unit")
    summary = load_workbook(BytesIO(workbook_of(report))).worksheets[0]
    assert any("A test that failed was removed" in row[0] for row in summary.values)


def test_an_acceptance_does_not_outlive_an_amendment(lab):
    job = with_a_removed_failure(lab)
    amendments.amend(lab.qa_manager, job.issue(), "A typo")
    assert job.verdict == "fail"


def test_a_removed_test_outlives_its_port_its_sample_and_the_scope(lab):
    job = Job(lab, ["conducted", "eft"], ports=[OUTPUT], serial_numbers=["SN1", "SN2"])
    first, second = job.session.samples.all()
    data_entry.remove_test(lab.technician, job.eft(DEAD, "Output", 0.25, {"sample": second}), "Wrong unit")
    sessions.save_session(lab.technician, job.session, {"scope": ["conducted"], "samples": [first]})
    eut_changes.remove_sample(lab.technician, second)
    eut_changes.remove_port(lab.technician, job.session.eut.ports.get(name="Output"))
    job.conducted()
    assert job.verdict == "fail"
    words = words_of(job.issue())
    assert ("· Output · Removed" in words, "Sample SN2" in words) == (True, True)


def test_a_removed_test_is_printed_if_it_has_data(lab):
    job = Job(lab)
    data_entry.remove_test(lab.technician, job.test("conducted"), "Empty")
    assert job.codes == []
    data_entry.remove_test(lab.technician, job.conducted("41.23"), "Entered twice")
    job.conducted()
    assert (job.verdict, job.codes) == ("pass", ["removed_test"])
    assert "41.23" in words_of(job.issue(deviation=""))


def test_a_rating_that_exempts_a_failed_test_does_not_undo_it(lab):
    job = Job(lab, ["conducted", "harmonics"], input_power_w=3000, input_current_a=16)
    job.conducted()
    job.test("harmonics", phases=[{"name": "L", "currents_a": QUIET | {"1": 14, "3": 3.217}}])
    eut_changes.save_eut(lab.technician, job.session.eut, {"input_current_a": 17})
    assert (job.verdict, job.codes) == ("fail", ["exempted_failure", "exempt_by_rating_only"])
    assert "3.217" in words_of(job.issue())


def test_a_unit_that_died_on_a_port_fails_though_the_port_becomes_exempt(lab):
    job = Job(lab, ["eft"], ports=[OUTPUT])
    job.eft(A)
    failed = job.eft(DEAD, "Output", 0.25)
    short = {"cable_length_m": 3, "external_network": False}
    eut_changes.save_port(lab.technician, failed.port, short)
    assert job.verdict == "fail"
    retest = {"retest_of": failed, "modification": "A varistor"}
    empty = job.test("eft", "Output", retest)
    assert job.verdict != "pass"
    data_entry.remove_test(lab.technician, empty, "Empty")
    job.eft(A, "Output", record=retest)
    assert (job.verdict, job.codes) == ("pass", [])


@pytest.mark.parametrize("worker_keeps_up", [True, False])
@pytest.mark.parametrize(
    "change",
    [
        lambda user, entry: data_entry.change_entry(user, entry, reading(frequency_mhz=2, level_db=40)),
        lambda user, entry: data_entry.remove_entry(user, entry),
        lambda user, entry: eut_changes.save_eut(user, entry.test.session.eut, {"emission_class": "A"}),
    ],
)
def test_a_failure_that_an_edit_took_away_is_printed(lab, change, worker_keeps_up):
    job = Job(lab)
    entry = data_entry.add_entry(
        lab.technician, job.conducted(), "readings", reading(frequency_mhz=2, level_db="58.37")
    )
    if worker_keeps_up:
        assert job.verdict == "fail"
    change(lab.technician, entry)
    assert (job.verdict, job.codes[0]) == ("pass", "earlier_failure")
    assert "QP level of 58.37 dBµV is over the limit of 56.00" in words_of(job.issue(deviation=""))


def test_a_correction_of_a_level_that_never_failed_is_no_deviation(lab):
    job = Job(lab)
    data_entry.change_entry(lab.technician, job.conducted().entries.first(), reading(level_db=31))
    assert job.codes == []


def test_a_scan_that_is_taken_out_is_printed_and_one_that_is_moved_is_not(lab):
    job = Job(lab)
    test = job.conducted(level_db=25, av_db=20)
    upload = lab.upload(job.session, scan_bytes(peak_db=70), "loud.csv")
    scan = {"line": "L", "file": upload.pk, "factors": "included"}
    data_entry.remove_entry(
        lab.technician, data_entry.add_entry(lab.technician, test, "scans", scan), reason="Noisy"
    )
    assert (job.verdict, job.codes) == ("pass", ["removed_rows"])
    assert all(word in job.deviations[0].details[0] for word in ("loud.csv", "Noisy"))
    data_entry.add_entry(lab.technician, test, "scans", scan | {"line": "N"})
    assert (job.verdict, job.codes) == ("incomplete", [])


def test_a_retest_covers_each_frequency_that_failed_in_the_whole_chain(lab):
    job = Job(lab)
    first = job.conducted(60, mhz=2, retest_of=job.conducted(60, mhz=1), modification="A choke")
    second = job.conducted(mhz=2, retest_of=first, modification="A larger choke")
    assert job.verdict == "incomplete"
    data_entry.add_entries(lab.technician, second, "readings", [reading(line, 1) for line in "LN"])
    assert (job.verdict, job.codes) == ("pass", [])


def test_a_repeat_of_an_invalid_test_is_no_modification(lab):
    job = Job(lab, ["eft"])
    job.eft(A, record={"retest_of": job.eft(A, climate=CLIMATE | {"humidity_percent": 80})})
    assert (job.verdict, job.codes) == ("pass", [])
    words = words_of(job.issue())
    assert ("modified" in words, "repeated with no change" in words) == (False, True)


def test_a_failure_that_is_only_repeated_is_a_deviation(lab):
    job = Job(lab)
    job.conducted(retest_of=job.conducted(60))
    assert (job.verdict, job.codes) == ("pass", ["unmodified_retest"])


@pytest.mark.parametrize(
    ("text", "is_one"),
    [
        ("", False),
        ("None. Repeated at a valid humidity.", False),
        ("无", False),
        ("未修改，重新测试", False),
        ("No change, but for a ferrite", True),
        ("Nonesuch ferrite added", True),
        ("无源滤波器", True),
        ("- a ferrite", True),
    ],
)
def test_none_is_no_modification(text, is_one):
    assert names_a_modification(text) == is_one


def test_a_study_sees_a_miss_that_was_removed(lab):
    job = Job(lab, ["surge", "surge_study"], ports=[{"name": "Line", "type": "outdoor_telecom"}])
    run = {"level": 1, "coupling": "line_to_earth", "waveform": "10/700", "count": 5, "interval_s": 60}
    data_entry.remove_test(lab.technician, job.test("surge", "Line", runs=[run | {"observed": DEAD}]), "Odd")
    job.test("surge_study", "Line", **EXAMPLE)
    assert lab.standing(job.session).tests[0].document["tested"]["missed_kv"] == 1


def test_an_amendment_prints_old_and_new_values(lab):
    job = Job(lab)
    test = job.conducted("41.23")
    amendments.amend(lab.qa_manager, job.issue(), "The customer's request")
    eut_changes.save_eut(lab.technician, job.session.eut, {"model": "R48-X", "emission_class": "A"})
    data_entry.change_entry(lab.technician, test.entries.first(), reading(level_db="42.13"))
    data_entry.save_test(lab.technician, test, {"load": "A battery", "document": {"quiet_site": False}})
    changed = words_of(job.issue()).partition("What changed")[2].partition("Contents")[0]
    for row in ("Model R48 R48-X", "Emission class B A", "Load Resistive A battery", "Quiet site Yes No"):
        assert row in changed
    assert changed.index("41.23") < changed.index("42.13")
    assert changed.count("Conducted emissions") == 3


def test_a_loss_that_contradicts_the_observations_is_refused_and_a_stored_one_blocks_the_pass(lab):
    job = Job(lab, ["eft"])
    run = {"level": 1, "duration_s": 60, "function_lost_s": 600, "observed": A}
    with pytest.raises(Refusal, match="function_lost_s"):
        job.test("eft", runs=[run])
    test = job.eft(A)
    with pytest.raises(Refusal, match="function_lost_s"):
        data_entry.add_entry(lab.technician, test, "runs", run)

    entry = test.entries.get()
    entry.store({"values": entry.values | {"function_lost_s": "600"}})
    data_entry.save_test(lab.technician, test, {"load": "A battery"})
    assert job.verdict == "inconclusive"


def test_a_failure_that_was_edited_away_and_then_removed_still_needs_acceptance(lab):
    job = Job(lab)
    test = job.conducted()
    entry = data_entry.add_entry(lab.technician, test, "readings", reading(frequency_mhz=2, level_db=60))
    data_entry.change_entry(lab.technician, entry, reading(frequency_mhz=2, level_db=30))
    data_entry.remove_test(lab.technician, test, "Entered twice")
    job.conducted()
    assert (job.verdict, job.codes) == ("fail", ["removed_failure", "overwritten_rows"])


def test_only_a_failure_that_was_set_aside_can_be_left_unaccepted(lab):
    job = Job(lab)
    job.conducted(retest_of=job.conducted(60))
    with pytest.raises(Refusal, match="not_accepted"):
        job.issue(not_accepted=[job.deviations[0].key])


def test_a_peak_over_the_limit_that_is_overwritten_is_printed(lab):
    job = Job(lab)
    test = job.conducted()
    peak = data_entry.add_entry(lab.technician, test, "readings", reading("L", 2, "PK", "71.23"))
    other = data_entry.add_entry(lab.technician, test, "readings", reading("L", 3, "PK", "31.45"))
    data_entry.change_entry(lab.technician, other, reading("L", 3, "PK", 32))
    data_entry.change_entry(lab.technician, peak, reading("L", 2, "PK", 40))
    assert (job.verdict, job.codes) == ("pass", ["overwritten_rows"])
    words = words_of(job.issue())
    assert ("71.23" in words, "31.45" in words) == (True, False)


def test_a_scan_whose_bandwidth_is_restated_is_printed(lab):
    job = Job(lab)
    test = job.conducted(level_db=25, av_db=20)
    scan = {"line": "L", "file": lab.upload(job.session).pk, "factors": "included", "bandwidth_khz": "0.2"}
    entry = data_entry.add_entry(lab.technician, test, "scans", scan)
    data_entry.change_entry(lab.technician, entry, scan | {"bandwidth_khz": 9})
    assert (job.verdict, job.codes) == ("pass", ["overwritten_rows"])


@pytest.mark.parametrize(("observed", "codes"), [(A, []), (DEAD, ["overwritten_rows"])])
def test_an_effect_above_the_required_level_that_is_overwritten_is_printed(lab, observed, codes):
    job = Job(lab, ["eft"])
    run = {"level": 4, "duration_s": 60, "function_lost_s": 0}
    entry = data_entry.add_entry(lab.technician, job.eft(A), "runs", run | {"observed": observed})
    data_entry.change_entry(lab.technician, entry, run | {"level": 2, "observed": A})
    assert [code for code in job.codes if code != "earlier_failure"] == codes


def test_a_change_to_the_register_while_a_worker_runs_leaves_nothing_unjudged(lab):
    job = Job(lab)
    job.conducted()
    lab.work()
    finishing = QueuedJob.objects.filter(pk=QueuedJob.objects.latest("pk").pk)
    finishing.update(state=JobState.RUNNING)
    register_changes.save_setup(lab.technician, job.bench, {"in_use": False})
    finishing.update(state=JobState.DONE)
    assert lab.standing(job.session).is_evaluated

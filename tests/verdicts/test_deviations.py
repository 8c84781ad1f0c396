"""A session's deviations: who raises them, who sees them, and how they are answered and printed."""

from datetime import date
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

import emclab
from emclab import blobs
from emclab.accounts import administration
from emclab.equipment import register_changes
from emclab.jobs.models import Task
from emclab.refusals import Refusal
from labsite.demo.checks import EXAMPLES
from measurements import data_entry, eut_changes
from tests.kinds.immunity.documents import A
from tests.lab import CERTIFICATE, PASSWORD, reading, scan_bytes
from tests.pdfs import text_of
from tests.whole_job import OUTPUT, SEARCHED, Job, words_of
from verdicts.session_rules import deviations_of


def test_a_whole_record_has_none_and_needs_no_answer(lab):
    job = Job(lab)
    job.conducted()
    assert job.codes == []
    assert "Deviations from the method None." in words_of(job.issue(deviation=""))


def test_one_from_a_rule_and_one_from_the_session_go_the_same_way(lab):
    job = Job(lab, ["radiated"])
    bench = lab.setup(lab.instrument("receiver"), lab.instrument("antenna"))
    readings = [reading(line, 100, level_db=20) for line in "HV"]
    record = {"equipment_setup": bench, "input_voltage_v": 110}
    test = job.test(
        "radiated", None, record, distance_m=1, site_validated_at_m=1, readings=readings, **SEARCHED
    )
    distance, voltage = job.deviations
    assert ("1 m" in distance.reason, "110 V" in voltage.reason, job.verdict) == (True, True, "pass")

    technician, pk = lab.client(lab.technician), job.session.pk
    for page in (f"/tests/{test.pk}/result/", f"/sessions/{pk}/", f"/sessions/{pk}/submit/"):
        assert all(raised.reason in technician.get(page).text for raised in (distance, voltage)), page
    listed = technician.get(f"/api/v1/sessions/{pk}/standing/").json()["deviations"]
    assert [(item["key"], item["tests"]) for item in listed] == [
        (distance.key, [test.pk]),
        (voltage.key, [test.pk]),
    ]

    signature = {"password": PASSWORD, "data_version": lab.submit(job.session).data_version}
    qa, first = lab.client(lab.qa_manager), {f"answer-{distance.key}": "The room is small."}
    assert "Each deviation needs your answer" in qa.post(f"/sessions/{pk}/review/", signature | first).text
    assert not job.session.reports.exists()
    qa.post(f"/sessions/{pk}/review/", signature | first | {f"answer-{voltage.key}": "<b>Export</b> model."})
    lab.work(Task.REPORT)
    text = text_of(blobs.get(job.session.reports.get().pdf.sha256))
    order = [distance.reason, "The room is small.", voltage.reason, "<b>Export</b> model."]
    places = [text.index(part) for part in order]
    assert (places == sorted(places), "method None" in text) == (True, False)


@pytest.mark.parametrize(("text", "printed"), [("Agreed", "Agreed"), ("", "no reason given")])
def test_a_programs_one_text_answers_them_all(lab, text, printed):
    job = Job(lab)
    job.conducted(input_voltage_v=110)
    eut_changes.save_sample(lab.technician, job.session.samples.get(), {"condition": ""})
    report = job.issue(deviation=text)
    assert (report.verdict, words_of(report).count(f"answer: {printed}")) == ("pass", 2)


def test_an_answer_to_no_deviation_is_refused(lab):
    job = Job(lab)
    job.conducted()
    with pytest.raises(Refusal, match="no deviation with the key abc"):
        job.issue(answers={"abc": "Fine"})


def test_a_gap_in_the_record_is_one(lab):
    deviations = deviations_of(lab.standing(lab.measured()))
    assert [raised.deviation.code for raised in deviations] == [
        "no_equipment",
        "site_validation_unknown",
        "no_lab_address",
        "no_customer_address",
        "no_receipt_date",
        "no_condition",
    ]


@pytest.mark.parametrize(
    ("type_", "serves", "codes"),
    [
        ("generator", [], []),
        ("generator", ["eft", "dips"], []),
        ("generator", ["esd"], ["lacks_instrument"]),
        ("cable", [], ["lacks_instrument"]),
    ],
)
def test_the_instruments_fit_the_test(lab, type_, serves, codes):
    job, instrument = Job(lab, ["eft"]), lab.instrument(type_)
    register_changes.save_instrument(lab.technician, instrument, {"serves": serves})
    job.eft(A, record={"equipment_setup": lab.setup(instrument)})
    assert job.codes == codes
    if codes:
        with pytest.raises(Refusal, match="fitting equipment"):
            job.issue(deviation="")


def check_site(lab, site, day, distance_m=10, fails=False):
    options, contents = EXAMPLES["site_attenuation"]()
    (name, table), *_ = contents.items()
    if fails:
        head = "Frequency (MHz),Polarisation,Height (m),NSA (dB)\n"
        table = (head + "".join(f"{mhz},{way},1,60\n" for way in "HV" for mhz in (30, 1000))).encode()
        options = {"distance_m": distance_m}
    given = {name: SimpleUploadedFile("check.csv", table)}
    record = CERTIFICATE | {"instrument": site, "calibrated_on": day}
    check = register_changes.add_check(lab.technician, "site_attenuation", options, given, **record)
    assert check.verdict == ("fail" if fails else "pass")


@pytest.mark.parametrize("failed_at_m", [10, 3])
def test_a_failed_site_check_holds_until_a_check_passes(lab, failed_at_m):
    job = Job(lab, ["radiated"])
    site = register_changes.save_instrument(lab.technician, None, {"type": "site", "name": "Chamber"})
    check_site(lab, site, date(2024, 1, 1))
    bench = lab.setup(site, lab.instrument("receiver"), lab.instrument("antenna"))
    readings = [reading(line, 100, level_db=20) for line in "HV"]
    job.test(
        "radiated", None, {"equipment_setup": bench}, site_validated_at_m=10, readings=readings, **SEARCHED
    )
    assert (job.verdict, job.codes) == ("pass", [])
    check_site(lab, site, date(2024, 5, 7), fails=True)
    assert job.verdict == "pass"
    check_site(lab, site, date(2024, 2, 1), failed_at_m, fails=True)
    lab.calibrate(site, calibrated_on=date(2024, 3, 1))
    assert (job.verdict, job.codes) == ("inconclusive", ["not_calibrated"])
    check_site(lab, site, date(2024, 5, 6))
    assert (job.verdict, job.codes) == ("pass", [])


def test_only_a_new_set_up_or_date_changes_a_tests_uncertainty(lab):
    job = Job(lab)
    register_changes.save_setup(lab.technician, job.bench, {"u_lab_db": 5})
    job.bench.refresh_from_db()
    test = job.conducted()
    register_changes.save_setup(lab.technician, job.bench, {"u_lab_db": 3})
    for change, u_lab_db in [
        ({"setup": "On wood"}, 5),
        ({"load": "None"}, 5),
        ({"tested_on": date(2024, 5, 7)}, 3),
    ]:
        assert data_entry.save_test(lab.technician, test, change).equipment["u_lab_db"] == u_lab_db


def test_a_doubt_about_a_correction_table_reaches_the_tests_that_use_it(lab):
    job = Job(lab)
    two_port = b"# MHz S DB R 75\n0.1 -30 0 -1 0 -1 0 -30 0\n40 -30 0 -3 0 -3 0 -30 0\n"
    network = register_changes.save_instrument(
        lab.technician, None, {"type": "mains_network", "name": "LISN"}
    )
    table = SimpleUploadedFile("lisn.s2p", two_port)
    register_changes.add_calibration(
        lab.technician, instrument=network, table=table, sense="gain", **CERTIFICATE
    )
    job.conducted(equipment_setup=lab.setup(network, lab.instrument("receiver")))
    (raised,) = job.deviations
    assert ("LISN" in raised.reason, "75" in raised.reason) == (True, True)


def test_one_file_for_two_ports_is_one(lab):
    job = Job(lab, ports=[OUTPUT])
    for port, lines in [("Mains", "LN"), ("Output", "+-")]:
        files = [lab.upload(job.session, scan_bytes(peak_db=db)).pk for db in (30, 31 + len(port))]
        scans = [
            {"line": line, "file": file, "factors": "included"}
            for line, file in zip(lines, files, strict=True)
        ]
        job.test("conducted", port, {"equipment_setup": job.bench}, scans=scans)
    (raised,) = job.deviations
    assert (raised.deviation.code, len(raised.tests), job.verdict) == ("shared_file", 2, "pass")


def test_tested_by_names_those_who_entered_the_data(lab):
    job = Job(lab)
    test = job.test("conducted", record={"equipment_setup": job.bench}, **SEARCHED)
    for user, line in [(lab.user("first", is_technician=True), "L"), (lab.both, "N")]:
        data_entry.add_entry(user, test, "readings", reading(line))
    assert "Tested by first, both 2024-05-06" in words_of(job.issue())


def test_renaming_the_customer_sends_the_session_back_and_bars_whoever_did_it(lab):
    job = Job(lab)
    job.conducted()
    lab.submit(job.session)
    administration.save_customer(lab.both, lab.customer, {"address": "2 Works Road"})
    assert lab.standing(job.session).session.is_in_review
    administration.save_customer(lab.both, lab.customer, {"name": "Someone else"})
    assert lab.standing(job.session).session.is_draft
    with pytest.raises(Refusal, match="You entered data"):
        job.issue(user=lab.both)


@pytest.mark.parametrize(
    "change",
    [
        lambda lab, job: administration.save_lab(lab.administrator, {"english_name": "Other"}),
        lambda lab, job: administration.save_user(lab.administrator, lab.technician, {"full_name": "Other"}),
        lambda lab, job: register_changes.save_instrument(
            lab.qa_manager, job.bench.chain[0], {"serial_number": "7"}
        ),
        lambda lab, job: register_changes.save_setup(lab.qa_manager, job.bench, {"name": "Other"}),
    ],
)
def test_no_review_outlives_a_change_to_what_is_printed(lab, change):
    job = Job(lab)
    job.conducted()
    seen = lab.submit(job.session).data_version
    change(lab, job)
    lab.work()
    with pytest.raises(Refusal, match="data changed"):
        lab.approve(job.session, data_version=seen)
    assert lab.approve(job.session).verdict == "pass"


def test_no_rule_gives_a_mere_warning():
    rules = [
        path
        for folder in ("standards", "kinds")
        for path in (Path(emclab.__file__).parent / folder).rglob("*.py")
    ]
    # That one words the warnings which version 0.1.0 stored.
    assert [path.name for path in rules if "NoteType.WARNING" in path.read_text()] == ["wording.py"]


@pytest.mark.parametrize("dodge", ["equipment_setup", "tested_on"])
def test_leaving_a_failed_site_behind_is_a_deviation(lab, dodge):
    job = Job(lab, ["radiated"])
    site = register_changes.save_instrument(lab.technician, None, {"type": "site", "name": "Chamber"})
    check_site(lab, site, date(2024, 1, 1))
    check_site(lab, site, date(2024, 5, 5), fails=True)
    chain = lab.instrument("receiver"), lab.instrument("antenna")
    readings = [reading(line, 100, level_db=20) for line in "HV"]
    record = {"equipment_setup": lab.setup(site, *chain)}
    test = job.test("radiated", None, record, site_validated_at_m=10, readings=readings, **SEARCHED)
    assert job.verdict == "inconclusive"
    changes = {"equipment_setup": lab.setup(*chain), "tested_on": date(2024, 5, 4)}
    data_entry.save_test(lab.technician, test, {dodge: changes[dodge]})
    assert (job.verdict, job.codes) == ("pass", ["left_failed_instrument"])
    assert "Chamber" in job.deviations[0].reason


@pytest.mark.parametrize(
    ("port", "input_v", "is_off"),
    [("Mains", 380, False), ("Mains", 220, False), ("Mains", 300, True), ("DC", 48, False)],
)
def test_a_phase_voltage_and_a_second_input_are_not_off_nominal(lab, port, input_v, is_off):
    session = lab.session(phases=3, input_voltage_v=380, ports=[{"name": "DC", "type": "dc_power"}])
    assert lab.test(session, port=port, record={"input_voltage_v": input_v}).is_off_nominal == is_off

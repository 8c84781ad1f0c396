"""The grid's requests: reading cells, saving rows, and what stands beside them."""

import pytest

from emclab.accounts.models import AuditEntry
from emclab.refusals import Refusal
from measurements import data_entry
from measurements.models import Entry
from tests.lab import reading, scan_bytes


@pytest.fixture
def test(lab):
    return lab.test(lab.session(), quiet_site=True, band_searched=True)


def row(key="a", tag="", **typed):
    return {"key": key, "tag": tag, "cells": {name: str(text) for name, text in reading(**typed).items()}}


def post(lab, test, *rows, user=None):
    sent = {"user": lab.technician.pk, "rows": rows}
    client = lab.client(user or lab.technician)
    return client.post(f"/tests/{test.pk}/grid/readings/save/", sent, content_type="application/json")


def save(lab, test, *rows):
    return post(lab, test, *rows).json()["rows"]


def state(lab, test):
    return lab.client(lab.technician).get(f"/tests/{test.pk}/grid/readings/").json()


def results(lab, test):
    lab.work()
    found = [one["result"] for one in state(lab, test)["rows"]]
    return [(*one["cells"][1:], one["verdict"], one["remark"]) for one in found]


@pytest.mark.parametrize(
    ("field", "typed", "stored"),
    [
        *[("frequency_mhz", typed, "0.15") for typed in ("150k", "150 kHz", "１５０ｋ", "150000Hz", "0,15")],
        ("frequency_mhz", "1.2G", "1200"),
        ("frequency_mhz", "1.234", "1.234"),
        ("level_db", "60.240", "60.240"),
        ("level_db", "４５．５", "45.5"),
        ("level_db", "−3 dBµV", "-3"),
        ("detector", "qp", "QP"),
        ("detector", "ａｖｇ", "AV"),
        ("line", " n ", "N"),
    ],
)
def test_a_cell_is_understood(lab, test, field, typed, stored):
    assert save(lab, test, row(**{field: typed}))[0]["outcome"] == "saved"
    assert test.entries.get().values[field] == stored


@pytest.mark.parametrize(
    ("field", "typed"),
    [
        *[("frequency_mhz", typed) for typed in ("1,234", "1,234k", "-1", "5x", "")],
        *[("level_db", typed) for typed in ("NaN", "5000", "-60 dBm", "4k", "")],
        ("detector", "rms"),
        ("line", "L9"),
    ],
)
def test_a_bad_cell_is_named_and_the_other_rows_are_saved(lab, test, field, typed):
    bad, good = save(lab, test, row(**{field: typed}), row("b"))
    assert (bad["outcome"], list(bad["problems"]), good["outcome"]) == ("invalid", [field], "saved")
    assert test.entries.count() == 1


def test_a_raw_reading_is_corrected_or_refused_by_the_set_up(lab):
    setup = lab.setup(lab.instrument("cable", {1: 2, 10: 2}))
    test = lab.test(lab.session(), record={"equipment_setup": setup})
    rows = [row(key, frequency_mhz=mhz, level_db="", reading_db=40) for key, mhz in [("a", 20), ("b", 2)]]
    assert "never extrapolated" in save(lab, test, *rows)[0]["problems"]["frequency_mhz"]
    assert results(lab, test) == [("AV 46.00", "4.00", "pass", "")]


def test_a_retry_neither_duplicates_a_row_nor_brings_it_back(lab, test):
    assert save(lab, test, row()) == save(lab, test, row())
    assert AuditEntry.objects.filter(record_type="measurements.entry").count() == 1
    data_entry.remove_entry(lab.both, test.entries.get())
    assert save(lab, test, row()) == [{"key": "a", "outcome": "conflict", "row": None}]


def test_a_stale_row_neither_overwrites_nor_removes(lab, test):
    seen = save(lab, test, row())[0]["row"]["tag"]
    data_entry.change_entry(lab.both, test.entries.get(), reading(level_db=31))
    for stale in (row(tag=seen, level_db=32), row(tag=seen) | {"remove": True}):
        (answer,) = save(lab, test, stale)
        assert (answer["outcome"], answer["row"]["cells"]["level_db"]) == ("conflict", "31")
    save(lab, test, row(tag=answer["row"]["tag"], level_db=32))
    assert test.entries.get().values["level_db"] == "32"


def test_rows_are_refused_from_another_user_and_after_submission(lab, test):
    assert post(lab, test, row(), user=lab.both).status_code == 401
    lab.submit(test.session)
    assert "no longer a draft" in post(lab, test, row()).json()["refusal"]
    assert not Entry.objects.exists()


def test_each_row_has_the_workers_verdict_and_never_an_old_one(lab, test):
    typed = [(1, "QP", 40), (2, "QP", 50), (3, "QP", 56.01), (3, "PK", 60), (4, "AV", 20), (150, "QP", 90)]
    save(
        lab,
        test,
        *(row(str(n), frequency_mhz=f, detector=d, level_db=db) for n, (f, d, db) in enumerate(typed)),
    )
    assert results(lab, test) == [
        ("AV 46.00", "6.00", "pass", ""),
        ("AV 46.00", "-4.00", "incomplete", "Measure with AV"),
        ("QP 56.00", "-0.01", "fail", ""),
        ("QP 56.00", "-4.00", None, "The final reading decides"),
        ("AV 46.00", "26.00", "incomplete", "Measure with QP"),
        ("", "", None, "Out of band: not judged"),
    ]
    data_entry.save_test(lab.technician, test, {"document": {"quiet_site": False}})
    assert [one["result"] for one in state(lab, test)["rows"]] == [None] * 6
    assert results(lab, test)[2][2:] == ("inconclusive", "Measure the ambient")


def test_a_row_of_a_batch_has_no_verdict_of_its_own(lab):
    levels = {"A": 30, "B": 45, "C": 45.9}
    rows = [reading(sample=name, detector="AV", level_db=db) for name, db in levels.items()]
    test = lab.test(lab.session(levels, batch=True), readings=rows, quiet_site=True)
    assert {one[2:] for one in results(lab, test)} == {(None, "Judged with the batch")}
    overlay = lab.client(lab.qa_manager).get(f"/tests/{test.pk}/overlays/")
    ((_title, (chart,)),) = overlay.context["groups"]
    assert [one["y"] for one in chart["series"][:3]] == [[30], [45], [45.9]]


def test_open_peaks_await_finals_once_and_outside_the_document(lab):
    session = lab.session()
    test = lab.test(session, scans=[{"line": "L", "file": lab.upload(session, scan_bytes(peak_db=60)).pk}])
    client, url = lab.client(lab.technician), f"/tests/{test.pk}/grid/readings/await/"
    assert client.post(url).status_code == 409
    before = lab.standing(session).tests[0].input_hash
    assert [client.post(url).status_code for _ in range(2)] == [204, 204]
    qp, av = state(lab, test)["rows"]
    assert qp["cells"] == {"line": "L", "frequency_mhz": "2", "detector": "QP"}

    (tuned,) = save(lab, test, row(av["key"], av["tag"], frequency_mhz=2.001, detector="AV", level_db=""))
    assert (tuned["row"]["awaited"], state(lab, test)["wanted"]) == (True, 0)
    assert lab.standing(session).tests[0].input_hash == before
    assert not test.entries.filter(table="readings").exists()

    save(lab, test, row(qp["key"], qp["tag"], frequency_mhz=2, level_db=44))
    assert [(one["key"], one["awaited"]) for one in state(lab, test)["rows"]] == [
        (qp["key"], False),
        (av["key"], True),
    ]


def test_a_retest_is_drawn_over_its_original_only_while_both_are_current(lab, test):
    save(lab, test, row(level_db=60))
    again = {"retest_of": test, "modification": "A choke"}
    retest = lab.test(test.session, record=again, readings=[reading(level_db=40)])
    client, url = lab.client(lab.technician), f"/tests/{retest.pk}/overlays/"
    assert client.get(url).context["groups"] == []
    lab.work()
    ((_title, (chart,)),) = client.get(url).context["groups"]
    assert [(one["label"], one["y"]) for one in chart["series"][:-2]] == [
        ("Original · QP readings", [60]),
        ("Retest · QP readings", [40]),
    ]


def held(lab, test):
    listed = lab.client(lab.technician).get(f"/api/v1/unsaved-rows/?test={test.pk}").json()["results"]
    return [unsaved["cells"]["level_db"] for unsaved in listed]


@pytest.mark.parametrize(
    "end", [row(level_db=70), {"key": "a", "remove": True}, {"key": "a", "release": True}]
)
@pytest.mark.parametrize("typed", [row(level_db="7O"), row(level_db="7O") | {"hold": True}])
def test_a_row_that_is_not_saved_stops_the_submission(lab, test, typed, end):
    save(lab, test, typed)
    assert held(lab, test) == ["7O"]
    with pytest.raises(Refusal, match="typed and not saved"):
        lab.submit(test.session)
    save(lab, test, end)
    assert lab.submit(test.session).is_in_review


def test_a_report_of_a_row_changes_no_data_and_a_late_one_holds_nothing(lab, test):
    save(lab, test, row())
    before = lab.standing(test.session).session.data_version
    save(lab, test, row() | {"hold": True}, row("b", level_db=7) | {"hold": True})
    assert (held(lab, test), lab.standing(test.session).session.data_version) == (["7"], before)


def test_rows_whose_browser_is_gone_are_shown_and_can_be_discarded(lab, test):
    save(lab, test, row(level_db="<7O>"))
    colleague, pk = lab.client(lab.both), test.session_id
    assert "&lt;7O&gt;" in colleague.get(f"/sessions/{pk}/submit/").text
    colleague.post(f"/sessions/{pk}/unsaved-rows/discard/", {"row": test.unsaved_rows.get().pk})
    audited = AuditEntry.objects.get(record_type="measurements.unsavedrow")
    assert (held(lab, test), audited.before["cells"]["level_db"]) == ([], "<7O>")

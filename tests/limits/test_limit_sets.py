import pytest

from emclab import blobs
from emclab.kinds.schema import InvalidDocument
from emclab.limits import drafts
from emclab.limits.models import LimitSet
from emclab.refusals import Refusal
from measurements import left_out_tests, sessions
from tests.kinds.emissions.documents import conducted, judged, radiated, reading
from tests.lab import LIMITS
from tests.pdfs import text_of


# 20·lg of 100, 150, 200 and 500 µV/m, and of 90, 150, 210 and 300; 10.46 dB lie between 3 and 10 m.
@pytest.mark.parametrize(
    ("name", "distance_m", "limits_db"),
    [
        (
            "fcc-15.109-b",
            3,
            {30: 40, 88: 40, 88.001: 43.52, 216: 43.52, 216.001: 46.02, 960: 46.02, 1000: 53.98},
        ),
        ("fcc-15.109-a", 10, {88: 39.08, 88.001: 43.52, 216.001: 46.44, 960: 46.44, 960.001: 49.54}),
        ("fcc-15.109-b", 10, {50: 29.54}),
    ],
)
def test_fcc_radiated_limits(name, distance_m, limits_db):
    for mhz, limit_db in limits_db.items():
        for excess_db, verdict in [(-0.01, "pass"), (0, "pass"), (0.01, "fail")]:
            readings = [reading(line, mhz, level=round(limit_db + excess_db, 2)) for line in "HV"]
            (further,) = judged(radiated(readings=readings, distance_m=distance_m, limit_sets=[name])).result[
                "further"
            ]
            finding = next(finding for finding in further["findings"] if "limit_db" in finding)
            assert (finding["verdict"], finding["limit_db"], further["stop_mhz"]) == (verdict, limit_db, 1000)


def test_a_further_set_takes_no_batch_rule_and_leaves_the_standards_verdict_alone():
    readings = [reading(level=55), reading(detector="AV", level=40)]
    result = judged(conducted(readings=readings, series_production=True, limit_sets=["fcc-15.107-b"])).result
    assert (result["verdict"], result["further"][0]["verdict"]) == ("fail", "pass")


def test_a_peak_limit_is_not_met_by_a_quasi_peak_reading():
    peak = LIMITS | {"segments": [LIMITS["segments"][0] | {"detector": "PK"}]}
    assert (
        judged(conducted(readings=[reading()], limit_sets=[peak])).result["further"][0]["verdict"]
        == "incomplete"
    )


@pytest.mark.parametrize(
    ("second", "cause"),
    [
        ({"start_mhz": 2.1}, "must start where"),
        ({"start_mhz": 1.9}, "must start where"),
        ({"stop_mhz": 31}, "only from 0.15 to 30"),
        ({"detector": "AV"}, "same band"),
    ],
)
def test_a_set_with_a_gap_an_overlap_or_another_band_is_refused(second, cause):
    segments = [
        *LIMITS["segments"],
        {"detector": "QP", "start_mhz": 2, "stop_mhz": 30, "start_db": 40} | second,
    ]
    with pytest.raises(InvalidDocument, match=cause):
        judged(conducted(limit_sets=[LIMITS | {"segments": segments}]))


def test_a_set_is_defined_in_the_browser_published_and_named_in_the_report(lab):
    client, session = lab.client(lab.qa_manager), lab.measured("45.01")
    form = {name: LIMITS[name] for name in ("name", "kind", "source")}
    form |= {f"segments-2-{name}": value for name, value in LIMITS["segments"][0].items()}
    refused = client.post("/limits/new/", form | {"segments-2-stop_mhz": "0.4"})
    assert "end above its start" in refused.context["rows"][2].errors["stop_mhz"][0]
    assert 'class="chart"' in client.post("/limits/new/", form, follow=True).text
    first = LimitSet.objects.get()
    with pytest.raises(Refusal, match="published"):
        sessions.save_session(lab.technician, session, {"limit_sets": [str(first.pk)]})
    client.post(f"/limits/{first.pk}/publish/", {"version": first.version})
    with pytest.raises(Refusal, match="never changes"):
        drafts.save_draft(lab.qa_manager, first, {"source": "Changed"})
    client.post(f"/limits/{first.pk}/edit/", form | {"segments-2-start_db": 90})
    assert [(one.number, one.segments[0]["start_db"]) for one in LimitSet.objects.all()] == [(2, 90), (1, 50)]

    sessions.save_session(lab.technician, session, {"limit_sets": [str(first.pk), "fcc-15.109-b"]})
    pdf = blobs.get(lab.issue(session, partial=True).pdf.sha256)
    # 1 MHz is halfway from 0.5 to 2 MHz on a log axis, so the limit is 45.
    assert "45.01 QP 45.00 -0.01 Fail" in text_of(pdf)
    for expected in (
        "Conclusion Pass",
        "Operator, version 1, judged from 0.5 to 2 MHz",
        "FCC 15.109 B, version 1, judged from 30 to 1000 MHz",
    ):
        assert expected in text_of(pdf)


@pytest.mark.parametrize(("limit_db", "verdict"), [(40, "pass"), (39.99, "incomplete")])
def test_a_search_without_a_scan_reaches_only_as_deep_as_its_readings(limit_db, verdict):
    # 44 dBuV at 10 MHz is 16 dB under the limit, so nothing unrecorded is over 56 - 16 at 1 MHz.
    steps = [(0.5, 2, limit_db), (2, 30, 50)]
    segments = [{"detector": "QP", "start_mhz": a, "stop_mhz": b, "start_db": db} for a, b, db in steps]
    document = conducted(readings=[reading(mhz=10, level=44)], limit_sets=[LIMITS | {"segments": segments}])
    assert judged(document).result["further"][0]["verdict"] == verdict


@pytest.mark.parametrize(
    ("port", "verdict"),
    [({"type": "dc_power", "is_output": True}, "pass"), ({"type": "ac_power"}, "incomplete")],
)
def test_a_set_needs_every_port_that_it_covers(lab, port, verdict):
    session = lab.measured(ports=[port | {"name": "Second"}])
    sessions.save_session(lab.technician, session, {"limit_sets": ["fcc-15.107-b"]})
    place = {
        "session": session,
        "kind": "conducted",
        "port": session.eut.ports.last(),
        "reason": "No network",
    }
    left_out_tests.leave_out(lab.technician, place)
    standing = lab.standing(session)
    assert (standing.further[0]["verdict"], standing.is_partial) == (verdict, verdict != "pass")

import pytest

from emclab.kinds.emissions.kind import CONDUCTED
from tests.kinds.emissions.documents import conducted, judged, reading, trace


def retest(first, **fields):
    facts = CONDUCTED.retest_facts([judged(first).result])
    return judged(first | fields | facts, scan=trace()).result


def asked(result):
    return [
        (f["sample"], f["frequency_mhz"], f["limit"]) for f in result["findings"] if f["verdict"] != "pass"
    ]


FAILED = conducted(readings=[reading(mhz=1, level=60), reading(mhz=1, detector="AV"), reading(mhz=2)])


@pytest.mark.parametrize(
    ("readings", "expected"),
    [
        ([reading(mhz=1)], []),
        ([reading(mhz=1.009, detector="PK")], []),
        ([reading(mhz=1.01)], [(None, 1, "QP")]),
        ([reading(mhz=2)], [(None, 1, "QP")]),
    ],
)
def test_a_retest_covers_each_frequency_that_failed(readings, expected):
    assert asked(retest(FAILED, readings=readings)) == expected


def test_a_scan_covers_it():
    assert retest(FAILED, readings=[], scans=[{"line": "L", "file": "scan"}])["verdict"] == "pass"


def test_another_sample_inherits_the_frequency():
    assert asked(retest(FAILED, readings=[reading(mhz=2, sample="B")])) == [("B", 1, "QP")]


def test_a_batch_is_measured_again_at_each_samples_own_frequency():
    places = {"a": 1, "b": 1.05, "c": 1.1}
    failed = [reading(mhz=mhz, level=60, sample=name) for name, mhz in places.items()]
    elsewhere = [reading(mhz=10, sample=name) for name in places]
    result = retest(conducted(series_production=True, readings=failed), readings=elsewhere)
    assert [place for place in asked(result) if place[2] == "QP"] == [
        (*item, "QP") for item in places.items()
    ]


def test_a_failure_of_further_limits_holds_only_those_up():
    segments = [{"detector": "QP", "start_mhz": 0.15, "stop_mhz": 30, "start_db": 35}]
    limit_set = {"name": "Operator", "kind": "conducted", "source": "Tender", "segments": segments}
    first = conducted(limit_sets=[limit_set], readings=[reading(level=40)])
    result = retest(first, readings=[reading(mhz=2, level=20)])
    assert result["verdict"] == "pass"
    assert "not_remeasured" in [finding["code"] for finding in result["further"][0]["findings"]]


def test_a_pass_asks_nothing_of_a_retest():
    assert CONDUCTED.retest_facts([judged(conducted(readings=[reading()])).result]) == {}

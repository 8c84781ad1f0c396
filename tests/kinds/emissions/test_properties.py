"""What must hold for any readings. Hypothesis is seeded, so a failure repeats."""

from hypothesis import given, settings
from hypothesis import strategies as st

from emclab.kinds.evaluation import evaluate

seeded = settings(derandomize=True, max_examples=250, deadline=None)
LEVELS = st.integers(35, 66)
# Few frequencies, some near each other and some on a step of the limit, so that readings interact.
READINGS = st.fixed_dictionaries(
    {
        "line": st.sampled_from("LN"),
        "frequency_mhz": st.sampled_from([0.5, 1, 1.004, 1.015, 5, 5.01]),
        "detector": st.sampled_from(["PK", "QP", "AV"]),
        "level_db": LEVELS,
    },
    optional={"ambient_db": LEVELS},
)
DOCUMENTS = st.fixed_dictionaries(
    {
        "kind": st.just("conducted"),
        "emission_class": st.sampled_from("AB"),
        "quiet_site": st.booleans(),
        "band_searched": st.just(True),
        "readings": st.lists(READINGS, min_size=1, max_size=8),
    }
)


def result(document, readings):
    return evaluate(document | {"readings": readings}, None).result


@seeded
@given(DOCUMENTS, st.integers(0, 7), st.integers(1, 30))
def test_raising_a_level_never_turns_a_failure_into_a_pass(document, index, rise_db):
    before = document["readings"]
    after = [
        r | {"level_db": r["level_db"] + rise_db * (i == index % len(before))} for i, r in enumerate(before)
    ]
    assert result(document, before)["verdict"] != "fail" or result(document, after)["verdict"] == "fail"


@seeded
@given(DOCUMENTS, st.booleans(), st.randoms(use_true_random=False))
def test_the_order_of_readings_never_matters(document, batch, random):
    document |= {"series_production": batch}
    readings = [reading | {"sample": random.choice("123")} for reading in document["readings"]]
    assert result(document, random.sample(readings, len(readings))) == result(document, readings)


@seeded
@given(DOCUMENTS, st.sampled_from("LN"))
def test_removing_a_required_measurement_never_gives_a_pass(document, line):
    readings = document["readings"]
    assert result(document, [r for r in readings if r["line"] != line])["verdict"] != "pass"
    assert result(document, [r for r in readings if r["detector"] == "AV"])["verdict"] != "pass"
    assert result(document | {"band_searched": False}, readings)["verdict"] != "pass"

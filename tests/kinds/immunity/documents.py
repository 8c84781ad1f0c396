"""Valid immunity documents, to be changed one value at a time."""

from emclab.kinds.evaluation import evaluate, with_reasons

NAMES = ("output_ok_during", "upset_during", "output_ok_at_once", "upset_after", "recovered")
CLIMATE = {"temperature_c": 23, "humidity_percent": 45, "pressure_kpa": 101}
FULL_RECORD = {"full_record": True, "output_power_w": 500, "works_before": True, "works_after": True}
SWEEP = {"am_percent": 80, "am_khz": 1, "step_percent": 1, "dwell_s": 3, "level": 1}
# The port, the procedure, and what differs from run to run.
VALID = {
    "esd": (
        "enclosure",
        {"level": 4, "count": 10, "interval_s": 1},
        [{"coupling": "contact"}, {"coupling": "air"}],
    ),
    "radiated_rf": ("enclosure", SWEEP | {"start_mhz": 80, "stop_mhz": 1000, "faces": 4}, [{}]),
    "conducted_rf": ("dc_power", SWEEP | {"start_mhz": 0.15, "stop_mhz": 80}, [{}]),
    "eft": ("ac_power", {"duration_s": 60}, [{"level": 1}]),
    "surge": (
        "ac_power",
        {"waveform": "1.2/50", "count": 5, "interval_s": 60},
        [{"level": 0.5, "coupling": "line_to_line"}, {"level": 1, "coupling": "line_to_earth"}],
    ),
    "dips": (
        "ac_power",
        {"count": 3, "interval_s": 3},
        [{"level": 100, "periods": 0.5}, {"level": 30, "periods": 25}, {"level": 95, "periods": 250}],
    ),
}


def observed(letters):
    return {name: letter == "y" for name, letter in zip(NAMES, letters, strict=True)}


A, B, C, DEAD = map(observed, ("ynyny", "nyyny", "nynyy", "nynyn"))


def run_of(phenomenon, index=0, **changes):
    """One of the valid test's runs."""
    _port, procedure, differences = VALID[phenomenon]
    return procedure | {"observed": A} | differences[index] | changes


def document(phenomenon, first_run=None, **fields):
    port, _procedure, differences = VALID[phenomenon]
    runs = [run_of(phenomenon, index) for index in range(len(differences))]
    runs[0] |= first_run or {}
    return {
        "kind": "immunity",
        "phenomenon": phenomenon,
        "port": port,
        "climate": CLIMATE,
        "runs": runs,
    } | fields


def judged(data, stored=False):
    outcome = evaluate(data, None, stored=stored)
    outcome.kind.result_tables(outcome.result)
    return with_reasons(outcome.kind, outcome.result)


def note_codes(result, note_type):
    return [note["code"] for note in result["notes"] if note["type"] == note_type]

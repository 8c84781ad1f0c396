"""Known answers for what a pass must prove in harmonics and flicker."""

import io
from collections.abc import Iterator, Sequence

import numpy as np

from emclab.kinds.schema import Json
from emclab.standards.sampled.signals import Floats
from labsite.validation.case import Case, GeneratedFile

_FILE = "capture.npy"
_HARMONICS_RATE_HZ, _FLICKER_RATE_HZ = 5000, 2000
_ROW = {"file": _FILE, "phase": "L", "nominal_voltage_v": 220, "voltage_channel": "CH1", "voltage_factor": 1}
_HARMONICS_ROW = _ROW | {"sample_rate_hz": _HARMONICS_RATE_HZ, "current_channel": "CH2", "current_factor": 1}
_FLICKER_ROW = _ROW | {"sample_rate_hz": _FLICKER_RATE_HZ, "reference_impedance": True}

BASES: dict[str, Json] = {
    "harmonics_to_19": {
        "kind": "harmonics",
        "harmonic_class": "A",
        "input_current_a": 10,
        "falls_above_19": True,
    },
    "harmonics_capture": {
        "kind": "harmonics",
        "harmonic_class": "A",
        "input_current_a": 5,
        "captures": [_HARMONICS_ROW],
    },
    "flicker_capture": {
        "kind": "flicker",
        "input_current_a": 10,
        "manual_switching": True,
        "captures": [_FLICKER_ROW],
    },
}


def _deviation(code: str, overall: str = "pass") -> Json:
    return {"code": code, "type": "deviation", "overall": overall}


def _blocked(code: str, overall: str = "incomplete") -> Json:
    return {"code": code, "overall": overall}


def _phase(currents_a: Json, name: str = "L") -> Json:
    """Return a phase with these currents by order, and 0 A at every other order from 2 to 19."""
    zeros_a = {str(order): 0 for order in range(2, 20)}
    return {"name": name, "currents_a": zeros_a | currents_a}


def _typed_harmonics(currents_a: Json, expected: Json, **given: object) -> Case:
    return Case("6.3.2", "harmonics_to_19", {**given, "phases": [_phase(currents_a)]}, expected)


def _loads() -> Iterator[Case]:
    light_load = _blocked("light_load", "inconclusive")
    yield _typed_harmonics({"1": 8}, {"overall": "pass"})
    yield _typed_harmonics({"1": 7.99}, light_load)
    # √(7.8² + 2²) = 8.05
    yield _typed_harmonics({"1": 7.8, "3": 2}, {"overall": "pass"})
    yield _typed_harmonics({"1": 3, "3": 2.31}, {"overall": "fail"})
    yield _typed_harmonics({"1": 6}, {"overall": "pass"}, input_power_w=1500, active_power_w=1200)
    yield _typed_harmonics({"1": 6}, {"overall": "inconclusive"}, input_power_w=1500, active_power_w=1199)
    yield _typed_harmonics({}, _deviation("no_fundamental"))
    # The rated current for 20 s of 150 s.
    yield _typed_harmonics({"1": [10] * 2 + [2] * 13}, light_load, interval_s=10)
    # 0.055 A is under 0.6 % of the rated 10 A, but not of the 6 A drawn. The limit is 0.23 · 8/40 = 0.046 A.
    over_threshold = {"code": "threshold_of_drawn_current", "overall": "fail"}
    yield _typed_harmonics({"1": 6, "40": 0.055}, over_threshold, input_power_w=1300, active_power_w=1300)


def _ratings() -> Iterator[Case]:
    yield _typed_harmonics({"1": 12.1}, _deviation("rating_under_measured"))
    yield _typed_harmonics(
        {"1": 4.9}, _deviation("rating_over_measured"), input_power_w=1000, active_power_w=1000
    )
    yield _typed_harmonics(
        {"1": 15}, _deviation("exempt_by_rating_only", "not_applicable"), input_current_a=20
    )
    # 220 V · 8 A, and a tenth more, is 1936 W.
    too_much = _deviation("power_over_fundamental") | {"most_w": 1936}
    yield _typed_harmonics({"1": 8}, too_much, input_voltage_v=220, active_power_w=2000)
    phases = [_phase({"1": 11.5}, "L1"), _phase({"1": 10}, "L2"), _phase({"1": 9}, "L3")]
    yield Case("6.1.1", "harmonics_to_19", {"balanced": True, "phases": phases}, _deviation("not_balanced"))

    class_by_power: Json = {"class_depends_on_power": True, "input_current_a": 3, "input_power_w": 650}
    # 3.4 mA/W at the measured 550 W
    class_d = {"order": 3, "limit_a": 1.87, "verdict": "fail"}
    yield _typed_harmonics({"1": 2.5, "3": 2}, class_d, **class_by_power, active_power_w=550)
    power_too_high = _blocked("class_power_over_fundamental", "inconclusive")
    stated_class_d: Json = {"harmonic_class": "D", "input_current_a": 1, "input_voltage_v": 220}
    yield _typed_harmonics({"1": 1, "3": 0.9}, power_too_high, **stated_class_d, active_power_w=500)


def _retests() -> Iterator[Case]:
    failed_order_3 = {"phase": "L", "order": 3, "limit_a": 2.3}
    failed_order_25 = {"phase": "L", "order": 25, "limit_a": 0.09}
    yield _typed_harmonics({"1": 9}, _blocked("retest_order_missing"), failed_before=[failed_order_25])
    looser_limit = _deviation("retest_looser_limit")
    yield _typed_harmonics({"1": 9, "3": 3}, looser_limit, failed_before=[failed_order_3], harmonic_class="B")
    yield _typed_harmonics(
        {"1": 9}, _deviation("retest_shorter_record"), failed_before=[failed_order_3 | {"record_s": 150}]
    )
    manual_retest = {"manual_switching": True, "dmax_percent": 5, "failed_before": [{"quantity": "dmax"}]}
    yield Case("6.5.2", "flicker", manual_retest, _deviation("retest_manual_switching"))


def _npy(values: Floats) -> bytes:
    file = io.BytesIO()
    np.save(file, values)
    return file.getvalue()


def _harmonics_capture(
    expected: Json,
    *,
    volts: float = 220,
    hz: float = 50.01,
    third_percent: float = 0,
    amperes: float = 5,
    probe_a: float = np.inf,
    **given: object,
) -> Case:
    def content() -> bytes:
        angle = 2 * np.pi * hz * np.arange(2 * _HARMONICS_RATE_HZ) / _HARMONICS_RATE_HZ
        voltage = volts * np.sqrt(2) * (np.sin(angle) + third_percent / 100 * np.sin(3 * angle))
        current = np.clip(amperes * np.sqrt(2) * np.sin(angle), -probe_a, probe_a)
        noise = np.random.default_rng(1).normal(0, 0.005, len(angle))
        return _npy(np.column_stack([voltage, current + noise]))

    description = f"2 s of {volts} V, {hz} Hz, {third_percent} % of order 3; {amperes} A with 5 mA of noise"
    if np.isfinite(probe_a):
        description += f", cut off at ±{probe_a} A"
    files = {_FILE: GeneratedFile(description, content)}
    return Case("6.3.1", "harmonics_capture", dict(given), expected, files=files)


def _supplies() -> Iterator[Case]:
    yield _harmonics_capture({"overall": "pass"}, volts=224.3, hz=50.24, third_percent=2.9)
    yield _harmonics_capture(_blocked("capture_off_voltage"), volts=224.6)
    yield _harmonics_capture(_blocked("capture_off_frequency"), hz=49.74)
    yield _harmonics_capture(_blocked("capture_distorted"), third_percent=3.1)
    yield _harmonics_capture(_blocked("capture_saturated"), probe_a=6.5)
    # Cut off so low that it is a square wave, which a rectifier with a choke draws too.
    yield _harmonics_capture(_deviation("capture_level_top"), amperes=20, probe_a=1, input_current_a=1)
    yield _harmonics_capture(_blocked("light_load", "inconclusive"), amperes=3.9)
    yield _harmonics_capture(_deviation("capture_other_nominal"), input_voltage_v=230)


def _flicker_capture(corners: Sequence[tuple[float, float]], expected: Json) -> Case:
    """Return a case whose voltage runs in straight lines between the corners.

    Each corner is a time in seconds, and by how many per cent the voltage is then under 220 V.
    """

    def content() -> bytes:
        times_s, drops_percent = np.transpose(corners)
        sample_times_s = np.arange(times_s[-1] * _FLICKER_RATE_HZ) / _FLICKER_RATE_HZ
        rms_v = 220 * (1 - np.interp(sample_times_s, times_s, drops_percent) / 100)
        return _npy(rms_v * np.sqrt(2) * np.sin(2 * np.pi * 50.01 * sample_times_s))

    corner_texts = ", ".join(f"{drop} % at {time_s} s" for time_s, drop in corners)
    files = {
        _FILE: GeneratedFile(f"220 V at 50.01 Hz, lowered along straight lines by {corner_texts}", content)
    }
    return Case("6.5.2", "flicker_capture", {}, expected, tolerance=0.01, files=files)


def _voltage_changes() -> Iterator[Case]:
    def dc(percent: float, overall: str) -> Json:
        return {"quantity": "dc", "value": percent, "overall": overall}

    yield _flicker_capture([(0, 0), (10, 0)], _blocked("capture_not_steady"))
    yield _flicker_capture([(0, 0), (5, 0), (25, 3.9), (30, 3.9)], dc(3.9, "pass"))
    yield _flicker_capture([(0, 0), (5, 0), (25, 4.1), (30, 4.1)], dc(4.1, "fail"))
    yield _flicker_capture([(0, 0), (5, 0), (5.01, 2), (25, 4.5), (30, 4.5)], dc(4.5, "fail"))
    yield _flicker_capture([(0, 0), (5, 0), (25, 3)], _blocked("capture_dc_unknown"))
    two_steps = [(0, 0), (5, 0), (5.01, 2.5), (15, 2.5), (15.01, 5), (20, 5)]
    yield _flicker_capture(two_steps, _deviation("capture_separate_steps"))
    yield _flicker_capture([(0, 0), (10, 0), (60, 1), (70, 1)], _deviation("capture_only_drift"))


def _typed_flicker() -> Iterator[Case]:
    for given, code in (
        ({"dc_percent": 2}, "dmax_under_dc"),
        ({"dt_ms": 100}, "dmax_under_threshold"),
        ({"dc_percent": 0, "dmax_percent": 0}, "no_voltage_change"),
        ({"pst": [1.1]}, "unjudged_over_limit"),
    ):
        yield Case("6.5.2", "flicker", {"manual_switching": True, **given}, _deviation(code))


CASES: list[Case] = [
    *_loads(),
    *_ratings(),
    *_supplies(),
    *_voltage_changes(),
    *_typed_flicker(),
    *_retests(),
]

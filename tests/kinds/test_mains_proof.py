"""What a pass of harmonics or flicker must prove, beyond the known answers of `emclab validate`."""

from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest

from emclab.formats.messages import Effect
from emclab.kinds.evaluation import evaluate, with_reasons
from emclab.kinds.flicker.kind import FLICKER
from emclab.kinds.harmonics.kind import HARMONICS
from emclab.standards.ydt983.eut import EutFacts, PortFacts, PortType
from tests.kinds.test_captures import CALM, CLASS_D, GOOD, PEAKY, flicker, harmonics
from tests.kinds.test_mains_kinds import THREE, flickering, harmonic, imported, phase
from tests.mains import RATE, stepped, supply, times, wave

LOADED = {"1": 5}


def judged(document):
    outcome = evaluate(document, None)
    return with_reasons(outcome.kind, outcome.result)


def summary(result):
    """The verdict, and the codes of the deviations."""
    return result["verdict"], [note["code"] for note in result["notes"] if note["type"] == "deviation"]


@pytest.mark.parametrize(
    ("currents", "fields", "expected"),
    [
        ({"1": 4}, {}, ("pass", [])),
        ({"1": 3.99}, {}, ("inconclusive", [])),
        ({"1": 6}, {}, ("pass", [])),
        ({"1": 6.01}, {}, ("pass", ["rating_under_measured"])),
        ({"1": 2.5}, {"input_power_w": 550, "active_power_w": 550}, ("pass", [])),
        ({"1": 0.2, "2": 1.1}, {}, ("fail", ["rating_over_measured"])),
        ({"1": [5, 0], "3": 1}, {"interval_s": 5, "switching_at_s": [0]}, ("pass", ["no_fundamental"])),
        # An inrush is no load.
        ({"1": [9] + [3] * 14}, {"interval_s": 10, "switching_at_s": [0]}, ("inconclusive", [])),
        ({"1": [5] * 3 + [3] * 12}, {"interval_s": 10}, ("pass", [])),
        # 3 A at 220 V cannot carry the 1000 W that are entered.
        (
            {"1": 3},
            {"input_voltage_v": 220, "input_power_w": 1000, "active_power_w": 1000},
            ("inconclusive", ["power_over_fundamental"]),
        ),
    ],
)
def test_the_load_and_the_rating(currents, fields, expected):
    assert summary(judged(harmonic(phase(currents), **fields))) == expected


def test_a_light_load_says_what_to_measure_on_which_phase():
    phases = [phase({"1": current}, name) for name, current in zip(THREE, (5, 3, 5), strict=True)]
    (reason,) = [
        found["reason"] for found in judged(harmonic(*phases))["findings"] if found["verdict"] != "pass"
    ]
    assert reason.startswith("Phase L2 draws 3 A") and "again at 4 A or more" in reason


def test_only_a_whole_spectrum_at_full_load_makes_up_for_a_light_one():
    light = supply(2, {1: 3})
    assert harmonics(light, GOOD)["verdict"] == "pass"
    assert harmonics(light, phases=[phase(LOADED)])["verdict"] == "pass"
    assert harmonics(light, phases=[phase(LOADED, base={})])["verdict"] == "inconclusive"
    assert harmonics(light, phases=[phase()])["verdict"] == "inconclusive"
    # 230 V · 3 A is 690 W, whatever is entered.
    assert harmonics(light, input_power_w=860)["verdict"] == "pass"
    assert harmonics(light, input_power_w=870, active_power_w=870)["verdict"] == "inconclusive"


def test_class_d_follows_the_measured_power():
    rated = {"class_depends_on_power": True, "input_current_a": 3, "input_power_w": 650}
    spectrum = phase({"1": 2.5, "3": 2})
    # The limit of order 3 is 3.4 mA/W · 550 W = 1.87 A in class D, and 2.3 A in class A.
    assert summary(judged(harmonic(spectrum, **rated, active_power_w=550))) == ("fail", ["measured_class_d"])
    assert summary(judged(harmonic(spectrum, **rated, active_power_w=601))) == ("pass", [])
    result = harmonics(supply(2, PEAKY) * [1, 2], **rated)
    assert (result["verdict"], result["harmonic_class"]) == ("fail", "D")
    assert result["active_power_w"] == pytest.approx(460, rel=0.001)


def test_what_was_measured_is_tabled_over_16_a():
    result = judged(harmonic(phase({"1": 18, "3": 3.217}), input_current_a=20))
    (table,) = HARMONICS.result_tables(result)
    assert (summary(result), table.rows[2].cells) == (("not_applicable", []), ["3", "3.217"])
    result = harmonics(supply(2, {1: 18, 3: 3}), input_current_a=20)
    assert HARMONICS.result_tables(result)[-1].rows[2].cells == ["3", "3"]
    result = judged(flickering(input_current_a=20, pst=[0.4, 1.2], dc_percent=3.5))
    (table,) = FLICKER.result_tables(result)
    assert [row.cells for row in table.rows] == [["Highest Pst", "1.2"], ["dc (%)", "3.5"]]


@pytest.mark.parametrize(
    ("hz", "volts", "code"),
    [
        (50, {1: 225.3}, "off_voltage"),
        (50, {1: 234.7}, "off_voltage"),
        (50.26, {1: 230}, "off_frequency"),
        (59.69, {1: 230}, "off_frequency"),
        (50, {1: 230, 5: 5, 7: 5}, "distorted"),
        (50, {1: 230, 2: 7}, "distorted"),
        (50, {1: 230, 39: 7}, "distorted"),
    ],
)
def test_a_bad_supply_shows_neither_a_pass_nor_a_failure(hz, volts, code):
    angle = 2 * np.pi * hz * times(2)
    result = harmonics(np.column_stack([wave(angle, volts), wave(angle, {1: 5, 2: 1.2})]))
    assert result["verdict"] == "incomplete"
    assert {code, "indicative_over"} <= result["codes"]


@pytest.mark.parametrize(("hz", "volts"), [(49.75, {1: 225.4}), (60.3, {1: 234.6}), (50, {1: 230, 5: 6.8})])
def test_a_supply_on_its_bounds_holds(hz, volts):
    angle = 2 * np.pi * hz * times(2)
    assert summary(harmonics(np.column_stack([wave(angle, volts), wave(angle, {1: 5})]))) == ("pass", [])


@pytest.mark.parametrize(("spoiled", "code"), [({1: 220}, "off_voltage"), ({1: 230, 3: 12}, "distorted")])
def test_a_mean_does_not_hide_a_spell_of_bad_supply(spoiled, code):
    angle = 2 * np.pi * 50 * (time := times(10))
    volts = np.where(np.abs(time - 6) < 0.5, wave(angle, spoiled), wave(angle, {1: 230}))
    assert code in harmonics(np.column_stack([volts, wave(angle, {1: 5})]))["codes"]


def test_the_deviations_of_a_harmonics_capture():
    assert summary(harmonics(GOOD, input_voltage_v=220)) == ("pass", ["capture_other_nominal"])
    assert summary(harmonics(GOOD, GOOD, GOOD, of=THREE, input_voltage_v=400)) == ("pass", [])
    shared = harmonics(GOOD, GOOD, GOOD, of=THREE, row={"file": "0"})
    assert summary(shared) == ("pass", ["capture_same_channel"] * 2)
    rising = supply(4, {1: 4})
    rising[2 * RATE :, 1] *= 1.4
    assert summary(harmonics(rising)) == ("pass", ["capture_short_and_varying"])


def test_a_power_that_is_too_high_cannot_widen_class_d():
    document = harmonic(phase({"1": 1, "3": 0.9}), **CLASS_D, input_voltage_v=230)
    assert judged(document | {"active_power_w": 230})["verdict"] == "fail"
    assert judged(document | {"active_power_w": 300})["verdict"] == "inconclusive"


def test_a_readers_message_reaches_the_result():
    rows = "".join(f"{n / RATE:.4f},{volts:.3f},{amperes:.4f}\n" for n, (volts, amperes) in enumerate(GOOD))
    result = harmonics(f"Time (s),CH1 (V),CH2 (A)\n{rows}Probe 2 slipped\n".encode())
    assert summary(result) == ("pass", ["file_remark"])
    assert any("Probe 2 slipped" in note["reason"] for note in result["notes"])


def test_an_import_keeps_its_readers_messages():
    table = imported("n,L1 (A),L2 (A),L3 (A)\n3,1,9,1", THREE, phase="L1")
    assert [(message.worded(), message.effect) for message in table.messages] == [
        ("Only phase L1 was read.", Effect.DEVIATION)
    ]


def test_a_flicker_capture_must_show_the_equipment():
    noise = np.random.default_rng(1).normal(0, 0.3, 20_000)
    calm = flicker(stepped((10, 0)) + noise, manual_switching=True, **CALM)
    assert (calm["verdict"], "not_steady" in calm["codes"]) == ("incomplete", True)
    inrush = flicker(stepped((2, 0), (0.02, 3), (2, 0)), manual_switching=True)
    assert summary(inrush) == ("pass", [])
    # 1 A drops 0.4 V in the reference impedance, which is within the steady band.
    small = flicker(stepped((5, 0), (5, 0.17)), manual_switching=True, input_current_a=1)
    assert summary(small) == ("pass", [])
    assert small["captures"][0]["dmax_percent"] == pytest.approx(0.17, abs=0.01)
    assert summary(flicker(stepped((600, 0)), single_cycle=True)) == ("pass", ["capture_no_change"])


def test_the_supply_of_a_flicker_capture():
    step = stepped((2, 0), (2, 2))
    third = 0.05 * np.sqrt(2) * 230 * np.sin(2 * np.pi * 150 * times(4, 2000))
    for volts, code in [
        (step * 1.05, "off_voltage"),
        (step * 0.96, "off_voltage"),
        (stepped((2, 0), (2, 2), hz=49.7), "off_frequency"),
        (step + third, "always_distorted"),
    ]:
        result = flicker(volts, manual_switching=True)
        assert (result["verdict"], code in result["codes"]) == ("incomplete", True)
    # Behind the impedance, the equipment's own current lowers the voltage.
    assert flicker(stepped((2, 3), (2, 2.5)), manual_switching=True, input_current_a=16)["verdict"] == "pass"


def retest(kind, failed, repeated):
    result = judged(failed)
    assert result["verdict"] == "fail"
    return summary(judged(repeated | kind.retest_facts([result])))


def test_a_retest_of_harmonics_answers_each_order_that_failed():
    failed = harmonic(phase({"1": 5, "21": 0.15}))
    low_orders = phase(LOADED, base={str(order): 0 for order in range(2, 20)})
    for repeated, expected in [
        (harmonic(phase(LOADED)), ("pass", [])),
        (harmonic(low_orders, falls_above_19=True), ("incomplete", [])),
        (failed | {"harmonic_class": "B"}, ("pass", ["retest_looser_limit"])),
        (harmonic(input_current_a=17), ("not_applicable", ["retest_order_not_judged"])),
    ]:
        assert retest(HARMONICS, failed, repeated) == expected
    burst = harmonic(phase({"1": 5, "3": [1] * 14 + [4]}), interval_s=10)
    assert retest(HARMONICS, burst, harmonic(phase(LOADED))) == ("pass", ["retest_shorter_record"])
    assert retest(HARMONICS, burst, harmonic(phase({"1": 5, "3": [1] * 15}), interval_s=10)) == ("pass", [])


@pytest.mark.parametrize(
    ("failure", "change", "codes"),
    [
        ({"pst": [1.1] + [0] * 11}, {}, []),
        ({"pst": [1.1] + [0] * 11}, {"manual_switching": True}, ["retest_not_judged"]),
        ({"dmax_percent": 5}, {"manual_switching": True}, []),
        ({"dmax_percent": 5}, {"manual_switching": True, "dmax_percent": 5}, ["retest_manual_switching"]),
        ({"dmax_percent": 6, "manual_switching": True}, {"manual_switching": True, "dmax_percent": 5}, []),
        ({"pst": [0.7] * 12}, {"single_cycle": True, "pst": [0.7]}, ["retest_single_cycle"]),
        ({"dmax_percent": 5}, {"emergency_switching": True}, ["retest_emergency_switching"]),
    ],
)
def test_a_retest_of_flicker_that_passes_by_a_new_claim(failure, change, codes):
    assert retest(FLICKER, flickering(**CALM | failure), flickering(**CALM | change)) == ("pass", codes)


@pytest.mark.parametrize(
    ("facts", "words"),
    [
        ({"portable": True}, "portable"),
        ({"phases": 3, "balanced": True}, "balanced"),
        ({}, "not to have the special wave shape"),
        ({"special_wave_shape": True, "input_power_w": Decimal(601)}, "601 W"),
        ({"special_wave_shape": True}, None),
        ({"input_power_w": Decimal(601)}, None),
        ({"portable": True, "input_current_a": Decimal(17)}, None),
        ({"portable": True, "left_out": frozenset({("harmonics", 1, "normal")})}, None),
    ],
)
def test_each_claim_that_loosens_the_harmonic_limits_is_printed(facts, words):
    mains = PortFacts(1, "Mains", PortType.AC_POWER)
    equipment = replace(EutFacts("A", Decimal(3), (mains,), input_power_w=Decimal(600)), **facts)
    claims = [HARMONICS.worded(note.code, note.values) for note in HARMONICS.claims(equipment)]
    assert [words in claim for claim in claims] == ([True] if words else [])

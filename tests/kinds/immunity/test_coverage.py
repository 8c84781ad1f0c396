"""Runs that add up: RF spans and faces (7.4.2.5, 7.4.4.3), and surge lines and angles (7.4.5.4)."""

import pytest

from emclab.standards.ydt983.immunity.lines import SINGLE_PHASE, THREE_PHASE, named_lines
from tests.kinds.immunity.documents import DEAD, FULL_RECORD, B, document, judged, note_codes, run_of

TO_EARTH, BETWEEN = "line_to_earth", "line_to_line"
ANGLES = [0, 90, 180, 270]


def sweeps(phenomenon, *changes, **fields):
    return judged(document(phenomenon, runs=[run_of(phenomenon, **change) for change in changes], **fields))


@pytest.mark.parametrize(
    ("rate", "verdict"),
    [
        ({"step_percent": None, "dwell_s": None, "sweep_decades_per_s": 1.5e-3}, "pass"),
        ({"dwell_s": 0.001, "sweep_decades_per_s": 1.5e-3}, "inconclusive"),
        ({"step_percent": None, "dwell_s": 0.001, "sweep_decades_per_s": 1.5e-3}, "inconclusive"),
        # log10(1.001) / 0.3 s is 1.447e-3 decades/s, and over 0.28 s it is 1.55e-3.
        ({"step_percent": 0.1, "dwell_s": 0.3, "sweep_decades_per_s": 1.5e-3}, "pass"),
        ({"step_percent": 0.1, "dwell_s": 0.28, "sweep_decades_per_s": 1.5e-3}, "inconclusive"),
    ],
)
@pytest.mark.parametrize("phenomenon", ["radiated_rf", "conducted_rf"])
def test_a_sweep_rate_stands_for_a_dwell_unless_the_dwell_contradicts_it(phenomenon, rate, verdict):
    assert sweeps(phenomenon, rate)["verdict"] == verdict


@pytest.mark.parametrize(
    ("upper", "verdict"),
    [
        ({}, "pass"),
        ({"start_mhz": 20, "level": 3}, "pass"),
        ({"start_mhz": 30.1}, "inconclusive"),
        ({"stop_mhz": 79.9}, "inconclusive"),
        ({"level": 0.9}, "inconclusive"),
        ({"dwell_s": 0.1}, "inconclusive"),
        ({"level": 3, "observed": B}, "inconclusive"),
        ({"observed": B}, "fail"),
    ],
)
def test_spans_add_up_from_runs_that_are_otherwise_good(upper, verdict):
    assert sweeps("conducted_rf", {"stop_mhz": 30}, {"start_mhz": 30} | upper)["verdict"] == verdict


def test_a_gap_is_named_and_a_completed_sweep_shows_no_breach():
    parts = [{"stop_mhz": 200}, {"start_mhz": 300}]
    assert "200–300 MHz" in sweeps("radiated_rf", *parts)["findings"][0]["reason"]
    result = sweeps("radiated_rf", *parts, {"start_mhz": 200, "stop_mhz": 300})
    assert (result["verdict"], result["findings"][0]["runs"]) == ("pass", [1, 2, 3])
    assert [run["breaches"] for run in result["runs"]] == [[], [], []]
    assert note_codes(result, "deviation") == []


def test_each_part_of_a_sweep_needs_its_noise_value():
    lower, upper = {"stop_mhz": 200, "noise_mv": 1}, {"start_mhz": 200}
    (finding,) = sweeps("radiated_rf", lower, upper, secondary_output="dc")["findings"]
    assert (finding["verdict"], finding["run"]) == ("incomplete", 2)
    assert sweeps("radiated_rf", lower, upper | {"noise_mv": 10}, secondary_output="dc")["verdict"] == "pass"


@pytest.mark.parametrize(
    ("points", "verdict"),
    [
        ("Front|Rear|left side|RIGHT", "pass"),
        ("正面|背面|左侧|右侧", "pass"),
        ("0°|90°|180 deg|-90°", "pass"),
        ("Face 1|Face 2|第三面|第四面", "pass"),
        ("A|B|C|D", "pass"),
        ("S1|S2|S3|S4", "pass"),
        ("north|east|south|west", "pass"),
        ("Front|Rear|Left", "inconclusive"),
        ("Front|front|FRONT|Front again", "inconclusive"),
        ("Front H|Front V|Rear H|Rear V", "inconclusive"),
        ("Front|Rear|Back|Left", "inconclusive"),
        ("Door H|Door V|Lid horizontal|Lid vertical", "inconclusive"),
        ("Front|Rear|0°|180°", "inconclusive"),
        ("0°|90°|180°|360°", "inconclusive"),
        ("Run 1|Run 2|Run 3|Run 4", "inconclusive"),
    ],
)
def test_four_different_faces_add_up(points, verdict):
    runs = [{"faces": 1, "point": point} for point in points.split("|")]
    assert sweeps("radiated_rf", *runs)["verdict"] == verdict


@pytest.mark.parametrize(
    ("runs", "verdict"),
    [
        ([{"faces": 2}, {"faces": 2}], "inconclusive"),
        ([{"faces": 2, "point": "front, rear"}, {"faces": None, "point": "left/right"}], "pass"),
        ([{"faces": 1, "point": "front, rear, left, right"}], "inconclusive"),
        ([{"faces": 4, "point": "Front"}], "inconclusive"),
        ([{"faces": 4, "point": "Faces 1-4"}], "pass"),
        ([{"faces": 4, "point": "Enclosure"}], "pass"),
    ],
)
def test_the_count_of_faces_and_their_names_must_agree(runs, verdict):
    assert sweeps("radiated_rf", *runs)["verdict"] == verdict


def test_each_face_needs_the_whole_span():
    upper = [{"start_mhz": 200, "faces": 1, "point": face} for face in ("front", "rear", "left", "right")]
    (finding,) = sweeps("radiated_rf", {"stop_mhz": 200}, *upper[:3])["findings"]
    assert finding["unswept"] == [{"start_mhz": 200, "stop_mhz": 1000, "face": "right"}]
    assert sweeps("radiated_rf", {"stop_mhz": 200}, *upper)["verdict"] == "pass"


@pytest.mark.parametrize(
    ("lines", "coupling", "points", "paths"),
    [
        (SINGLE_PHASE, TO_EARTH, "L-PE|l to earth|Live → ground|LPE|L1-E|火线对地|L|L-PE (no upset)", "L-PE"),
        (SINGLE_PHASE, TO_EARTH, "L-PE, N-PE|L/N-PE|L, N|PE-L, N|L对地、N对地|Ｌ–ＰＥ；N−PE", "L-PE N-PE"),
        (SINGLE_PHASE, TO_EARTH, "L2-PE|X-PE|L-N|+ to earth|all except N-PE|L-PE, no N-PE", ""),
        (SINGLE_PHASE, BETWEEN, "L-N|N-L|L/N|LN|L and N|line to neutral|火线-零线|L-N, 0.5 kV", "L-N"),
        (SINGLE_PHASE, BETWEEN, "L1-L2|L|L-PE|1-2|tip-ring", ""),
        (THREE_PHASE, BETWEEN, "L1-L2|L2-L1|L1L2|A-B|AB|U-V|A相-B相|phase A to phase B", "L1-L2"),
        (THREE_PHASE, BETWEEN, "L1, L2, L3-N|each phase to neutral", "L1-N L2-N L3-N"),
        (THREE_PHASE, BETWEEN, "L1-L2/L3, N-L2", "L1-L2 L1-L3 L2-N"),
        (THREE_PHASE, BETWEEN, "L1/L2, L3/N|L1-L2/L3-N|L1L2 L3N", "L1-L2 L3-N"),
        (THREE_PHASE, TO_EARTH, "all phases to earth|三相对地", "L1-PE L2-PE L3-PE"),
        (THREE_PHASE, BETWEEN, "Phases 1 and 2|between A and B|lines U/V|L 1 - L 2|La-Lb", "L1-L2"),
        (THREE_PHASE, TO_EARTH, "L-PE|AC相线对地|one line to earth|two phases to earth|其中一相对地", ""),
        (("A", "B", "C"), TO_EARTH, "B-PE|L2 to earth", "B-PE"),
        (("AC1", "AC2"), TO_EARTH, "ac2-PE", "AC2-PE"),
    ],
)
def test_lines_are_read_from_the_point(lines, coupling, points, paths):
    for point in points.split("|"):
        named = named_lines(point, lines, coupling)
        assert sorted("-".join(path) for path in named.paths) == paths.split(), point


@pytest.mark.parametrize(
    "point",
    [None, "Mains input", "all lines", "line to earth", "线对地", "AC input A", "X1", "220 V", "三相输入"],
)
def test_other_words_name_no_lines(point):
    assert named_lines(point, THREE_PHASE, TO_EARTH) is None


def surges(between, to_earth, **fields):
    runs = [run_of("surge", 0, phase_angles=ANGLES) | changes for changes in between]
    runs += [run_of("surge", 1, phase_angles=ANGLES) | changes for changes in to_earth]
    return judged(document("surge", runs=runs, **fields))


def at(*points):
    return [{"point": point} for point in points]


@pytest.mark.parametrize(
    ("port", "pairs", "lines"),
    [
        ({}, "L-N", "L N"),
        ({"lines": ["L", "N", "PE"]}, "L-N", "L N"),
        ({"lines": ["L"]}, "L-N", "L N"),
        ({"three_phase": True}, "L1-L2 L1-L3 L1-N L2-L3 L2-N L3-N", "L1 L2 L3 N"),
        ({"three_phase": True, "lines": ["L1", "L2", "L3"]}, "L1-L2 L1-L3 L2-L3", "L1 L2 L3"),
    ],
)
def test_every_pair_and_every_line_to_earth_is_needed(port, pairs, lines):
    pairs, to_earth = pairs.split(), [f"{line}-PE" for line in lines.split()]
    result = surges(at(*pairs), at(*to_earth), **port)
    assert (result["verdict"], note_codes(result, "deviation")) == ("pass", [])
    for left_out in to_earth:
        finding = surges([{}], at(*set(to_earth) - {left_out}), **port)["findings"][1]
        assert (finding["verdict"], finding["paths"]) == ("incomplete", [left_out])
    for left_out in pairs:
        assert surges(at(*set(pairs) - {left_out}), [{}], **port)["verdict"] == "incomplete"


def test_a_line_that_the_port_lacks_covers_nothing_and_is_a_deviation():
    result = surges(at("L1-L2"), [{}])
    assert (result["verdict"], note_codes(result, "deviation")) == ("incomplete", ["foreign_lines"])


def test_a_line_surged_only_in_a_broken_run_names_the_breach():
    finding = surges([{}], [{"point": "L-PE"}, {"point": "N-PE", "count": 4}])["findings"][1]
    assert (finding["verdict"], finding["code"], finding["run"]) == ("inconclusive", "run_invalid", 3)


@pytest.mark.parametrize(
    ("to_earth", "verdict"),
    [
        ([{"phase_angles": [180, 270]}], "pass"),
        ([{"phase_angles": [360, 90]}], "pass"),
        ([{"phase_angles": [0]}, {"phase_angles": [90]}], "pass"),
        ([{"phase_angles": [0, 180]}], "inconclusive"),
        ([{"phase_angles": [90, 270]}], "inconclusive"),
        ([{"phase_angles": [0, 45]}], "inconclusive"),
        ([{"phase_angles": [0]}, {"phase_angles": None}], "inconclusive"),
        ([{"phase_angles": [0]}, {"phase_angles": [90], "level": 2}], "inconclusive"),
        ([{"phase_angles": [0], "point": "L-PE"}, {"phase_angles": [90], "point": "N-PE"}], "inconclusive"),
        ([{"phase_angles": [90], "point": "L-PE", "count": 1, "observed": DEAD}], "fail"),
    ],
)
def test_each_line_needs_a_zero_crossing_and_a_peak(to_earth, verdict):
    assert surges([{}], to_earth)["verdict"] == verdict


@pytest.mark.parametrize("phenomenon", ["surge", "dips"])
def test_absent_angles_are_incomplete_only_in_a_full_record(phenomenon):
    assert judged(document(phenomenon))["verdict"] == "pass"
    assert judged(document(phenomenon, **FULL_RECORD))["verdict"] == "incomplete"


def test_a_telecom_port_has_no_lines_or_angles_to_cover():
    changes = [{"point": "a-b", "phase_angles": None}]
    assert surges(changes, changes, port="indoor_telecom", **FULL_RECORD)["verdict"] == "pass"

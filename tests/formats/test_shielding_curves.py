import pytest

from emclab.formats.headings import Role, read_heading
from emclab.formats.readers import read_traces


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ("SE (dB)", "dB SE"),
        ("H-field shielding effectiveness [dB]", "dB SE"),
        ("平面波屏蔽效能/dB", "dB SE"),
        ("屏蔽效能（dB）", "dB SE"),
        ("SE", None),
        ("Zt (Ω/m)", "Ω/m"),
        ("|ZT| (m\u2126/m)", "mΩ/m"),
        ("Transfer impedance (mOhm/m)", "mΩ/m"),
        ("转移阻抗（毫欧/米）", "mΩ/m"),
        ("Zt (µΩ)", "µΩ"),
        ("Zt (dBΩ/m)", "dBΩ/m"),
        ("Zt dB(mΩ/m)", "dBmΩ/m"),
        ("Zt (dB)", None),
        ("Yt (mS/m)", "mS/m"),
    ],
)
def test_a_curve_is_read_with_its_unit(heading, unit):
    (trace,) = read_traces(f"Frequency (MHz),{heading}\n0.01,5.5\n1,7.5\n".encode()).traces
    assert (trace.unit, trace.level.tolist()) == (unit, [5.5, 7.5])


@pytest.mark.parametrize(
    "heading",
    [
        "SE limit (dB)",
        "Required SE (dB)",
        "屏蔽效能要求",
        "Zt phase (deg)",
        "Zt (Ω/km)",
        "Zt (kΩ)",
        "Re Zt (Ω)",
        "Attenuation (dB)",
    ],
)
def test_anything_else_is_no_curve(heading):
    assert read_heading(heading).role is not Role.LEVEL

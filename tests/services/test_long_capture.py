"""Two hours at 10 kHz, judged in a process of its own so that its memory can be measured."""

import json
import subprocess
import sys
import wave

import numpy as np
import pytest

from tests.mains import RATE, WIRING, fluctuating, times

SAMPLES = 7200 * RATE
# The peak of this process alone. `ru_maxrss` would include what its parent had at the fork.
JUDGE = """
import re, sys
from pathlib import Path
from labsite.cli import main
main(["evaluate", sys.argv[1], "--json"])
print(re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())[1], file=sys.stderr)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="It reads the peak memory from /proc.")
@pytest.mark.parametrize("form", ["wav", "npy"])
def test_two_hours_stay_under_300_mb(tmp_path, form):
    minute = fluctuating(times(60), 110, 0.722 / 2) / 400
    with (path := tmp_path / "long").open("wb") as file:
        if form == "wav":
            with wave.open(file, "wb") as writer:
                writer.setparams((1, 2, RATE, SAMPLES, "NONE", ""))
                for _ in range(120):
                    writer.writeframes((minute * 2**15).round().astype("<i2").tobytes())
        else:
            np.lib.format.write_array_header_1_0(
                file, {"descr": "<f8", "fortran_order": False, "shape": (SAMPLES,)}
            )
            file.writelines(minute.tobytes() for _ in range(120))
    row = WIRING | {
        "file": "long",
        "voltage_factor": 400,
        "sample_rate_hz": RATE,
        "reference_impedance": True,
    }
    (document := tmp_path / "test.json").write_text(
        json.dumps({"kind": "flicker", "input_current_a": 5, "captures": [row]})
    )
    run = subprocess.run([sys.executable, "-c", JUDGE, document], capture_output=True, text=True, check=True)
    path.unlink()
    result, megabytes = json.loads(run.stdout), int(run.stderr) * 1024 / 1e6
    print(f"{form}: {megabytes:.0f} MB")
    assert result["captures"][0]["pst"] == pytest.approx([0.5] * 12, rel=0.01)
    assert result["verdict"] == "pass"
    assert megabytes < 300

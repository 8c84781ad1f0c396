"""The shortcuts for long scans give what a look at every point gives."""

import numpy as np
import pytest

from emclab.standards import rounding
from emclab.standards.ydt983.emissions import search, steps, sweeps
from emclab.standards.ydt983.emissions.limits import CONDUCTED_LIMITS, Detector
from emclab.standards.ydt983.emissions.measurements import Scan
from tests.standards.ydt983.emissions.building import conducted


@pytest.mark.parametrize("lowest", [-60, 0])
def test_rounding_in_chunks_is_plain_rounding(lowest):
    level_db = np.random.default_rng(1).uniform(lowest, 60, 70_000).round(3)
    rounded, remainder = rounding.hundredths_and_remainders(level_db)
    assert (rounded / 100).tolist() == list(map(rounding.round_db, level_db.tolist()))
    assert np.array_equal(remainder, (level_db * 100 - rounded).astype(np.float32))


def test_the_lower_limit_holds_at_a_repeated_joint():
    frequency_hz = np.repeat([150e3, 300e3, 500e3, 5e6, 6e6, 30e6], 3)
    for limit in (*CONDUCTED_LIMITS["A"].limits, *CONDUCTED_LIMITS["B"].limits):
        assert (limit.hundredths_at(frequency_hz) / 100).tolist() == list(map(limit.at, frequency_hz))


@pytest.mark.parametrize("seed", range(12))
def test_no_shortcut_changes_an_assessment(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    hole = rng.integers(3000)
    frequency_hz = np.delete(np.geomspace(150e3, 30e6, 40_000), slice(hole, hole + rng.integers(600)))
    level_db = rng.normal(rng.uniform(35, 60), rng.uniform(0.3, 4), len(frequency_hz)).round(seed % 3)

    def assessed():
        found = conducted(Scan("X", sweeps.Sweep(Detector.QP, frequency_hz, level_db)))
        return found.findings, found.notes, found.emissions

    fast = assessed()
    monkeypatch.setattr(rounding, "_CHUNK", 10**9)
    monkeypatch.setattr(steps, "_BLOCK", 1)
    monkeypatch.setattr(search, "_FIRST_STEPS", 0)
    monkeypatch.setattr(search, "_CELLS_LOOKED_AT", 0)
    assert assessed() == fast

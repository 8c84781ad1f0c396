"""Measured curves: what they cover, and how they stand against a level that a customer asks for."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from emclab.standards.ydt2191.physics import Floats

# The standard sets no spacing. Points further apart than this ratio say nothing of what lies between.
WIDEST_STEP = 10
# Float noise, in a ratio or in dB.
NOISE = 1e-9


@dataclass(frozen=True, eq=False)
class Curve:
    quantity: str
    # What `db` is relative to: "dB" for an attenuation, or else "Ω/m", "Ω" or "S/m".
    base: str
    # Positive and ascending.
    hz: Floats
    db: Floats
    # Single measurements, which say nothing of the frequencies between.
    is_spots: bool = False
    label: str = ""

    @property
    def stretches(self) -> list[tuple[float, float]]:
        """The start and stop, in Hz, of each band that the curve covers with no step that is too wide."""
        if self.is_spots:
            return []
        breaks = np.flatnonzero(self.hz[1:] > self.hz[:-1] * WIDEST_STEP * (1 + NOISE)) + 1
        return [(part.item(0), part.item(-1)) for part in np.split(self.hz, breaks) if part[-1] > part[0]]


def gaps(curves: Sequence[Curve], start_hz: float, stop_hz: float) -> list[tuple[float, float]]:
    """Return the start and stop, in Hz, of each part of the band that none of the curves covers."""
    stretches = []
    for curve in curves:
        stretches += curve.stretches
    uncovered = []
    reached_hz = start_hz
    for low_hz, high_hz in sorted(stretches):
        gap_stop_hz = min(low_hz, stop_hz)
        if reached_hz < gap_stop_hz:
            uncovered.append((reached_hz, gap_stop_hz))
        reached_hz = max(reached_hz, high_hz)
    if reached_hz < stop_hz:
        uncovered.append((reached_hz, stop_hz))
    return uncovered


@dataclass(frozen=True)
class Worst:
    """The point with the least margin to a demand. The margin is negative if the demand is not met."""

    hz: float
    db: float
    margin_db: float


@dataclass(frozen=True)
class Demand:
    """A least attenuation, or a greatest impedance or admittance, over a band."""

    start_hz: float
    stop_hz: float
    db: float
    is_least: bool

    def worst_point(self, curves: Sequence[Curve]) -> Worst | None:
        """Return the measured point with the least margin, or None if none lies in the band."""
        points = []
        for curve in curves:
            inside = np.flatnonzero((curve.hz >= self.start_hz) & (curve.hz <= self.stop_hz))
            if inside.size:
                levels_db = curve.db[inside]
                worst = levels_db.argmin() if self.is_least else levels_db.argmax()
                points.append((curve.hz.item(inside[worst]), levels_db.item(worst)))
        return self._pick_worst(points)

    def worst_edge(self, curves: Sequence[Curve]) -> Worst | None:
        """Return the worse end of the band, interpolated in dB over log f, or None if no curve spans one."""
        points = []
        for curve in curves:
            for edge_hz in (self.start_hz, self.stop_hz):
                if any(low_hz < edge_hz < high_hz for low_hz, high_hz in curve.stretches):
                    db = float(np.interp(np.log(edge_hz), np.log(curve.hz), curve.db))
                    points.append((edge_hz, db))
        return self._pick_worst(points)

    def _pick_worst(self, points: Sequence[tuple[float, float]]) -> Worst | None:
        candidates = [Worst(hz, db, self._margin_db(db)) for hz, db in points]
        return min(candidates, key=lambda candidate: candidate.margin_db, default=None)

    def _margin_db(self, db: float) -> float:
        margin_db = db - self.db if self.is_least else self.db - db
        # Rounding takes off float noise, and adding 0.0 turns -0.0 into 0.0.
        return round(margin_db, 9) + 0.0

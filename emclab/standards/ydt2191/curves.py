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
        if self.is_spots:
            return []
        breaks = np.flatnonzero(self.hz[1:] > self.hz[:-1] * WIDEST_STEP * (1 + NOISE)) + 1
        return [(part.item(0), part.item(-1)) for part in np.split(self.hz, breaks) if part[-1] > part[0]]


def gaps(curves: Sequence[Curve], start_hz: float, stop_hz: float) -> list[tuple[float, float]]:
    """The parts of the band that none of the curves covers."""
    found, reached = [], start_hz
    for low, high in sorted(stretch for curve in curves for stretch in curve.stretches):
        if reached < min(low, stop_hz):
            found.append((reached, min(low, stop_hz)))
        reached = max(reached, high)
    return [*found, (reached, stop_hz)] if reached < stop_hz else found


@dataclass(frozen=True)
class Worst:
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
        points = []
        for curve in curves:
            inside = np.flatnonzero((curve.hz >= self.start_hz) & (curve.hz <= self.stop_hz))
            if inside.size:
                index = inside[curve.db[inside].argmin() if self.is_least else curve.db[inside].argmax()]
                points.append((curve.hz.item(index), curve.db.item(index)))
        return self._worst(points)

    def worst_edge(self, curves: Sequence[Curve]) -> Worst | None:
        """At the band's ends, interpolated in dB over log f."""
        return self._worst(
            [
                (edge, float(np.interp(np.log(edge), np.log(curve.hz), curve.db)))
                for curve in curves
                for edge in (self.start_hz, self.stop_hz)
                if any(low < edge < high for low, high in curve.stretches)
            ]
        )

    def _worst(self, points: Sequence[tuple[float, float]]) -> Worst | None:
        sign = 1 if self.is_least else -1
        ranked = (Worst(hz, db, round(sign * (db - self.db), 9) + 0.0) for hz, db in points)
        return min(ranked, key=lambda one: one.margin_db, default=None)

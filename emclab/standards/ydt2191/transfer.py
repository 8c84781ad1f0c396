"""Transfer impedance of tubes, braids, tapes and connectors (4.4.3, A.2). Lengths in m, σ in S/m."""

import math
from dataclasses import dataclass

import numpy as np

from emclab.standards.ydt2191.physics import (
    MU0,
    Cause,
    Complexes,
    Floats,
    OutOfRange,
    echo_complement,
    through_wall,
)

# T/a. The thin-wall formula is then within 1 % of the Bessel solution.
THICKEST_WALL = 0.25
# Above it a braid's holes dominate, and their model is rough.
BRAID_ESTIMATE_HZ = 1e6
_TINY = 1e-9


def log_diffusion(x: Complexes) -> Complexes:
    """ln(x/sinh x). The logarithm stays finite where the value is too small for a float."""
    x = np.where(np.abs(x) < _TINY, _TINY, x)
    return np.asarray(np.log(2 * x / echo_complement(x)) - x, np.complex128)


def _diffusion(x: Complexes) -> Complexes:
    """x/sinh x, for adding to a larger term: it stops falling at 1e-130."""
    log = log_diffusion(x)
    return np.asarray(np.exp(np.where(log.real < -300, -300, log)), np.complex128)


def tube_resistance(radius: float, wall: float, sigma: float) -> float:
    """R0 = 1/(2π a σ T) in Ω/m. For T ≪ a."""
    if wall > THICKEST_WALL * radius:
        raise OutOfRange(Cause.THICK_WALL, THICKEST_WALL)
    return 1 / (2 * math.pi * radius * sigma * wall)


def tube_log_impedance(hz: Floats, radius: float, wall: float, sigma: float, mu_r: float) -> Complexes:
    """ln ZT, where ZT = R0 x/sinh x in Ω/m and x = (1 + j)T/δ (4.4.3.1, corrected). For T ≪ a."""
    return math.log(tube_resistance(radius, wall, sigma)) + log_diffusion(through_wall(hz, wall, sigma, mu_r))


def roll_off_hz(wall: float, sigma: float, mu_r: float) -> float:
    """f = 1/(π µ σ T²), where δ = T."""
    return 1 / (math.pi * MU0 * mu_r * sigma * wall**2)


def connector_impedance(hz: Floats, resistance: float, mutual: float) -> Complexes:
    """ZT = R0 + jωM in Ω, not per metre (4.4.3.3)."""
    return np.asarray(resistance + 2j * math.pi * hz * mutual, np.complex128)


def eccentricity(angle_deg: float) -> float:
    """λ(α) of Figure A.5, after Vance: 1/λ = ∫ cos²p/√(cos²p + tan²α sin²p) dp over 0 to π/2.

    For 0 < α < 90°. Carlson's form of the integral has no 0/0 at 45°.
    """
    from scipy.special import elliprd

    tan2 = math.tan(math.radians(angle_deg)) ** 2
    return 3 / (tan2 * float(elliprd(0, 1, tan2)))


@dataclass(frozen=True)
class Braid:
    radius: float
    strand_diameter: float
    strands: int
    carriers: int
    # From the cable's axis, between 0 and 90°.
    angle_deg: float

    def __post_init__(self) -> None:
        if self.fill > 1:
            raise OutOfRange(Cause.OVERFILLED, self.fill)

    @property
    def _cos(self) -> float:
        return math.cos(math.radians(self.angle_deg))

    @property
    def fill(self) -> float:
        """F = N C d/(4π a cos α), at most 1."""
        return self.strands * self.carriers * self.strand_diameter / (4 * math.pi * self.radius * self._cos)

    @property
    def coverage(self) -> float:
        """K = 2F − F²."""
        return 1 - (1 - self.fill) ** 2

    @property
    def inductance(self) -> float:
        """Lt = π µ0/(6C) (1 − K)^1.5 λ(α) in H/m."""
        return math.pi * MU0 / (6 * self.carriers) * (1 - self.fill) ** 3 * eccentricity(self.angle_deg)

    def resistance(self, sigma: float) -> float:
        """4/(π d² N C σ cos α) in Ω/m (A.2.3, with σ restored)."""
        return 4 / (math.pi * self.strand_diameter**2 * self.strands * self.carriers * sigma * self._cos)

    def impedance(self, hz: Floats, sigma: float, mu_r: float) -> Complexes:
        """ZT = Zd + jωLt in Ω/m, with Zd = R x/sinh x and x = (1 + j)d/δ. Zd is accurate near 45°."""
        diffused = self.resistance(sigma) * _diffusion(through_wall(hz, self.strand_diameter, sigma, mu_r))
        return np.asarray(diffused + 2j * math.pi * hz * self.inductance, np.complex128)


def spiral_angle(radius: float, width: float, overlap: float) -> float:
    """cos α = (W − Wov)/(2πa), in radians (A.2.4, corrected). For 0 < W − Wov ≤ 2πa."""
    circumference = 2 * math.pi * radius
    if not 0 < width - overlap <= circumference:
        raise OutOfRange(Cause.TAPE_PITCH, circumference)
    return math.acos((width - overlap) / circumference)


def tape_impedance(
    hz: Floats, radius: float, thickness: float, angle: float, sigma: float, mu_r: float
) -> Complexes:
    """ZT = R0 (x/sinh x + (x coth x + j (T/δ0)² a/T) tan²α) in Ω/m. For T ≪ a and turns that do not touch."""
    x = through_wall(hz, thickness, sigma, mu_r)
    x = np.where(np.abs(x) < _TINY, _TINY, x)
    x_coth = x * (2 / echo_complement(x) - 1)
    solenoid = 1j * math.pi * hz * MU0 * sigma * thickness * radius
    relative = _diffusion(x) + (x_coth + solenoid) * math.tan(angle) ** 2
    return np.asarray(tube_resistance(radius, thickness, sigma) * relative, np.complex128)

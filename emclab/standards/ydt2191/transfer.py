"""The transfer impedance of tubes, braids, tapes and connectors (4.4.3, A.2). Lengths are in m, σ in S/m."""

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

# Up to this ratio of wall to radius, the thin-wall formula is within 1 % of the Bessel solution.
THICKEST_WALL = 0.25
# Above it a braid's holes dominate, and their model is rough.
BRAID_ESTIMATE_HZ = 1e6
_TINY = 1e-9


def log_diffusion(x: Complexes) -> Complexes:
    """Return ln(x/sinh x). The logarithm stays finite where the value is too small for a float."""
    x = np.where(np.abs(x) < _TINY, _TINY, x)
    return np.asarray(np.log(2 * x / echo_complement(x)) - x, np.complex128)


def _diffusion(x: Complexes) -> Complexes:
    """Return x/sinh x, for adding to a larger term. It stops falling at 1e-130."""
    log = log_diffusion(x)
    return np.asarray(np.exp(np.where(log.real < -300, -300, log)), np.complex128)


def tube_resistance(radius: float, wall: float, sigma: float) -> float:
    """Return a tube's DC resistance: R0 = 1/(2π a σ T).

    In Ω/m. YD/T 2191.4, 4.4.3.1. Valid for T ≪ a, which is taken as at most a quarter.
    """
    if wall > THICKEST_WALL * radius:
        raise OutOfRange(Cause.THICK_WALL, THICKEST_WALL)
    return 1 / (2 * math.pi * radius * sigma * wall)


def tube_log_impedance(hz: Floats, radius: float, wall: float, sigma: float, mu_r: float) -> Complexes:
    """Return the natural logarithm of a tube's transfer impedance ZT = R0 x/sinh x, with x = (1 + j)T/δ.

    ZT is in Ω/m. YD/T 2191.4, 4.4.3.1, with its misprints corrected. Valid for T ≪ a.
    """
    return math.log(tube_resistance(radius, wall, sigma)) + log_diffusion(through_wall(hz, wall, sigma, mu_r))


def roll_off_hz(wall: float, sigma: float, mu_r: float) -> float:
    """Return the frequency at which δ = T, and a tube's transfer impedance starts to fall: 1/(π µ σ T²).

    In Hz. YD/T 2191.4, 4.4.3.1.
    """
    return 1 / (math.pi * MU0 * mu_r * sigma * wall**2)


def connector_impedance(hz: Floats, resistance: float, mutual: float) -> Complexes:
    """Return a connector's transfer impedance: ZT = R0 + jωM.

    In Ω, not per metre, for R0 in Ω and M in H. YD/T 2191.4, 4.4.3.3.
    """
    return np.asarray(resistance + 2j * math.pi * hz * mutual, np.complex128)


def eccentricity(angle_deg: float) -> float:
    """Return the eccentricity function λ(α) of a braid's holes.

    It stands for YD/T 2191.4, Figure A.5, after Vance: 1/λ = ∫ cos²p/√(cos²p + tan²α sin²p) dp over 0 to
    π/2. Valid for 0 < α < 90°. Carlson's form of the integral has no 0/0 at 45°.
    """
    from scipy.special import elliprd

    tan_squared = math.tan(math.radians(angle_deg)) ** 2
    return 3 / (tan_squared * float(elliprd(0, 1, tan_squared)))


@dataclass(frozen=True)
class Braid:
    """A single braid (YD/T 2191.4, A.2.3).

    Its C carriers have N strands each, of diameter d, and lie on the radius a. Lengths are in m.
    """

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
    def _cos_angle(self) -> float:
        return math.cos(math.radians(self.angle_deg))

    @property
    def fill(self) -> float:
        """The share of the surface that the carriers of one direction cover: F = N C d/(4π a cos α) ≤ 1."""
        return (
            self.strands
            * self.carriers
            * self.strand_diameter
            / (4 * math.pi * self.radius * self._cos_angle)
        )

    @property
    def coverage(self) -> float:
        """The optical coverage: K = 2F − F²."""
        return 1 - (1 - self.fill) ** 2

    @property
    def inductance(self) -> float:
        """The transfer inductance of the holes, in H/m: Lt = π µ0/(6C) (1 − K)^1.5 λ(α)."""
        return math.pi * MU0 / (6 * self.carriers) * (1 - self.fill) ** 3 * eccentricity(self.angle_deg)

    def resistance(self, sigma: float) -> float:
        """Return the braid's DC resistance: R = 4/(π d² N C σ cos α).

        In Ω/m. YD/T 2191.4, A.2.3, with the σ that it leaves out.
        """
        return 4 / (
            math.pi * self.strand_diameter**2 * self.strands * self.carriers * sigma * self._cos_angle
        )

    def impedance(self, hz: Floats, sigma: float, mu_r: float) -> Complexes:
        """Return the braid's transfer impedance: ZT = Zd + jωLt, with Zd = R x/sinh x and x = (1 + j)d/δ.

        In Ω/m. YD/T 2191.4, A.2.3. Zd is accurate near 45°.
        """
        diffusion_ohm_per_m = self.resistance(sigma) * _diffusion(
            through_wall(hz, self.strand_diameter, sigma, mu_r)
        )
        return np.asarray(diffusion_ohm_per_m + 2j * math.pi * hz * self.inductance, np.complex128)


def spiral_angle(radius: float, width: float, overlap: float) -> float:
    """Return the spiral angle α of a wound tape: cos α = (W − Wov)/(2πa).

    In radians. YD/T 2191.4, A.2.4, with its misprint corrected. Valid for 0 < W − Wov ≤ 2πa.
    """
    circumference = 2 * math.pi * radius
    if not 0 < width - overlap <= circumference:
        raise OutOfRange(Cause.TAPE_PITCH, circumference)
    return math.acos((width - overlap) / circumference)


def tape_impedance(
    hz: Floats, radius: float, thickness: float, angle: float, sigma: float, mu_r: float
) -> Complexes:
    """Return a wound tape's transfer impedance: ZT = R0 (x/sinh x + (x coth x + j (T/δ0)² a/T) tan²α).

    In Ω/m, for the angle in radians. δ0 is δ for µr = 1. YD/T 2191.4, A.2.4. Valid for T ≪ a, and for
    turns that do not touch.
    """
    x = through_wall(hz, thickness, sigma, mu_r)
    x = np.where(np.abs(x) < _TINY, _TINY, x)
    x_coth = x * (2 / echo_complement(x) - 1)
    solenoid_term = 1j * math.pi * hz * MU0 * sigma * thickness * radius
    relative_impedance = _diffusion(x) + (x_coth + solenoid_term) * math.tan(angle) ** 2
    return np.asarray(tube_resistance(radius, thickness, sigma) * relative_impedance, np.complex128)

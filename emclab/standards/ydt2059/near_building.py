"""How often strikes near a building (S2) induce a given surge in a loop inside it (Annex A)."""

import math
from dataclasses import dataclass

from emclab.standards.ydt2059.ranges import fraction, not_negative, positive
from emclab.standards.ydt2059.roots import falls_to_zero
from emclab.standards.ydt2059.strokes import log_area_integral

# Subsequent strokes have a quarter of the first stroke's current, so their 0.25 µs counts four times.
EQUIVALENT_FRONT_US = 1.0
# The standard does not state it. It is the value that gives Tables A.1 and A.2.
REFERENCE_KV = 0.5


@dataclass(frozen=True)
class LoopInBuilding:
    """A wiring loop and the building around it. The symbols are those of the `loops` module.

    Annex A takes the strikes as far from the loop, compared with its length `e`.
    """

    h: float
    e: float
    building_length_m: float
    building_height_m: float
    eta: float = 1
    k_s: float = 1
    front_us: float = EQUIVALENT_FRONT_US

    def __post_init__(self) -> None:
        positive(self.h, self.e, self.front_us)
        not_negative(self.building_length_m, self.building_height_m)
        fraction(self.eta, self.k_s)

    @property
    def nearest_m(self) -> float:
        """The distance R, in m, within which a strike hits the building."""
        return 3 * self.building_height_m + self.building_length_m / 2

    @property
    def is_far(self) -> bool:
        """Whether the nearest strike is far enough from the loop for Annex A.

        Tables A.1 and A.2 take a building's R down to about twice the loop's length.
        """
        return self.nearest_m >= 2 * self.e

    @property
    def coupling_uh_m(self) -> float:
        """The mutual inductance times the strike's distance, in µH·m: W of equation (A.6)."""
        return 0.2 * self.eta * self.k_s * self.h * self.e

    def _log_count(self, kv: float) -> float:
        """Return the logarithm of the number of surges above `kv`, less a constant."""
        reach_m_per_ka = self.coupling_uh_m / (kv * self.front_us)
        return 2 * math.log(reach_m_per_ka) + log_area_integral(self.nearest_m / reach_m_per_ka)

    def per_year(self, kv: float, flashes_per_km2: float) -> float:
        """Return how many surges a year exceed `kv`.

        YD/T 2059, equation (A.4), integrated. The flash density is per km² and year.
        """
        positive(kv, flashes_per_km2)
        return 4e-8 * flashes_per_km2 * math.exp(self._log_count(kv))

    def voltage_kv(self, spl: float, reference_kv: float = REFERENCE_KV) -> float:
        """Return the voltage that the share `spl` of the surges above the reference exceeds.

        In kV. YD/T 2059, equations (A.7) to (A.9), solved for the voltage. Valid for 0 < `spl` ≤ 1.
        """
        fraction(spl)
        positive(reference_kv)
        log_count_at_spl = self._log_count(reference_kv) + math.log(spl)
        # (A.14), which is the answer with no building.
        highest_kv = reference_kv / spl**0.5
        return falls_to_zero(lambda kv: self._log_count(kv) - log_count_at_spl, reference_kv, highest_kv)

    def current_ka(self, spl: float, self_uh: float, reference_kv: float = REFERENCE_KV) -> float:
        """Return the short-circuit current that the share `spl` of the surges above the reference exceeds.

        In kA. YD/T 2059, equations (A.15) to (A.17). With I_R = U_R·T1/L_s, they are those of the voltage.
        """
        positive(self_uh)
        return self.voltage_kv(spl, reference_kv) * self.front_us / self_uh

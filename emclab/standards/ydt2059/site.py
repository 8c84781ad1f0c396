"""A line from an exchange to a customer, and the building and wiring around the EUT (clause 4)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

# Each letter is a transition point. They run from the exchange to the customer.
POINTS = "MLEPCDSAI"
EXCHANGE_SIDE = "LEPC"
IN_BUILDING = "MLAI"
# A port on external cabling, and the entrance through which that comes.
ENTRANCES = {"L": "E", "A": "S"}


@dataclass(frozen=True, kw_only=True)
class Section:
    # "paper" and "plastic" are buried cables, by their insulation. The other is "aerial".
    laying: str
    length_km: float
    conductors: int
    cross_section_mm2: float
    height_m: float | None = None
    shield_ohm_per_km: float | None = None
    conductor_ohm_per_km: float | None = None

    @property
    def is_aerial(self) -> bool:
        return self.laying == "aerial"

    @property
    def is_shielded(self) -> bool:
        return self.shield_ohm_per_km is not None


@dataclass(frozen=True, kw_only=True)
class Line:
    sections: Sequence[Section]
    shield_bonded: bool
    shared_poles: bool
    earth_ohm: float

    @property
    def joints(self) -> list[str]:
        """The transition point after each section but the last, or "" where clause 4 names none."""
        return [_joint(before, after) for before, after in pairwise(self.sections)]

    def beside(self, point: str) -> list[Section]:
        """Return the sections that meet at a transition point, or none if the line has no such point."""
        if point in "LE":
            return list(self.sections[:1])
        if point in "SA":
            return list(self.sections[-1:])
        sections = []
        for before, after in pairwise(self.sections):
            if _joint(before, after) == point:
                sections += [before, after]
        return sections


def _joint(before: Section, after: Section) -> str:
    if before.is_aerial != after.is_aerial:
        return "C"
    if before.is_aerial and before.is_shielded != after.is_shielded:
        return "D"
    if not before.is_aerial and before.laying != after.laying:
        return "P"
    return ""


@dataclass(frozen=True, kw_only=True)
class Building:
    length_m: float
    height_m: float
    services: int
    # A building has either down conductors or a grid shield.
    down_conductors: int | None = None
    mesh_m: float | None = None


@dataclass(frozen=True, kw_only=True)
class Loop:
    height_m: float
    length_m: float
    radius_mm: float
    # From the nearest down conductor, or from the wall of a grid shield.
    distance_m: float
    roof_distance_m: float | None = None
    shield_factor: float = 1


@dataclass(frozen=True, kw_only=True)
class References:
    """The reference voltages U_R of equation (15). An SPL is a share of the surges above them."""

    loop_kv: float
    exchange_kv: float
    customer_kv: float


@dataclass(frozen=True, kw_only=True)
class Site:
    level: str
    flashes_per_km2: float
    line: Line
    building: Building
    loop: Loop
    references: References

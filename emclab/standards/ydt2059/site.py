"""A line from an exchange to a customer, and the building and wiring around the equipment (clause 4)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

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
        """The point after each section but the last; empty where clause 4 names none."""
        return [_joint(before, after) for before, after in pairwise(self.sections)]

    def beside(self, point: str) -> list[Section]:
        """The sections that meet at a point; none if the line has no such point."""
        if point in "LE":
            return list(self.sections[:1])
        if point in "SA":
            return list(self.sections[-1:])
        pairs = zip(self.joints, pairwise(self.sections), strict=True)
        return [section for joint, pair in pairs if joint == point for section in pair]


def _joint(before: Section, after: Section) -> str:
    if before.is_aerial != after.is_aerial:
        return "C"
    if before.is_aerial:
        return "D" if before.is_shielded != after.is_shielded else ""
    return "P" if before.laying != after.laying else ""


@dataclass(frozen=True, kw_only=True)
class Building:
    length_m: float
    height_m: float
    services: int
    # One of the two.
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
    """U_R of (15)."""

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

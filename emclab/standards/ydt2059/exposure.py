"""The surge that each source of damage is expected to cause at each transition point (clause 6)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum

from emclab.standards.comparisons import at_most
from emclab.standards.ydt2059 import conducted, loops, near_line
from emclab.standards.ydt2059.near_building import LoopInBuilding
from emclab.standards.ydt2059.published import measured_on_mixed_lines
from emclab.standards.ydt2059.site import EXCHANGE_SIDE, IN_BUILDING, POINTS, Line, Section, Site
from emclab.standards.ydt2059.strokes import LEVELS, SUBSEQUENT_FRONT_US

# The standard's mixed line ends in a "short" unshielded drop. The figure is ours.
LONGEST_DROP_KM = 0.1


class Cause(StrEnum):
    S1_CONDUCTED = "s1_conducted"
    S1_INDUCED = "s1_induced"
    S2 = "s2"
    S3 = "s3"
    S4 = "s4"

    @property
    def source(self) -> str:
        return self.value[:2]


@dataclass(frozen=True)
class Surge:
    """Open-circuit voltage and short-circuit current, for one conductor. None: the standard gives none."""

    point: str
    cause: Cause
    basis: str
    ka: float | None = None
    current_wave: str | None = None
    kv: float | None = None
    voltage_wave: str | None = None
    per_year: float | None = None
    # Field data for this kind of line, which a comparison does not go below.
    measured_kv: float = 0
    measured_ka: float = 0


def expected_surges(site: Site) -> list[Surge]:
    return [surge for point in POINTS for surge in _at(site, point)]


def _at(site: Site, point: str) -> Iterator[Surge]:
    sections = site.line.beside(point)
    if sections and point in "ES":
        yield _from_building(site, point, sections[0])
    if point in IN_BUILDING:
        yield from _induced(site, point)
    if sections:
        yield _on_line(site, point, sections)
        yield _near_line(site, point)


def _resistances(line: Line, section: Section) -> tuple[float | None, float | None]:
    if line.shield_bonded and section.is_shielded:
        return section.shield_ohm_per_km, section.conductor_ohm_per_km
    return None, None


def _from_building(site: Site, point: str, section: Section) -> Surge:
    shield, conductor = _resistances(site.line, section)
    ka = conducted.building_strike_ka(
        LEVELS[site.level].first_ka, site.building.services, section.conductors, shield, conductor
    )
    return Surge(point, Cause.S1_CONDUCTED, "(3)" if shield else "(2)", ka, "10/350")


def self_inductance_uh(site: Site) -> float:
    return loops.self_inductance_uh(site.loop.height_m, site.loop.length_m, site.loop.radius_mm / 1000)


def mutual_inductance_uh(site: Site) -> float:
    """To a strike on the building."""
    loop, building = site.loop, site.building
    placed = loop.height_m, loop.length_m, loop.distance_m
    if building.mesh_m:
        return loops.grid_mutual_uh(*placed, loop.roof_distance_m or 0, building.mesh_m, loop.shield_factor)
    share = loops.down_conductor_share(building.down_conductors or 0)
    return loops.down_conductor_mutual_uh(*placed, share, loop.shield_factor)


def loop_in_building(site: Site) -> LoopInBuilding:
    loop, building = site.loop, site.building
    eta = loops.grid_factor(building.mesh_m) if building.mesh_m else 1
    return LoopInBuilding(
        loop.height_m, loop.length_m, building.length_m, building.height_m, eta, loop.shield_factor
    )


def _induced(site: Site, point: str) -> Iterator[Surge]:
    level, own, mutual = LEVELS[site.level], self_inductance_uh(site), mutual_inductance_uh(site)
    basis = "(4), (6), " + ("(A.20)" if site.building.mesh_m else "(A.18)")
    ka = loops.short_current_ka(mutual, own, level.first_ka)
    kv = loops.open_voltage_kv(mutual, level.subsequent_ka, SUBSEQUENT_FRONT_US)
    yield Surge(point, Cause.S1_INDUCED, basis, ka, "10/350", kv, "0.25/2")
    model, kv = loop_in_building(site), near_building_kv(site, level.spl)
    basis = "(4), (6), (A.1)" if is_near_building_capped(site) else "(A.4), (A.7)–(A.17)"
    rate = model.per_year(kv, site.flashes_per_km2)
    yield Surge(point, Cause.S2, basis, kv * model.front_us / own, "10/350", kv, "0.25/2", rate)


def near_building_kv(site: Site, spl: float) -> float:
    """S2's voltage. Annex A's is always above the reference, even in a loop where no stroke induces that."""
    return min(loop_in_building(site).voltage_kv(spl, site.references.loop_kv), worst_near_stroke_kv(site))


def worst_near_stroke_kv(site: Site) -> float:
    """(4) and (A.1) for Table 1's worst stroke, just missing the building, and a loop at the wall."""
    model = loop_in_building(site)
    if not model.building_height_m:
        # With no building, a stroke can come as near as it likes.
        return math.inf
    mutual = loops.near_strike_mutual_uh(
        model.h, model.e, 3 * model.building_height_m, 0, model.eta, model.k_s
    )
    return loops.open_voltage_kv(mutual, LEVELS["I"].subsequent_ka, SUBSEQUENT_FRONT_US)


def is_near_building_capped(site: Site) -> bool:
    return near_building_kv(site, LEVELS[site.level].spl) == worst_near_stroke_kv(site)


def _on_line(site: Site, point: str, sections: list[Section]) -> Surge:
    currents = []
    if point in "LEP":
        currents.append((conducted.far_strike_ka(), "6.3 a)"))
        # A strike is distant only from an exchange whose line leaves it underground.
        sections = [section for section in sections if section.is_aerial]
    for section in sections:
        shield, conductor = _resistances(site.line, section)
        shared = 2 if site.line.shared_poles and section.is_aerial else 1
        given = LEVELS[site.level].first_ka, shared, section.conductors, shield, conductor
        ka = conducted.line_strike_ka(*given, section.cross_section_mm2)
        capped = ka < conducted.line_strike_ka(*given)
        currents.append((ka, "(14)" if shield else "(13)" if capped else "(12)"))
    ka, basis = max(currents)
    return Surge(point, Cause.S3, basis, ka, "10/350")


def shield_ohm(line: Line) -> float:
    return sum(section.length_km * (section.shield_ohm_per_km or 0) for section in line.sections)


def line_class(line: Line) -> str:
    """Gives "buried", "mixed" or "unshielded". One that is neither of Table 5's counts as the worse."""
    if not any(section.is_aerial for section in line.sections):
        return "buried"
    *trunk, last = line.sections
    if not (last.is_aerial and not last.is_shielded and at_most(last.length_km, LONGEST_DROP_KM)):
        trunk.append(last)
    shielded = all(section.is_shielded for section in trunk) and any(section.is_aerial for section in trunk)
    effective = line.shield_bonded and shield_ohm(line) <= near_line.BURIED_OHM
    return "mixed" if shielded and effective else "unshielded"


def shield_factor(line: Line, point: str) -> float:
    if line_class(line) != "mixed":
        return 1.0
    if point in EXCHANGE_SIDE:
        return near_line.sheath_factor(shield_ohm(line))
    return near_line.earth_factor(shield_ohm(line), line.earth_ohm)


def reference_kv(site: Site, point: str) -> float:
    return site.references.exchange_kv if point in EXCHANGE_SIDE else site.references.customer_kv


def _near_line(site: Site, point: str) -> Surge:
    if (kind := line_class(site.line)) == "buried":
        return Surge(point, Cause.S4, "")
    bare_kv = near_line.voltage_kv(LEVELS[site.level].spl, reference_kv(site, point))
    # A shield lowers each surge, and leaves the strikes that cause them as they are (Annex B, note 2).
    rate = sum(
        near_line.per_year(bare_kv, site.flashes_per_km2, section.length_km, section.height_m or 0)
        for section in site.line.sections
        if section.is_aerial
    )
    basis = "(B.2), (B.5)–(B.13)"
    if kind == "unshielded":
        ka = near_line.current_ka(bare_kv, near_line.AERIAL_OHM)
        return Surge(point, Cause.S4, basis, ka, "8/20", bare_kv, "8/20", rate)
    kv = bare_kv * shield_factor(site.line, point)
    ka = near_line.current_ka(
        kv, near_line.TO_SHIELD_OHM if point in EXCHANGE_SIDE else near_line.TO_EARTH_OHM
    )
    measured = measured_on_mixed_lines(point, site.level)
    return Surge(point, Cause.S4, basis, ka, "10/350", kv, "10/700", rate, *measured)

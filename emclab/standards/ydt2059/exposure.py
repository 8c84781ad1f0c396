"""The surge that each source of damage is expected to cause at each transition point (clause 6)."""

import math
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
    """A source of damage. S1 has two, since it both conducts and induces a surge."""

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
    """The open-circuit voltage and short-circuit current of one conductor.

    A value is None where the standard gives none.
    """

    point: str
    cause: Cause
    # The equations or the clause that give it.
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
    """Return the surges at every transition point that the site has (YD/T 2059, clause 6)."""
    surges = []
    for point in POINTS:
        sections = site.line.beside(point)
        if sections and point in "ES":
            surges.append(_s1_conducted_surge(site, point, sections[0]))
        if point in IN_BUILDING:
            surges.append(_s1_induced_surge(site, point))
            surges.append(_s2_surge(site, point))
        if sections:
            surges.append(_s3_surge(site, point, sections))
            surges.append(_s4_surge(site, point))
    return surges


def _resistances_ohm_per_km(line: Line, section: Section) -> tuple[float | None, float | None]:
    """Return the resistances of the shield and a conductor, or two Nones if no shield takes current."""
    if line.shield_bonded and section.is_shielded:
        return section.shield_ohm_per_km, section.conductor_ohm_per_km
    return None, None


def _s1_conducted_surge(site: Site, point: str, section: Section) -> Surge:
    """Return the current that a strike to the building drives into the line (6.1)."""
    shield_ohm_per_km, conductor_ohm_per_km = _resistances_ohm_per_km(site.line, section)
    ka = conducted.building_strike_ka(
        LEVELS[site.level].first_ka,
        site.building.services,
        section.conductors,
        shield_ohm_per_km,
        conductor_ohm_per_km,
    )
    basis = "(3)" if shield_ohm_per_km else "(2)"
    return Surge(point, Cause.S1_CONDUCTED, basis, ka, "10/350")


def self_inductance_uh(site: Site) -> float:
    return loops.self_inductance_uh(site.loop.height_m, site.loop.length_m, site.loop.radius_mm / 1000)


def mutual_inductance_uh(site: Site) -> float:
    """Return the mutual inductance between the loop and a strike to the building.

    In µH. YD/T 2059, equation (A.20) for a grid shield, and (A.18) for down conductors.
    """
    loop, building = site.loop, site.building
    if building.mesh_m:
        roof_m = loop.roof_distance_m or 0
        return loops.grid_mutual_uh(
            loop.height_m, loop.length_m, loop.distance_m, roof_m, building.mesh_m, loop.shield_factor
        )
    share = loops.down_conductor_share(building.down_conductors or 0)
    return loops.down_conductor_mutual_uh(
        loop.height_m, loop.length_m, loop.distance_m, share, loop.shield_factor
    )


def loop_in_building(site: Site) -> LoopInBuilding:
    loop, building = site.loop, site.building
    eta = loops.grid_factor(building.mesh_m) if building.mesh_m else 1
    return LoopInBuilding(
        loop.height_m, loop.length_m, building.length_m, building.height_m, eta, loop.shield_factor
    )


def _s1_induced_surge(site: Site, point: str) -> Surge:
    """Return the surge that a strike to the building induces in the loop (6.2)."""
    level = LEVELS[site.level]
    self_uh = self_inductance_uh(site)
    mutual_uh = mutual_inductance_uh(site)
    ka = loops.short_current_ka(mutual_uh, self_uh, level.first_ka)
    kv = loops.open_voltage_kv(mutual_uh, level.subsequent_ka, SUBSEQUENT_FRONT_US)
    basis = "(4), (6), (A.20)" if site.building.mesh_m else "(4), (6), (A.18)"
    return Surge(point, Cause.S1_INDUCED, basis, ka, "10/350", kv, "0.25/2")


def _s2_surge(site: Site, point: str) -> Surge:
    """Return the surge that strikes near the building induce in the loop (6.2, Annex A)."""
    loop = loop_in_building(site)
    kv = near_building_kv(site, LEVELS[site.level].spl)
    ka = kv * loop.front_us / self_inductance_uh(site)
    per_year = loop.per_year(kv, site.flashes_per_km2)
    basis = "(4), (6), (A.1)" if is_near_building_capped(site) else "(A.4), (A.7)–(A.17)"
    return Surge(point, Cause.S2, basis, ka, "10/350", kv, "0.25/2", per_year)


def near_building_kv(site: Site, spl: float) -> float:
    """Return the voltage of S2 in the loop: that of Annex A, capped by that of the worst stroke.

    In kV. Annex A's voltage is always above the reference, even in a loop where no stroke induces that.
    """
    statistical_kv = loop_in_building(site).voltage_kv(spl, site.references.loop_kv)
    return min(statistical_kv, worst_near_stroke_kv(site))


def worst_near_stroke_kv(site: Site) -> float:
    """Return what Table 1's worst stroke, just missing the building, induces in a loop at the wall.

    In kV. YD/T 2059, equations (4) and (A.1).
    """
    loop = loop_in_building(site)
    if not loop.building_height_m:
        # With no building, a stroke can come as near as it likes.
        return math.inf
    mutual_uh = loops.near_strike_mutual_uh(
        loop.h, loop.e, f=3 * loop.building_height_m, d=0, eta=loop.eta, k_s=loop.k_s
    )
    return loops.open_voltage_kv(mutual_uh, LEVELS["I"].subsequent_ka, SUBSEQUENT_FRONT_US)


def is_near_building_capped(site: Site) -> bool:
    return near_building_kv(site, LEVELS[site.level].spl) == worst_near_stroke_kv(site)


def _s3_surge(site: Site, point: str, sections: list[Section]) -> Surge:
    """Return the highest current that a strike to the line causes at the point (6.3)."""
    currents = []
    if point in "LEP":
        currents.append((conducted.far_strike_ka(), "6.3 a)"))
        # A strike is distant only from an exchange whose line leaves it underground.
        sections = [section for section in sections if section.is_aerial]
    for section in sections:
        currents.append(_struck_section_current(site, section))
    ka, basis = max(currents)
    return Surge(point, Cause.S3, basis, ka, "10/350")


def _struck_section_current(site: Site, section: Section) -> tuple[float, str]:
    """Return the current in one conductor of a struck section, in kA, and the equation that gives it."""
    peak_ka = LEVELS[site.level].first_ka
    services = 2 if site.line.shared_poles and section.is_aerial else 1
    shield_ohm_per_km, conductor_ohm_per_km = _resistances_ohm_per_km(site.line, section)
    ka = conducted.line_strike_ka(
        peak_ka,
        services,
        section.conductors,
        shield_ohm_per_km,
        conductor_ohm_per_km,
        section.cross_section_mm2,
    )
    if shield_ohm_per_km:
        return ka, "(14)"
    uncapped_ka = conducted.line_strike_ka(peak_ka, services, section.conductors)
    if ka < uncapped_ka:
        return ka, "(13)"
    return ka, "(12)"


def shield_ohm(line: Line) -> float:
    """Return the resistance of the whole line's shield, in Ω."""
    return sum(section.length_km * (section.shield_ohm_per_km or 0) for section in line.sections)


def line_class(line: Line) -> str:
    """Return "buried", "mixed" or "unshielded".

    The last two are the lines of YD/T 2059, Table 5. An aerial line that is neither counts as unshielded,
    the worse case.
    """
    if not any(section.is_aerial for section in line.sections):
        return "buried"
    trunk = list(line.sections)
    if _is_short_drop(trunk[-1]):
        trunk.pop()
    is_shielded = all(section.is_shielded for section in trunk)
    has_aerial_cable = any(section.is_aerial for section in trunk)
    is_shield_effective = line.shield_bonded and shield_ohm(line) <= near_line.BURIED_OHM
    if is_shielded and has_aerial_cable and is_shield_effective:
        return "mixed"
    return "unshielded"


def _is_short_drop(section: Section) -> bool:
    return section.is_aerial and not section.is_shielded and at_most(section.length_km, LONGEST_DROP_KM)


def shield_factor(line: Line, point: str) -> float:
    """Return the factor by which the shield lowers S4 at the point (6.4.3). Only a mixed line's is not 1."""
    if line_class(line) != "mixed":
        return 1.0
    if point in EXCHANGE_SIDE:
        return near_line.sheath_factor(shield_ohm(line))
    return near_line.earth_factor(shield_ohm(line), line.earth_ohm)


def reference_kv(site: Site, point: str) -> float:
    return site.references.exchange_kv if point in EXCHANGE_SIDE else site.references.customer_kv


def _s4_surge(site: Site, point: str) -> Surge:
    """Return the surge that strikes near the line induce at the point (6.4, Annex B)."""
    class_of_line = line_class(site.line)
    if class_of_line == "buried":
        return Surge(point, Cause.S4, basis="")
    unshielded_kv = near_line.voltage_kv(LEVELS[site.level].spl, reference_kv(site, point))
    # A shield lowers each surge, and leaves the strikes that cause them as they are (Annex B, note 2).
    per_year = sum(
        near_line.per_year(unshielded_kv, site.flashes_per_km2, section.length_km, section.height_m or 0)
        for section in site.line.sections
        if section.is_aerial
    )
    basis = "(B.2), (B.5)–(B.13)"
    if class_of_line == "unshielded":
        ka = near_line.current_ka(unshielded_kv, near_line.AERIAL_OHM)
        return Surge(point, Cause.S4, basis, ka, "8/20", unshielded_kv, "8/20", per_year)
    kv = unshielded_kv * shield_factor(site.line, point)
    impedance_ohm = near_line.TO_SHIELD_OHM if point in EXCHANGE_SIDE else near_line.TO_EARTH_OHM
    ka = near_line.current_ka(kv, impedance_ohm)
    measured_kv, measured_ka = measured_on_mixed_lines(point, site.level)
    return Surge(point, Cause.S4, basis, ka, "10/350", kv, "10/700", per_year, measured_kv, measured_ka)

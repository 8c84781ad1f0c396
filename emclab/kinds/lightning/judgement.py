"""Judges a study: computes the expected surges, and compares those at the port with what it withstands."""

from collections.abc import Iterator
from dataclasses import asdict, replace

from emclab.kinds.declaration import Judgement
from emclab.kinds.lightning.documents import Study, Tested
from emclab.kinds.lightning.plots import SPLS
from emclab.kinds.lightning.port_levels import PortLevels, port_levels
from emclab.kinds.lightning.reasons import Remark
from emclab.kinds.schema import Json, plain
from emclab.kinds.wording import phrases
from emclab.standards.findings import Deviation, Finding, Note, NoteType, Verdict
from emclab.standards.ydt2059 import exposure, near_line, protection
from emclab.standards.ydt2059.exposure import Cause, Surge
from emclab.standards.ydt2059.site import ENTRANCES, Site


def judge(study: Study, tested: Tested | None = None, modes: int = 1) -> Judgement:
    """Judge whether the port, with any protector, is enough for its site (YD/T 2059, 5.1 and 5.2).

    `tested` is what the port's surge tests show, and `modes` how many operating modes they must cover.
    """
    site = study.site
    surges = exposure.expected_surges(site)
    port_surges = protection.reaching(surges, study.point)
    port = port_levels(study, tested, modes)
    comparisons = [_compare(surge, study, port, study.left_out.sources) for surge in port_surges]

    findings = list(port.findings)
    for comparison in comparisons:
        findings.append(_add_wording_values(comparison, study))
    if study.point in ENTRANCES and not study.sections:
        findings.append(Finding(Verdict.INCOMPLETE, "4", Remark.NO_SECTIONS.value))
    if all(comparison.verdict is Verdict.NOT_APPLICABLE for comparison in comparisons):
        findings.append(Finding(Verdict.INCOMPLETE, "5.1", Remark.NOTHING_JUDGED.value))

    notes = list(port.notes)
    notes += _failures_left_out(study, port, port_surges)
    notes += _site_notes(study, port_surges, comparisons)

    details = {
        "point": study.point,
        "level": study.level,
        "surges": [asdict(surge) | {"cause": surge.cause.value} for surge in surges],
        "sections": plain(study.sections),
        "joints": site.line.joints,
        "line_class": exposure.line_class(site.line),
        "withstand_kv": port.withstand_kv,
        "rated_ka": study.protector.rated_ka,
        "figures": _figures(site),
    }
    return Judgement(findings, notes, details, _plot_data(site, port_surges))


def _compare(surge: Surge, study: Study, port: PortLevels, left_out: list[str]) -> Finding:
    protector = None
    if study.protector.place:
        protector = protection.Protector(
            at_port=study.protector.place == "port",
            rated_ka=study.protector.rated_ka,
            limiting_kv=study.protector.limiting.by_wave,
        )
    return protection.compare(surge, port.withstand_kv, protector, left_out, port.misses)


def _failures_left_out(study: Study, port: PortLevels, port_surges: list[Surge]) -> Iterator[Deviation]:
    """Yield a deviation for each surge that would fail the study if it were not left out."""
    for surge in port_surges:
        if surge.cause.source not in study.left_out.sources:
            continue
        if _compare(surge, study, port, left_out=[]).verdict is Verdict.FAIL:
            values = {"cause": surge.cause.value, "point": surge.point, "assessment": study.left_out.reason}
            yield Deviation("5.1", Remark.FAILURE_LEFT_OUT.value, values)


def _add_wording_values(finding: Finding, study: Study) -> Finding:
    """Return the finding with the further values that its sentence needs.

    The code is what decided, but the sentence says what the port can do, and then what the protector adds.
    """
    values = dict(finding.values)
    if values["cover"]:
        values["port"] = phrases(" ", [{"code": values["need"]}])
    if values["need"] == protection.Need.LEFT_OUT:
        values["assessment"] = study.left_out.reason
    return replace(finding, values=values)


def _figures(site: Site) -> Json:
    loop = exposure.loop_in_building(site)
    figures: Json = {
        "self_uh": exposure.self_inductance_uh(site),
        "mutual_uh": exposure.mutual_inductance_uh(site),
        "eta": loop.eta,
        "nearest_m": loop.nearest_m,
        "shield_ohm": None,
        "eta_s": None,
        "eta_e": None,
    }
    if exposure.line_class(site.line) == "mixed":
        figures["shield_ohm"] = exposure.shield_ohm(site.line)
        figures["eta_s"] = exposure.shield_factor(site.line, "E")
        figures["eta_e"] = exposure.shield_factor(site.line, "S")
    return figures


def _site_notes(study: Study, port_surges: list[Surge], comparisons: list[Finding]) -> Iterator[Note]:
    site = study.site
    line = site.line
    line_class = exposure.line_class(line)
    is_shielded = any(section.is_shielded for section in line.sections)
    drop_values = {"drop_m": round(exposure.LONGEST_DROP_KM * 1000)}
    yield Note(NoteType.INTERPRETATION, "A.2", Remark.METHOD.value)
    for name, used_kv in study.raised_references_kv.items():
        values = {"reference": name, "given_kv": plain(getattr(study.references, name)), "used_kv": used_kv}
        yield Note(NoteType.INTERPRETATION, "6.4.1", Remark.REFERENCE_RAISED.value, values)
    # The worst stroke's voltage is computed with no such approximation.
    if exposure.is_near_building_capped(site):
        yield Note(NoteType.INTERPRETATION, "A.2", Remark.WORST_STROKE.value)
    elif not exposure.loop_in_building(site).is_far and not study.left_out.s2:
        yield Deviation("A.2", Remark.LONG_LOOP.value)
    if is_shielded and not line.shield_bonded:
        yield Note(NoteType.RECORD, "6.1", Remark.UNBONDED.value)
    if is_shielded and line_class == "unshielded":
        yield Note(NoteType.INTERPRETATION, "6.4", Remark.AS_UNSHIELDED.value, drop_values)
    if line_class == "mixed":
        yield Note(NoteType.INTERPRETATION, "6.4", Remark.AS_MIXED.value, drop_values)
    if any(_is_measured_higher(surge) for surge in port_surges):
        yield Note(NoteType.INTERPRETATION, "6.4.3", Remark.MEASURED_HIGHER.value)
    if any(finding.code == protection.Cover.SUFFICES for finding in comparisons):
        yield Note(NoteType.RECORD, "5.2", Remark.RATINGS_ONLY.value)


def _is_measured_higher(surge: Surge) -> bool:
    return surge.measured_kv > (surge.kv or 0) or surge.measured_ka > (surge.ka or 0)


def _plot_data(site: Site, port_surges: list[Surge]) -> Json:
    """Return a curve of voltage over SPL for each surge that is statistical: S2 and S4."""
    curves = []
    for surge in port_surges:
        if surge.per_year is None:
            continue
        curves.append(
            {
                "cause": surge.cause.value,
                "wave": surge.voltage_wave,
                "spl": SPLS,
                "kv": [_voltage_at_spl_kv(site, surge, spl) for spl in SPLS],
                "chosen_kv": surge.kv,
            }
        )
    return {"curves": curves}


def _voltage_at_spl_kv(site: Site, surge: Surge, spl: float) -> float:
    if surge.cause is Cause.S2:
        return exposure.near_building_kv(site, spl)
    shield_factor = exposure.shield_factor(site.line, surge.point)
    return near_line.voltage_kv(spl, exposure.reference_kv(site, surge.point), shield_factor)

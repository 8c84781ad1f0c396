"""From a study, through the expected surges, to a judgement."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from functools import partial

from emclab.kinds.declaration import Judgement
from emclab.kinds.lightning.documents import Study, Tested
from emclab.kinds.lightning.plots import SPLS
from emclab.kinds.lightning.port_levels import port_levels
from emclab.kinds.lightning.reasons import Remark
from emclab.kinds.schema import Json, plain
from emclab.kinds.wording import phrases
from emclab.standards.findings import Deviation, Finding, Note, NoteType, Verdict
from emclab.standards.ydt2059 import exposure, near_line, protection
from emclab.standards.ydt2059.exposure import Cause, Surge
from emclab.standards.ydt2059.site import ENTRANCES, Site


def judge(study: Study, tested: Tested | None = None, modes: int = 1) -> Judgement:
    site = study.site
    surges = exposure.expected_surges(site)
    port = port_levels(study, tested, modes)
    findings, notes = port.findings, port.notes
    rated = study.protector
    protector = rated.place and protection.Protector(
        rated.place == "port", rated.rated_ka, rated.limiting.by_wave
    )
    at_port = protection.reaching(surges, study.point)
    compared = []
    for surge in at_port:
        compare = partial(protection.compare, surge, port.withstand_kv, protector or None, misses=port.misses)
        compared.append(compare(study.left_out.sources))
        if surge.cause.source in study.left_out.sources and compare(()).verdict is Verdict.FAIL:
            values = {"cause": surge.cause.value, "point": surge.point, "assessment": study.left_out.reason}
            notes.append(Deviation("5.1", Remark.FAILURE_LEFT_OUT.value, values))
    findings += [_for_wording(finding, study) for finding in compared]
    if study.point in ENTRANCES and not study.sections:
        findings.append(Finding(Verdict.INCOMPLETE, "4", Remark.NO_SECTIONS.value))
    if all(finding.verdict is Verdict.NOT_APPLICABLE for finding in compared):
        findings.append(Finding(Verdict.INCOMPLETE, "5.1", Remark.NOTHING_JUDGED.value))
    details = {
        "point": study.point,
        "level": study.level,
        "surges": [asdict(surge) | {"cause": surge.cause.value} for surge in surges],
        "sections": plain(study.sections),
        "joints": site.line.joints,
        "line_class": exposure.line_class(site.line),
        "withstand_kv": port.withstand_kv,
        "rated_ka": rated.rated_ka,
        "figures": _figures(site),
    }
    notes += _site_notes(study, at_port, compared)
    return Judgement(findings, notes, details, _plot(site, at_port))


def _for_wording(finding: Finding, study: Study) -> Finding:
    """The code is what decided; the sentence says what the port can do, and then what the protector adds."""
    values = dict(finding.values)
    if values["cover"]:
        values["port"] = phrases(" ", [{"code": values["need"]}])
    if values["need"] == protection.Need.LEFT_OUT:
        values["assessment"] = study.left_out.reason
    return replace(finding, values=values)


def _figures(site: Site) -> Json:
    model, mixed = exposure.loop_in_building(site), exposure.line_class(site.line) == "mixed"
    return {
        "self_uh": exposure.self_inductance_uh(site),
        "mutual_uh": exposure.mutual_inductance_uh(site),
        "eta": model.eta,
        "nearest_m": model.nearest_m,
        "shield_ohm": exposure.shield_ohm(site.line) if mixed else None,
        "eta_s": exposure.shield_factor(site.line, "E") if mixed else None,
        "eta_e": exposure.shield_factor(site.line, "S") if mixed else None,
    }


def _site_notes(study: Study, at_port: list[Surge], compared: list[Finding]) -> Iterator[Note]:
    site = study.site
    line, line_class = site.line, exposure.line_class(site.line)
    is_shielded = any(section.is_shielded for section in line.sections)
    drop = {"drop_m": round(exposure.LONGEST_DROP_KM * 1000)}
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
        yield Note(NoteType.INTERPRETATION, "6.4", Remark.AS_UNSHIELDED.value, drop)
    if line_class == "mixed":
        yield Note(NoteType.INTERPRETATION, "6.4", Remark.AS_MIXED.value, drop)
    if any(surge.measured_kv > (surge.kv or 0) or surge.measured_ka > (surge.ka or 0) for surge in at_port):
        yield Note(NoteType.INTERPRETATION, "6.4.3", Remark.MEASURED_HIGHER.value)
    if any(finding.code == protection.Cover.SUFFICES for finding in compared):
        yield Note(NoteType.RECORD, "5.2", Remark.RATINGS_ONLY.value)


def _plot(site: Site, at_port: list[Surge]) -> Json:
    def kv(surge: Surge, spl: float) -> float:
        if surge.cause is Cause.S2:
            return exposure.near_building_kv(site, spl)
        factor = exposure.shield_factor(site.line, surge.point)
        return near_line.voltage_kv(spl, exposure.reference_kv(site, surge.point), factor)

    return {
        "curves": [
            {
                "cause": surge.cause.value,
                "wave": surge.voltage_wave,
                "spl": SPLS,
                "kv": [kv(surge, spl) for spl in SPLS],
                "chosen_kv": surge.kv,
            }
            for surge in at_port
            if surge.per_year is not None
        ]
    }

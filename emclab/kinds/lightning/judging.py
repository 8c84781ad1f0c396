"""From a study, through the expected surges, to a judgement."""

from collections.abc import Iterator
from dataclasses import asdict, replace

from emclab.kinds.declaration import Judgement
from emclab.kinds.lightning.documents import Study, Tested
from emclab.kinds.lightning.plots import SPLS
from emclab.kinds.lightning.reasons import Remark
from emclab.kinds.schema import Json, plain
from emclab.kinds.wording import phrases
from emclab.standards.comparing import at_least
from emclab.standards.findings import Finding, Note, NoteType, Verdict
from emclab.standards.ydt2059 import exposure, near_line, protection
from emclab.standards.ydt2059.exposure import Cause, Surge
from emclab.standards.ydt2059.site import ENTRANCES, Site


def judge(study: Study, tested: Tested | None = None, modes: int = 1) -> Judgement:
    site = study.site
    surges = exposure.expected_surges(site)
    withstand, findings, notes = _withstand(study, tested, modes)
    rated = study.protector
    protector = rated.place and protection.Protector(
        rated.place == "port", rated.rated_ka, rated.limiting.by_wave
    )
    at_port = protection.reaching(surges, study.point)
    compared = [
        protection.compare(one, withstand, protector or None, study.left_out.sources) for one in at_port
    ]
    findings += [_for_wording(finding, study) for finding in compared]
    if study.point in ENTRANCES and not study.sections:
        findings.append(Finding(Verdict.INCOMPLETE, "4", Remark.NO_SECTIONS.value))
    if all(finding.verdict is Verdict.NOT_APPLICABLE for finding in compared):
        findings.append(Finding(Verdict.INCOMPLETE, "5.1", Remark.NOTHING_JUDGED.value))
    details = {
        "point": study.point,
        "level": study.level,
        "surges": [asdict(one) | {"cause": one.cause.value} for one in surges],
        "sections": plain(study.sections),
        "joints": site.line.joints,
        "line_class": exposure.line_class(site.line),
        "withstand_kv": withstand,
        "rated_ka": rated.rated_ka,
        "figures": _figures(site),
    }
    notes += _notes(site, at_port, compared)
    return Judgement(findings, notes, details, _plot(site, at_port))


def _withstand(
    study: Study, tested: Tested | None, modes: int
) -> tuple[dict[str, float], list[Finding], list[Note]]:
    """For each wave shape, the higher of what is tested and what is stated, unless a test refutes that."""
    stated = study.stated.by_wave
    shown: dict[str, float] = {}
    findings, notes = [], []
    if tested:
        wave, values = tested.waveform, plain(tested)
        if tested.missed_kv is not None and wave in stated and at_least(stated[wave], tested.missed_kv):
            refuted = values | {"stated_kv": stated.pop(wave)}
            findings.append(Finding(Verdict.INCONCLUSIVE, "5.1", Remark.REFUTED.value, refuted))
        if tested.withstood_kv and tested.tests >= modes:
            shown[wave] = tested.withstood_kv
            notes.append(Note(NoteType.RECORD, "5.1", Remark.TESTED.value, values))
        else:
            notes.append(Note(NoteType.WARNING, "5.1", Remark.NOT_SHOWN.value))
    for name, kv in stated.items():
        if kv > shown.get(name, 0):
            shown[name] = kv
            notes.append(
                Note(NoteType.RECORD, "5.1", Remark.STATED.value, {"stated_kv": kv, "waveform": name})
            )
    return shown, findings, notes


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


def _notes(site: Site, at_port: list[Surge], compared: list[Finding]) -> Iterator[Note]:
    line, kind = site.line, exposure.line_class(site.line)
    shielded = any(section.is_shielded for section in line.sections)
    measured = any(one.measured_kv > (one.kv or 0) or one.measured_ka > (one.ka or 0) for one in at_port)
    protected = any(finding.code == protection.Cover.SUFFICES for finding in compared)
    for holds, type_, clause, remark in [
        (True, NoteType.INTERPRETATION, "A.2", Remark.METHOD),
        (not exposure.loop_in_building(site).is_far, NoteType.WARNING, "A.2", Remark.LONG_LOOP),
        (shielded and not line.shield_bonded, NoteType.WARNING, "6.1", Remark.UNBONDED),
        (shielded and kind == "unshielded", NoteType.INTERPRETATION, "6.4", Remark.AS_UNSHIELDED),
        (kind == "mixed", NoteType.INTERPRETATION, "6.4", Remark.AS_MIXED),
        (measured, NoteType.INTERPRETATION, "6.4.3", Remark.MEASURED_HIGHER),
        (protected, NoteType.RECORD, "5.2", Remark.RATINGS_ONLY),
    ]:
        if holds:
            yield Note(type_, clause, remark.value, {"drop_m": round(exposure.LONGEST_DROP_KM * 1000)})


def _plot(site: Site, at_port: list[Surge]) -> Json:
    def kv(surge: Surge, spl: float) -> float:
        if surge.cause is Cause.S2:
            return exposure.loop_in_building(site).voltage_kv(spl, site.references.loop_kv)
        factor = exposure.shield_factor(site.line, surge.point)
        return near_line.voltage_kv(spl, exposure.reference_kv(site, surge.point), factor)

    return {
        "curves": [
            {
                "cause": one.cause.value,
                "wave": one.voltage_wave,
                "spl": SPLS,
                "kv": [kv(one, spl) for spl in SPLS],
                "chosen_kv": one.kv,
            }
            for one in at_port
            if one.per_year is not None
        ]
    }

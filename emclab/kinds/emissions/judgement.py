"""From an emission document and its files, through the rules of clause 5, to a judgement."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from decimal import Decimal
from typing import TypeVar

from emclab.kinds.declaration import Files, Further, Judgement
from emclab.kinds.emissions.documents import ConductedDocument, EmissionDocument, RadiatedDocument
from emclab.kinds.emissions.final_readings import final_readings, unjudged
from emclab.kinds.emissions.plot import limit_line, plot_data
from emclab.kinds.emissions.row_verdicts import open_peaks, row_data
from emclab.kinds.emissions.scan_files import Loaded, load
from emclab.kinds.emissions.terms import for_wording
from emclab.kinds.schema import Json
from emclab.standards.decision import Allowance, DecisionRule, allowance
from emclab.standards.findings import Finding, Note, NoteType, Verdict
from emclab.standards.rounding import round_db
from emclab.standards.ydt983.emissions.assessment import Achieved, Assessment, assess
from emclab.standards.ydt983.emissions.frequencies import mhz
from emclab.standards.ydt983.emissions.limits import CONDUCTED_LIMITS, RADIATED_LIMITS, Detector, LimitSet
from emclab.standards.ydt983.emissions.measurements import UNNAMED, EmissionTest, Place
from emclab.standards.ydt983.emissions.other_limits import assess_against
from emclab.standards.ydt983.emissions.points import Emission
from emclab.standards.ydt983.emissions.record import highest_levels

Said = TypeVar("Said", Finding, Note)


def validate_files(document: EmissionDocument, files: Files, added_db: float = 0.0) -> Loaded:
    return load(document, files, _limits_by_class(document)[document.emission_class], added_db)


def judge(document: EmissionDocument, files: Files) -> Judgement:
    stated = {
        name: _optional(getattr(document, name)) for name in ("u_lab_db", "u_cispr_db", "guard_band_db")
    }
    known = allowance(DecisionRule(document.decision_rule), **stated)
    applied = known or Allowance()
    loaded = validate_files(document, files, applied.added_to_level_db)
    test = replace(_emission_test(document, loaded), guard_band_db=applied.taken_off_limit_db)
    assessment = assess(test)
    clause = test.tabled_limits.clause
    # These hold against any limits.
    doubts = _each_once(sorted(loaded.findings, key=repr))
    notes = [*sorted(loaded.notes, key=repr), *assessment.notes]
    if known is None and not test.signal_port:
        doubts.append(Finding(Verdict.INCOMPLETE, clause, "needs_uncertainty"))
    elif known and (document.u_lab_db is not None or document.decision_rule != "simple"):
        notes.append(Note(NoteType.RECORD, clause, document.decision_rule, stated | asdict(known)))

    def with_reading(values: Json) -> Json:
        if "level_db" not in values:
            return values
        uncertainty_db, factor_db = round_db(applied.added_to_level_db), values["factor_db"]
        reading_db = None if factor_db is None else round_db(values["level_db"] - factor_db - uncertainty_db)
        return values | {"reading_db": reading_db, "uncertainty_db": uncertainty_db or None}

    def worded(found: Assessment) -> list[Finding]:
        findings = sorted(
            [*found.findings, *doubts], key=lambda finding: list(Verdict).index(finding.verdict)
        )
        return [replace(finding, values=with_reading(for_wording(finding.values))) for finding in findings]

    def listed(emissions: Iterable[Emission]) -> list[Json]:
        unit = test.tabled_limits.unit
        return [with_reading({"verdict": e.verdict.value, **e.values(unit)}) for e in emissions]

    further, further_lines, judged = [], [], [(test, assessment)]
    for wanted in [] if test.signal_port else document.limit_sets:
        other, found = assess_against(test, assessment, wanted.limit_set, _places(document, wanted.name))
        judged.append((other, found))
        values = {
            "name": wanted.name,
            "version": wanted.version,
            "source": wanted.source,
            "start_mhz": mhz(other.limits.band_hz[0]),
            "stop_mhz": mhz(other.limits.band_hz[1]),
            "worst_emissions": listed(found.worst),
            "recorded_emissions": listed(found.recorded),
        }
        further.append(Further("limit_set", worded(found), values))
        further_lines += [limit_line(limit) | {"name": wanted.name} for limit in other.limits.limits]
        said = [(note.code, note.values) for note in notes]
        notes += [note for note in found.notes if (note.code, note.values) not in said]
    if further:
        notes.append(Note(NoteType.INTERPRETATION, clause, "ours_limit_sets"))

    worst, recorded = listed(assessment.worst), listed(assessment.recorded)
    if test.signal_port:
        worst = recorded = list(map(with_reading, _highest_without_limit(test)))
    details = {
        "worst_emissions": worst,
        "recorded_emissions": recorded,
        "final_readings": list(map(with_reading, final_readings(test, assessment))),
        "achieved_class": _achieved_class(assessment, doubts),
    }
    return Judgement(
        worded(assessment),
        [replace(note, values=for_wording(note.values)) for note in _each_once(notes)],
        details,
        plot_data(test, assessment)
        | row_data(document, test, assessment)
        | {"open_peaks": open_peaks(judged), "further_limits": further_lines},
        further,
    )


def _each_once(said: Iterable[Said]) -> list[Said]:
    """Rows that share a file, or an ambient, share what is said of it."""
    return list({repr(item): item for item in said}.values())


def _achieved_class(assessment: Assessment, doubts: Sequence[Finding]) -> str | None:
    if assessment.achieved is None:
        return None
    # What keeps the test from passing keeps it from showing any class.
    if doubts and assessment.achieved is not Achieved.NEITHER:
        return Achieved.UNDECIDED.value
    return assessment.achieved.value


def _places(document: EmissionDocument, limit_set: str | None) -> list[Place]:
    return [
        Place(row.sample or UNNAMED, row.line, _hz(row.frequency_mhz), Detector(row.limit))
        for row in document.must_remeasure
        if row.limit_set == limit_set
    ]


def _limits_by_class(document: EmissionDocument) -> Mapping[str, LimitSet]:
    return RADIATED_LIMITS if isinstance(document, RadiatedDocument) else CONDUCTED_LIMITS


def _emission_test(document: EmissionDocument, loaded: Loaded) -> EmissionTest:
    test = EmissionTest(
        limits_by_class=_limits_by_class(document),
        emission_class=document.emission_class,
        lines=document.lines,
        samples=document.sample_names,
        readings=loaded.readings,
        scans=loaded.scans,
        quiet_site=document.quiet_site,
        band_searched=document.band_searched,
        series_production=document.series_production,
        signal_port=isinstance(document, ConductedDocument) and document.signal_port,
        must_remeasure=_places(document, None),
    )
    if not isinstance(document, RadiatedDocument):
        return test
    return replace(
        test,
        distance_m=float(document.distance_m),
        interpolate_hz=[(_hz(start), _hz(stop)) for start, stop in document.interpolate_mhz],
        site_validated_at_m=_optional(document.site_validated_at_m),
        site_check_failed=document.site_check_failed,
        user_premises=document.user_premises,
    )


def _hz(frequency_mhz: Decimal) -> float:
    return float(frequency_mhz * 1_000_000)


def _optional(value: Decimal | None) -> float | None:
    return None if value is None else float(value)


def _highest_without_limit(test: EmissionTest) -> list[Json]:
    verdict = {"verdict": Verdict.NOT_APPLICABLE.value}
    return [unjudged(reading, test.tabled_limits.unit) | verdict for reading in highest_levels(test)]

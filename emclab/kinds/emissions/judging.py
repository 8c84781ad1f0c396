"""From an emission document and its files, through the rules of clause 5, to a judgement."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from decimal import Decimal

from emclab.kinds.declaration import Files, Further, Judgement
from emclab.kinds.emissions.documents import ConductedDocument, EmissionDocument, RadiatedDocument
from emclab.kinds.emissions.plot import limit_line, plot_data
from emclab.kinds.emissions.row_verdicts import row_data
from emclab.kinds.emissions.scan_files import Loaded, load
from emclab.kinds.emissions.terms import for_wording
from emclab.kinds.schema import Json
from emclab.standards.decision import Allowance, DecisionRule, allowance
from emclab.standards.findings import Finding, Note, NoteType, Verdict
from emclab.standards.rounding import round_db
from emclab.standards.ydt983.emissions.assessment import Assessment, assess
from emclab.standards.ydt983.emissions.frequencies import mhz
from emclab.standards.ydt983.emissions.limits import CONDUCTED_LIMITS, RADIATED_LIMITS, LimitSet
from emclab.standards.ydt983.emissions.measurements import EmissionTest, Reading
from emclab.standards.ydt983.emissions.other_limits import assess_against
from emclab.standards.ydt983.emissions.points import Emission
from emclab.standards.ydt983.emissions.record import highest_levels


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
    clause, unknown = test.tabled_limits.clause, []
    # Rows that share a file, or an ambient, share its warnings.
    notes = {repr(note): note for note in [*sorted(loaded.notes, key=repr), *assessment.notes]}
    if known is None and not test.signal_port:
        unknown.append(Finding(Verdict.INCOMPLETE, clause, "needs_uncertainty"))
    elif known and (document.u_lab_db is not None or document.decision_rule != "simple"):
        notes["rule"] = Note(NoteType.RECORD, clause, document.decision_rule, stated | asdict(known))

    def with_reading(values: Json) -> Json:
        if "level_db" not in values:
            return values
        uncertainty_db, factor_db = round_db(applied.added_to_level_db), values["factor_db"]
        reading_db = None if factor_db is None else round_db(values["level_db"] - factor_db - uncertainty_db)
        return values | {"reading_db": reading_db, "uncertainty_db": uncertainty_db or None}

    def worded(found: Assessment) -> list[Finding]:
        return [
            replace(one, values=with_reading(for_wording(one.values))) for one in [*found.findings, *unknown]
        ]

    further, further_lines = [], []
    for wanted in [] if test.signal_port else document.limit_sets:
        other, found = assess_against(test, assessment, wanted.limit_set)
        span = dict(zip(("start_mhz", "stop_mhz"), map(mhz, other.limits.band_hz), strict=True))
        values = {"name": wanted.name, "version": wanted.version, "source": wanted.source, **span}
        worst = list(map(with_reading, _details(other, found)["worst_emissions"]))
        further.append(Further("limit_set", worded(found), values | {"worst_emissions": worst}))
        further_lines += [limit_line(limit) | {"name": wanted.name} for limit in other.limits.limits]
    if further:
        notes["further"] = Note(NoteType.INTERPRETATION, clause, "ours_limit_sets")
    details = _details(test, assessment)
    for name in ("worst_emissions", "recorded_emissions"):
        details[name] = list(map(with_reading, details[name]))
    return Judgement(
        worded(assessment),
        [replace(note, values=for_wording(note.values)) for note in notes.values()],
        details,
        plot_data(test, assessment)
        | row_data(document, test, assessment)
        | {"further_limits": further_lines},
        further,
    )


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
    )
    if not isinstance(document, RadiatedDocument):
        return test
    return replace(
        test,
        distance_m=float(document.distance_m),
        interpolate_hz=[(_hz(start), _hz(stop)) for start, stop in document.interpolate_mhz],
        site_validated_at_m=_optional(document.site_validated_at_m),
        user_premises=document.user_premises,
    )


def _hz(frequency_mhz: Decimal) -> float:
    return float(frequency_mhz * 1_000_000)


def _optional(value: Decimal | None) -> float | None:
    return None if value is None else float(value)


def _details(test: EmissionTest, assessment: Assessment) -> Json:
    unit = test.tabled_limits.unit

    def rows(emissions: Sequence[Emission]) -> list[Json]:
        return [{"verdict": emission.verdict.value, **emission.values(unit)} for emission in emissions]

    if test.signal_port:
        highest = [_unjudged(reading, unit) for reading in highest_levels(test)]
        return {"worst_emissions": highest, "recorded_emissions": highest, "achieved_class": None}
    return {
        "worst_emissions": rows(assessment.worst),
        "recorded_emissions": rows(assessment.recorded),
        "achieved_class": assessment.achieved and assessment.achieved.value,
    }


def _unjudged(reading: Reading, unit: str) -> Json:
    return {
        "verdict": Verdict.NOT_APPLICABLE.value,
        "sample": reading.sample or None,
        "line": reading.line,
        "frequency_mhz": mhz(reading.frequency_hz),
        "detector": reading.detector.value,
        "level_db": round_db(reading.level_db),
        "unit": unit,
        "interpolated": False,
        **dict.fromkeys(("limit", "limit_db", "margin_db", "ambient_db", "factor_db")),
    }

"""From an emission document and its files, through the rules of clause 5, to a judgement."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

from emclab.kinds.declaration import Files, Judgement
from emclab.kinds.emissions.documents import ConductedDocument, EmissionDocument, RadiatedDocument
from emclab.kinds.emissions.plot import plot_data
from emclab.kinds.emissions.scan_files import Loaded, load_scans
from emclab.kinds.emissions.terms import for_wording
from emclab.kinds.schema import Json
from emclab.standards.findings import Note, Verdict
from emclab.standards.rounding import round_db
from emclab.standards.ydt983.emissions.assessment import Assessment, assess
from emclab.standards.ydt983.emissions.frequencies import mhz
from emclab.standards.ydt983.emissions.limits import CONDUCTED_LIMITS, RADIATED_LIMITS, Detector, LimitSet
from emclab.standards.ydt983.emissions.measurements import EmissionTest, Reading
from emclab.standards.ydt983.emissions.points import Emission
from emclab.standards.ydt983.emissions.record import highest_levels


def validate_files(document: EmissionDocument, files: Files) -> Loaded:
    return load_scans(document, files, _limits_by_class(document)[document.emission_class])


def judge(document: EmissionDocument, files: Files) -> Judgement:
    loaded = validate_files(document, files)
    test = _emission_test(document, loaded)
    assessment = assess(test)
    # Rows that share a file, or an ambient, share its warnings.
    notes: dict[str, Note] = {
        repr(note): note for note in [*sorted(loaded.notes, key=repr), *assessment.notes]
    }
    return Judgement(
        [replace(finding, values=for_wording(finding.values)) for finding in assessment.findings],
        [replace(note, values=for_wording(note.values)) for note in notes.values()],
        _details(test, assessment),
        plot_data(test, assessment),
    )


def _limits_by_class(document: EmissionDocument) -> Mapping[str, LimitSet]:
    return RADIATED_LIMITS if isinstance(document, RadiatedDocument) else CONDUCTED_LIMITS


def _emission_test(document: EmissionDocument, loaded: Loaded) -> EmissionTest:
    samples = document.sample_names
    typed = [
        Reading(
            row.line,
            _hz(row.frequency_mhz),
            Detector(row.detector),
            float(row.level_db),
            _optional(row.ambient_db),
            row.sample or samples[0],
        )
        for row in document.readings
    ]
    test = EmissionTest(
        limits_by_class=_limits_by_class(document),
        emission_class=document.emission_class,
        lines=document.lines,
        samples=samples,
        readings=typed + loaded.readings,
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
        **dict.fromkeys(("limit", "limit_db", "margin_db", "ambient_db")),
    }

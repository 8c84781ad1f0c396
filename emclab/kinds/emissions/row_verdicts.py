"""What the assessment made of each typed reading, and which finals it still asks for."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from enum import StrEnum

from emclab.kinds.emissions.documents import EmissionDocument
from emclab.kinds.schema import Json
from emclab.standards.findings import Verdict, overall
from emclab.standards.rounding import round_db
from emclab.standards.ydt983.emissions.assessment import Assessment
from emclab.standards.ydt983.emissions.bandwidths import Bandwidth
from emclab.standards.ydt983.emissions.codes import Reason
from emclab.standards.ydt983.emissions.frequencies import mhz
from emclab.standards.ydt983.emissions.measurements import EmissionTest, Place, Reading
from emclab.standards.ydt983.emissions.points import Emission, Point
from emclab.standards.ydt983.emissions.retests import not_remeasured

_NUMBER_FIELDS = ("frequency_mhz", "reading_db", "level_db", "ambient_db")
_TEXT_FIELDS = ("sample", "line", "detector", "antenna")
# An emission with one of these reasons still needs a final reading.
_OPEN_REASONS = (
    Reason.NEEDS_FINAL,
    Reason.NEEDS_HIGHER_DETECTOR,
    Reason.LOWER_DETECTOR_OVER,
    Reason.NEEDS_BANDWIDTH,
    Reason.NARROW_READING,
    Reason.WIDE_POINT,
    Reason.BATCH_NEEDS_FINAL,
    Reason.BATCH_NEEDS_BANDWIDTH,
    Reason.BATCH_SAMPLE_MISSING,
)


class Unjudged(StrEnum):
    """Why a reading has no verdict of its own."""

    OUT_OF_BAND = "out_of_band"
    IN_BATCH = "in_batch"
    REPLACED = "replaced"


def row_name(row: Json) -> str:
    """Return the key under which a typed row's result is filed.

    It is made of the row's contents, not its position, so that no result can land beside another row.
    """
    parts = [_number_text(row.get(name)) for name in _NUMBER_FIELDS]
    # A row with no bandwidth keeps the name under which version 0.1.0 filed it.
    if row.get("bandwidth_khz") is not None:
        parts.append(_number_text(row["bandwidth_khz"]))
    parts += [row.get(name) or "" for name in _TEXT_FIELDS]
    return repr(parts)


def _number_text(number: Decimal | float | str | None) -> str:
    if number is None:
        return ""
    return f"{Decimal(str(number)).normalize():f}"


def verdicts_by_row(document: EmissionDocument, test: EmissionTest, assessment: Assessment) -> Json:
    """Return the judged level, limit and verdict of each typed reading, under its `row_name`."""
    emission_by_point = {emission.point: emission for emission in assessment.emissions}
    verdicts = {}
    # The typed readings come first, and those from files of finals after them.
    for row, reading in zip(document.readings, test.readings, strict=False):
        verdict = _verdict_of(reading, test, assessment, emission_by_point)
        verdicts[row_name(row.model_dump())] = {"level_db": round_db(reading.level_db), **verdict}
    return verdicts


def _verdict_of(
    reading: Reading, test: EmissionTest, assessment: Assessment, emission_by_point: Mapping[Point, Emission]
) -> Json:
    """Return the reading's limit, verdict and reason code, or the code that says why it has no verdict."""
    if not test.tabled_limits.covers(reading.frequency_hz):
        return {"code": Unjudged.OUT_OF_BAND.value}
    if test.signal_port:
        return {"verdict": Verdict.NOT_APPLICABLE.value, "code": Reason.SIGNAL_PORT.value}

    # The reading has one point for each limit.
    points = []
    for channel in assessment.channels:
        if channel.sample == reading.sample and channel.line == reading.line:
            points.append(channel.point_of(reading))
    if test.batch_size > 1:
        return _nearest_limit(points) | {"code": Unjudged.IN_BATCH.value}

    emissions = [emission_by_point[point] for point in points if point in emission_by_point]
    if not emissions:
        if points[0].bandwidth is Bandwidth.NARROW:
            return _nearest_limit(points) | {"code": Reason.NARROW_READING.value}
        return _nearest_limit(points) | {"code": Unjudged.REPLACED.value}

    verdict = overall(emission.verdict for emission in emissions)
    candidates = [emission for emission in emissions if emission.verdict is verdict]
    deciding_emission = min(candidates, key=lambda emission: (emission.superseded, emission.order))
    limit_values = _nearest_limit([deciding_emission.point]) or _nearest_limit(points)
    return {
        **limit_values,
        "verdict": verdict.value,
        "code": deciding_emission.reason.value,
        "needs": deciding_emission.point.limit.value,
    }


def _nearest_limit(points: Sequence[Point]) -> Json:
    """Return the limit nearest to the reading's own detector, and the margin to it, in dB.

    A margin to the limit of a higher detector means nothing, so the result is empty if there is no other.
    """
    comparable_points = [point for point in points if point.detector.rank >= point.limit.rank]
    if not comparable_points:
        return {}
    point = max(comparable_points, key=lambda point: point.limit.rank)
    return {"limit": point.limit.value, "limit_db": point.limit_db, "margin_db": point.margin_db}


def open_peaks(assessed_tests: Sequence[tuple[EmissionTest, Assessment]]) -> list[Json]:
    """Return the final readings that the standard's limits, or any further ones, still ask for."""
    places = set()
    for test, assessment in assessed_tests:
        places.update(not_remeasured(test))
        for emission in assessment.emissions:
            if emission.reason in _OPEN_REASONS:
                point = emission.point
                for sample in emission.details.get("samples", [point.sample]):
                    places.add(Place(sample, point.line, point.frequency_hz, point.limit))
    return [
        {
            "sample": place.sample,
            "line": place.line,
            "frequency_mhz": mhz(place.frequency_hz),
            "detector": place.limit.value,
        }
        for place in sorted(places, key=_place_order)
    ]


def _place_order(place: Place) -> tuple[str, str, float, int]:
    return place.sample, place.line, place.frequency_hz, -place.limit.rank

"""What the assessment made of each typed reading, and which finals it still asks for."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from enum import StrEnum

from emclab.kinds.emissions.documents import EmissionDocument
from emclab.kinds.schema import Json
from emclab.standards.findings import Verdict, overall
from emclab.standards.rounding import round_db
from emclab.standards.ydt983.emissions.assessment import Assessment
from emclab.standards.ydt983.emissions.codes import Reason
from emclab.standards.ydt983.emissions.frequencies import mhz
from emclab.standards.ydt983.emissions.measurements import EmissionTest, Reading
from emclab.standards.ydt983.emissions.points import Emission, Point

_NUMBERS = ("frequency_mhz", "reading_db", "level_db", "ambient_db")
_NAMES = ("sample", "line", "detector", "antenna")
_OPEN = (
    Reason.NEEDS_FINAL,
    Reason.NEEDS_HIGHER_DETECTOR,
    Reason.BATCH_NEEDS_FINAL,
    Reason.BATCH_SAMPLE_MISSING,
)


class Unjudged(StrEnum):
    """Why a reading has no verdict of its own."""

    OUT_OF_BAND = "out_of_band"
    IN_BATCH = "in_batch"
    REPLACED = "replaced"


def row_name(row: Json) -> str:
    """Results are filed under a row's contents, not its position, so none can land beside another row."""
    numbers = (
        "" if row.get(name) is None else f"{Decimal(str(row[name])).normalize():f}" for name in _NUMBERS
    )
    return repr([*numbers, *(row.get(name) or "" for name in _NAMES)])


def row_data(document: EmissionDocument, test: EmissionTest, assessment: Assessment) -> Json:
    by_point = {emission.point: emission for emission in assessment.emissions}
    rows = {}
    # The typed readings come first, and those from files of finals after them.
    for row, reading in zip(document.readings, test.readings, strict=False):
        level = {"level_db": round_db(reading.level_db)}
        rows[row_name(row.model_dump())] = level | _judged(reading, test, assessment, by_point)
    return {"rows": rows, "open_peaks": _open_peaks(assessment.emissions)}


def _judged(
    reading: Reading, test: EmissionTest, assessment: Assessment, by_point: Mapping[Point, Emission]
) -> Json:
    if not test.tabled_limits.covers(reading.frequency_hz):
        return {"code": Unjudged.OUT_OF_BAND.value}
    if test.signal_port:
        return {"verdict": Verdict.NOT_APPLICABLE.value, "code": Reason.SIGNAL_PORT.value}
    points = [
        channel.point_of(reading)
        for channel in assessment.channels
        if (channel.sample, channel.line) == (reading.sample, reading.line)
    ]
    if test.batch_size > 1:
        return _against(points) | {"code": Unjudged.IN_BATCH.value}
    emissions = [by_point[point] for point in points if point in by_point]
    if not emissions:
        return _against(points) | {"code": Unjudged.REPLACED.value}
    verdict = overall(emission.verdict for emission in emissions)
    deciding = min((e for e in emissions if e.verdict is verdict), key=lambda e: (e.superseded, e.order))
    return {
        **(_against([deciding.point]) or _against(points)),
        "verdict": verdict.value,
        "code": deciding.reason.value,
        "needs": deciding.point.limit.value,
    }


def _against(points: Sequence[Point]) -> Json:
    """The limit nearest to the reading's own detector. A margin to a higher detector's means nothing."""
    telling = [point for point in points if point.detector.rank >= point.limit.rank]
    if not telling:
        return {}
    point = max(telling, key=lambda point: point.limit.rank)
    return {"limit": point.limit.value, "limit_db": point.limit_db, "margin_db": point.margin_db}


def _open_peaks(emissions: Sequence[Emission]) -> list[Json]:
    places = {
        (sample, e.point.line, e.point.frequency_hz, -e.point.limit.rank, e.point.limit.value)
        for e in emissions
        if e.reason in _OPEN
        for sample in e.details.get("samples", [e.point.sample])
    }
    return [
        {"sample": sample, "line": line, "frequency_mhz": mhz(hz), "detector": detector}
        for sample, line, hz, _rank, detector in sorted(places)
    ]

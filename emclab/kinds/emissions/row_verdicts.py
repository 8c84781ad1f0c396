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

_NUMBERS = ("frequency_mhz", "reading_db", "level_db", "ambient_db")
_NAMES = ("sample", "line", "detector", "antenna")
_OPEN = (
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
    """Results are filed under a row's contents, not its position, so none can land beside another row."""
    # A row with no bandwidth keeps the name under which version 0.1.0 filed it.
    names = _NUMBERS if row.get("bandwidth_khz") is None else (*_NUMBERS, "bandwidth_khz")
    numbers = ("" if row.get(name) is None else f"{Decimal(str(row[name])).normalize():f}" for name in names)
    return repr([*numbers, *(row.get(name) or "" for name in _NAMES)])


def row_data(document: EmissionDocument, test: EmissionTest, assessment: Assessment) -> Json:
    by_point = {emission.point: emission for emission in assessment.emissions}
    rows = {}
    # The typed readings come first, and those from files of finals after them.
    for row, reading in zip(document.readings, test.readings, strict=False):
        level = {"level_db": round_db(reading.level_db)}
        rows[row_name(row.model_dump())] = level | _judged(reading, test, assessment, by_point)
    return {"rows": rows}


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
    verdict = overall(emission.verdict for emission in emissions)
    if points[0].bandwidth is Bandwidth.NARROW and not emissions:
        return _against(points) | {"code": Reason.NARROW_READING.value}
    if not emissions:
        return _against(points) | {"code": Unjudged.REPLACED.value}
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


def open_peaks(judged: Sequence[tuple[EmissionTest, Assessment]]) -> list[Json]:
    """The final readings that the standard's limits, or any further ones, still ask for."""
    places = set()
    for test, assessment in judged:
        places.update(not_remeasured(test))
        for emission in assessment.emissions:
            if emission.reason in _OPEN:
                point = emission.point
                for sample in emission.details.get("samples", [point.sample]):
                    places.add(Place(sample, point.line, point.frequency_hz, point.limit))
    return [
        {"sample": p.sample, "line": p.line, "frequency_mhz": mhz(p.frequency_hz), "detector": p.limit.value}
        for p in sorted(places, key=lambda p: (p.sample, p.line, p.frequency_hz, -p.limit.rank))
    ]

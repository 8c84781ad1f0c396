"""Every final reading, with the limit of its own detector (5.5.1.5, 5.5.2.5)."""

from emclab.kinds.schema import Json
from emclab.standards.rounding import margin_db, round_db
from emclab.standards.ydt983.emissions.assessment import Assessment
from emclab.standards.ydt983.emissions.frequencies import mhz
from emclab.standards.ydt983.emissions.measurements import EmissionTest, Reading


def final_readings(test: EmissionTest, assessment: Assessment) -> list[Json]:
    """Typed or from a file, in the band or not. One of a batch has no verdict of its own."""
    channels = {(c.sample, c.line, c.limit.detector): c for c in assessment.channels}
    verdicts = {emission.point: emission.verdict.value for emission in assessment.emissions}
    rows = []
    for reading in test.readings:
        row = unjudged(reading, test.tabled_limits.unit)
        channel = channels.get((reading.sample, reading.line, reading.detector))
        if channel and test.tabled_limits.covers(reading.frequency_hz):
            point = channel.point_of(reading)
            row |= {
                "verdict": verdicts.get(point) if test.batch_size < 2 else None,
                "limit": point.limit.value,
                "limit_db": point.limit_db,
                "margin_db": margin_db(point.limit_db, point.level_db),
                "ambient_db": point.ambient_db,
            }
        rows.append(((*_place(reading, test), repr(row)), row))
    return [row for _order, row in sorted(rows, key=lambda ordered: ordered[0])]


def _place(reading: Reading, test: EmissionTest) -> tuple[str, int, float, int]:
    return reading.sample, list(test.lines).index(reading.line), reading.frequency_hz, -reading.detector.rank


def unjudged(reading: Reading, unit: str) -> Json:
    """A level as a row of the result, with no limit and no verdict."""
    return {
        "verdict": None,
        "sample": reading.sample or None,
        "line": reading.line,
        "frequency_mhz": mhz(reading.frequency_hz),
        "detector": reading.detector.value,
        "bandwidth_khz": None if reading.bandwidth_hz is None else reading.bandwidth_hz / 1e3,
        "factor_db": None if reading.factor_db is None else round_db(reading.factor_db),
        "level_db": round_db(reading.level_db),
        "ambient_db": None if reading.ambient_db is None else round_db(reading.ambient_db),
        "unit": unit,
        "interpolated": False,
        **dict.fromkeys(("limit", "limit_db", "margin_db")),
    }

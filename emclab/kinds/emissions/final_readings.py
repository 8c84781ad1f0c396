"""Lists every final reading with the limit of its own detector (YD/T 983, 5.5.1.5 and 5.5.2.5)."""

from operator import itemgetter

from emclab.kinds.schema import Json
from emclab.standards.rounding import margin_db, round_db
from emclab.standards.ydt983.emissions.assessment import Assessment
from emclab.standards.ydt983.emissions.frequencies import mhz
from emclab.standards.ydt983.emissions.measurements import EmissionTest, Reading


def final_reading_rows(test: EmissionTest, assessment: Assessment) -> list[Json]:
    """Return a row for every reading, whether typed or from a file, and in the band or not.

    The rows are in order of sample, line, frequency and detector. A reading of a batch has no verdict of
    its own.
    """
    channels = {}
    for channel in assessment.channels:
        channels[channel.sample, channel.line, channel.limit.detector] = channel
    verdict_by_point = {emission.point: emission.verdict.value for emission in assessment.emissions}
    keyed_rows = []
    for reading in test.readings:
        row = unjudged_row(reading, test.tabled_limits.unit)
        own_channel = channels.get((reading.sample, reading.line, reading.detector))
        if own_channel and test.tabled_limits.covers(reading.frequency_hz):
            point = own_channel.point_of(reading)
            if test.batch_size < 2:
                row["verdict"] = verdict_by_point.get(point)
            row["limit"] = point.limit.value
            row["limit_db"] = point.limit_db
            row["margin_db"] = margin_db(point.limit_db, point.level_db)
            row["ambient_db"] = point.ambient_db
        line_index = list(test.lines).index(reading.line)
        # The row's text breaks ties, so that the order of entry does not matter.
        sort_key = (reading.sample, line_index, reading.frequency_hz, -reading.detector.rank, repr(row))
        keyed_rows.append((sort_key, row))
    keyed_rows.sort(key=itemgetter(0))
    return [row for _sort_key, row in keyed_rows]


def unjudged_row(reading: Reading, unit: str) -> Json:
    """Return a reading as a row of the result, with no limit and no verdict."""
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
        "limit": None,
        "limit_db": None,
        "margin_db": None,
    }

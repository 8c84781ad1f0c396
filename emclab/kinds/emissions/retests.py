"""Where a retest must measure, from the results of the tests that it replaces."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from emclab.kinds.schema import Json
from emclab.standards.findings import Verdict


class _Place(NamedTuple):
    # Empty for the standard's own limits.
    limit_set: str
    sample: str
    line: str
    frequency_mhz: float
    # The detector of the limit.
    limit: str


def retest_facts(results: Sequence[Json]) -> Json:
    """Return every place that failed, or was over a limit and left undecided. Each limit set has its own."""
    places: set[_Place] = set()
    for result in results:
        places.update(_open_places(result, limit_set=""))
        for further in result.get("further", ()):
            places.update(_open_places(further, limit_set=further["name"]))
    rows = []
    for place in sorted(places):
        row: Json = {"line": place.line, "frequency_mhz": place.frequency_mhz, "limit": place.limit}
        if place.sample:
            row["sample"] = place.sample
        if place.limit_set:
            row["limit_set"] = place.limit_set
        rows.append(row)
    return {"must_remeasure": rows} if rows else {}


def _open_places(result: Json, limit_set: str) -> Iterator[_Place]:
    if result.get("verdict") == Verdict.PASS:
        return
    # The findings are capped, and the recorded emissions are not.
    for row in [*result.get("findings", ()), *result.get("recorded_emissions", ())]:
        if row.get("margin_db") is None:
            continue
        is_open = row["margin_db"] < 0 and row["verdict"] != Verdict.PASS
        if "sample_margins_db" in row:
            members = zip(
                row["sample_names"], row["sample_frequencies_mhz"], row["sample_margins_db"], strict=True
            )
            for sample, frequency_mhz, margin_db in members:
                # A batch that did not pass leaves a unit over the limit undecided, even where the
                # statistic holds.
                if is_open or margin_db < 0:
                    yield _Place(limit_set, sample, row["line"], frequency_mhz, row["limit"])
        elif is_open:
            yield _Place(limit_set, row.get("sample") or "", row["line"], row["frequency_mhz"], row["limit"])

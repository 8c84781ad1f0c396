"""Where a retest must measure, from the results of the tests that it replaces."""

from collections.abc import Iterator, Sequence

from emclab.kinds.schema import Json
from emclab.standards.findings import Verdict

# A sample, a line, a frequency in MHz and a limit's detector.
_Place = tuple[str, str, float, str]


def retest_facts(results: Sequence[Json]) -> Json:
    """Every place that failed, or was over a limit and left undecided. Each limit set has its own."""
    places: set[tuple[str, _Place]] = set()
    for result in results:
        places.update(("", place) for place in _open_places(result))
        for further in result.get("further", ()):
            places.update((further["name"], place) for place in _open_places(further))
    rows = []
    for limit_set, (sample, line, frequency_mhz, limit) in sorted(places):
        row: Json = {"line": line, "frequency_mhz": frequency_mhz, "limit": limit}
        if sample:
            row["sample"] = sample
        if limit_set:
            row["limit_set"] = limit_set
        rows.append(row)
    return {"must_remeasure": rows} if rows else {}


def _open_places(result: Json) -> Iterator[_Place]:
    if result.get("verdict") == Verdict.PASS:
        return
    # The findings are capped, and the recorded emissions are not.
    for row in [*result.get("findings", ()), *result.get("recorded_emissions", ())]:
        if row.get("margin_db") is None:
            continue
        is_open = row["margin_db"] < 0 and row["verdict"] != Verdict.PASS
        if "sample_margins_db" not in row:
            if is_open:
                yield row.get("sample") or "", row["line"], row["frequency_mhz"], row["limit"]
            continue
        # A batch that did not pass leaves a unit over the limit undecided, though its statistic holds.
        members = zip(
            row["sample_names"], row["sample_frequencies_mhz"], row["sample_margins_db"], strict=True
        )
        for sample, frequency_mhz, margin_db in members:
            if is_open or margin_db < 0:
                yield sample, row["line"], frequency_mhz, row["limit"]

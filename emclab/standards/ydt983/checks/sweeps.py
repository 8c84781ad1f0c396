"""What the checks over frequency share: finding what a sweep leaves out, and keeping findings few."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any

from emclab.standards.comparisons import at_least, at_most
from emclab.standards.findings import Finding, Verdict

POLARISATIONS = ("H", "V")
MOST_FAILURES = 10  # listed for one sweep
MORE_FAILURES = "more_failures"

Gap = tuple[float, float]


def gaps(frequencies: Iterable[float], band: Gap, close: Callable[[float, float], bool]) -> list[Gap]:
    """The stretches of the band that lie beyond the sweep, or between neighbours that are not `close`."""
    start, stop = band
    ordered = sorted(set(frequencies))
    if not ordered:
        return [band]
    found = [(low, high) for low, high in pairwise(ordered) if not close(low, high)]
    if not at_most(ordered[0], start):
        found.insert(0, (start, ordered[0]))
    if not at_least(ordered[-1], stop):
        found.append((ordered[-1], stop))
    return [
        (max(low, start), min(high, stop))
        for low, high in found
        if not at_most(high, start) and not at_least(low, stop)
    ]


def gap_values(found: Sequence[Gap]) -> dict[str, float]:
    return {"from_mhz": found[0][0], "to_mhz": found[0][1], "count": len(found)}


def worst_failures(worst_first: Sequence[Finding], sweep: Mapping[str, Any]) -> list[Finding]:
    """The worst, and one finding that counts the rest."""
    listed, rest = list(worst_first[:MOST_FAILURES]), worst_first[MOST_FAILURES:]
    if rest:
        mhz = [finding.values["frequency_mhz"] for finding in rest]
        values = {**sweep, "count": len(rest), "from_mhz": min(mhz), "to_mhz": max(mhz)}
        listed.append(Finding(Verdict.FAIL, rest[0].clause, MORE_FAILURES, values))
    return listed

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
    """Return the stretches of the band that lie beyond the sweep, or between neighbours not `close`."""
    start, stop = band
    ascending = sorted(set(frequencies))
    if not ascending:
        return [band]
    stretches = [(low, high) for low, high in pairwise(ascending) if not close(low, high)]
    if not at_most(ascending[0], start):
        stretches.insert(0, (start, ascending[0]))
    if not at_least(ascending[-1], stop):
        stretches.append((ascending[-1], stop))
    in_band = []
    for low, high in stretches:
        if not at_most(high, start) and not at_least(low, stop):
            in_band.append((max(low, start), min(high, stop)))
    return in_band


def gap_values(gaps_mhz: Sequence[Gap]) -> dict[str, float]:
    """Return the values of a finding that names the first gap and counts them all."""
    from_mhz, to_mhz = gaps_mhz[0]
    return {"from_mhz": from_mhz, "to_mhz": to_mhz, "count": len(gaps_mhz)}


def worst_failures(worst_first: Sequence[Finding], sweep_values: Mapping[str, Any]) -> list[Finding]:
    """Return the ten worst failures of a sweep, and one finding that counts the rest."""
    findings = list(worst_first[:MOST_FAILURES])
    rest = worst_first[MOST_FAILURES:]
    if rest:
        rest_mhz = [finding.values["frequency_mhz"] for finding in rest]
        values = {**sweep_values, "count": len(rest), "from_mhz": min(rest_mhz), "to_mhz": max(rest_mhz)}
        findings.append(Finding(Verdict.FAIL, rest[0].clause, MORE_FAILURES, values))
    return findings

"""What a retest must repeat, from the stored results of the tests that it replaces."""

from collections.abc import Iterator, Sequence

from emclab.kinds.schema import Json
from emclab.standards.findings import Verdict
from emclab.standards.ydt983.immunity.codes import Reason
from emclab.standards.ydt983.immunity.procedure import LOWEST_START_MHZ
from emclab.standards.ydt983.immunity.runs import Observed, Run
from emclab.standards.ydt983.immunity.table9 import Criterion, Reach, Row

# With these reasons the EUT may have failed, though no run shows that it did.
_SUSPECTED_MISSES = (Reason.MISSED_INVALID, Reason.FAULTY_AFTER, Reason.LOSS_OUTLASTS_RUN)
_STRESS_FIELDS = ("level", "coupling", "application", "periods")


def retest_facts(results: Sequence[Json]) -> Json:
    """Return whether the retest follows a miss, and the stresses that the EUT missed.

    A retest of a miss is required on any port, and must apply each of those stresses.
    """
    repeats_a_miss = False
    missed_before = []
    for result in results:
        for finding in result.get("findings", ()):
            if finding["verdict"] == Verdict.FAIL or finding["code"] in _SUSPECTED_MISSES:
                repeats_a_miss = True
                for missed_run in _missed_runs(finding, result.get("runs", ())):
                    if missed_run not in missed_before:
                        missed_before.append(missed_run)
    facts: Json = {}
    if repeats_a_miss:
        facts["repeats_a_miss"] = True
    if missed_before:
        facts["missed_before"] = missed_before
    return facts


def _missed_runs(finding: Json, stored_runs: Sequence[Json]) -> Iterator[Json]:
    """Yield every run that missed the finding's row. The finding itself names only the worst."""
    if "required_level" not in finding:
        return
    row = Row(
        finding["required_level"],
        Criterion(finding["required_criterion"]),
        finding["coupling"],
        finding["periods"],
        Reach(finding["reach"]),
        finding["application"],
    )
    for stored_run in stored_runs:
        stress = {name: stored_run[name] for name in _STRESS_FIELDS if name in stored_run}
        run = Run(**stress, observed=Observed(**stored_run["observed"]))
        if not run.counts_against(row) or Criterion(stored_run["achieved_criterion"]).meets(row.criterion):
            continue
        missed_run = dict(stress)
        if "point" in stored_run:
            missed_run["point"] = stored_run["point"]
        missed_run.update(_span_to_repeat(stored_run))
        missed_run["criterion"] = row.criterion.value
        yield missed_run


def _span_to_repeat(stored_run: Json) -> Json:
    """Return the start and stop, in MHz, of the sweep that a retest must repeat, if the run has both."""
    start_mhz = stored_run.get("start_mhz")
    stop_mhz = stored_run.get("stop_mhz")
    if start_mhz is None or stop_mhz is None:
        return {}
    started_too_low = any(
        breach["quantity"] == "start_mhz" and breach["clause"] == "7.3" for breach in stored_run["breaches"]
    )
    # No valid run starts that low, so a retest that had to could never be finished.
    if started_too_low:
        start_mhz = LOWEST_START_MHZ
    return {"start_mhz": start_mhz, "stop_mhz": max(start_mhz, stop_mhz)}

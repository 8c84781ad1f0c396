"""What a retest must repeat, from the stored results of the tests that it replaces."""

from collections.abc import Iterator, Sequence

from emclab.kinds.schema import Json
from emclab.standards.findings import Verdict
from emclab.standards.ydt983.immunity.codes import Reason
from emclab.standards.ydt983.immunity.procedure import LOWEST_START_MHZ
from emclab.standards.ydt983.immunity.runs import Observed, Run
from emclab.standards.ydt983.immunity.table9 import Criterion, Reach, Row

# The unit may have failed, though no run shows that it did.
_SUSPECTED = (Reason.MISSED_INVALID, Reason.FAULTY_AFTER, Reason.LOSS_OUTLASTS_RUN)
_STRESS = ("level", "coupling", "application", "periods")


def retest_facts(results: Sequence[Json]) -> Json:
    """A retest of a miss is required on any port, and must apply each stress that the unit missed."""
    facts: Json = {}
    for result in results:
        for finding in result.get("findings", ()):
            if finding["verdict"] == Verdict.FAIL or finding["code"] in _SUSPECTED:
                facts["repeats_a_miss"] = True
                for missed in _missed(finding, result.get("runs", ())):
                    if missed not in facts.setdefault("missed_before", []):
                        facts["missed_before"].append(missed)
    return facts


def _missed(finding: Json, runs: Sequence[Json]) -> Iterator[Json]:
    """Every run that missed the finding's row. The finding itself names only the worst."""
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
    for stored in runs:
        stress = {name: stored[name] for name in _STRESS if name in stored}
        run = Run(**stress, observed=Observed(**stored["observed"]))
        if run.counts_against(row) and not Criterion(stored["achieved_criterion"]).meets(row.criterion):
            point = {"point": stored["point"]} if "point" in stored else {}
            yield stress | point | _span(stored) | {"criterion": row.criterion.value}


def _span(stored: Json) -> Json:
    start_mhz, stop_mhz = stored.get("start_mhz"), stored.get("stop_mhz")
    if start_mhz is None or stop_mhz is None:
        return {}
    # No valid run starts that low, so a retest that had to could never be finished.
    if any(breach["quantity"] == "start_mhz" and breach["clause"] == "7.3" for breach in stored["breaches"]):
        start_mhz = LOWEST_START_MHZ
    return {"start_mhz": start_mhz, "stop_mhz": max(start_mhz, stop_mhz)}

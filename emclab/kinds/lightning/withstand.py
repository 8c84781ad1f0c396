"""What a port's YD/T 983 surge tests show that it withstands, and where it missed."""

from collections.abc import Iterator, Sequence

from emclab.kinds.immunity.documents import SurgeDocument
from emclab.kinds.immunity.rows import SurgeRun
from emclab.kinds.schema import InvalidDocument, Json, parse, plain
from emclab.standards.comparisons import at_least
from emclab.standards.ydt983.eut import PortType
from emclab.standards.ydt983.immunity.assessment import judged_runs
from emclab.standards.ydt983.immunity.runs import ImmunityTest, Observed
from emclab.standards.ydt983.immunity.table9 import Criterion, rows_of, surge_waveform

# The expected surges are common mode.
COUPLING = "line_to_earth"


def borrow(documents: Sequence[Json]) -> Json:
    """Return a study's `tested` field, from the documents of the port's surge tests.

    The withstand is the least over the tests, so that one which shows nothing leaves nothing.
    """
    if not documents:
        return {}
    levels_by_test = [_levels_withstood_kv(document) for document in documents]
    tested = _tested_without_levels(documents)
    if all(levels_by_test):
        tested["withstood_kv"] = min(max(levels_kv) for levels_kv in levels_by_test)
        tested["steps_kv"] = sorted(set.intersection(*levels_by_test))
    return borrow_misses({"tested": tested}, documents)


def borrow_misses(borrowed: Json, documents: Sequence[Json]) -> Json:
    """Return `borrowed` with every miss in these tests. They can lower the withstand, and never raise it."""
    new_misses: list[Json] = []
    for document in documents:
        new_misses += _find_misses(document)
    if not new_misses:
        return borrowed
    tested = dict(borrowed.get("tested") or _tested_without_levels(documents))
    misses = list(tested.get("misses", ()))
    for miss in new_misses:
        if miss not in misses:
            misses.append(miss)
    # In one order, so that the study is not judged again when only the order of its tests changes.
    tested["misses"] = sorted(misses, key=lambda miss: (miss["kv"], sorted(miss.items())))
    refuting_kv = [miss["kv"] for miss in misses if miss["coupling"] == COUPLING and miss["sign"] != "harm"]
    if refuting_kv:
        if "missed_kv" in tested:
            refuting_kv.append(tested["missed_kv"])
        tested["missed_kv"] = min(refuting_kv)
        _lower_withstand_below_miss(tested)
    return borrowed | {"tested": tested}


def _tested_without_levels(documents: Sequence[Json]) -> Json:
    """Return a `tested` field that counts the tests, and shows no level yet."""
    return {"tests": len(documents), "waveform": _port_waveform(documents[0])}


def _lower_withstand_below_miss(tested: Json) -> None:
    """Fall back to the highest level withstood that lies below `missed_kv`, or to no withstand."""
    if "withstood_kv" not in tested:
        return
    levels_kv = [tested.pop("withstood_kv"), *tested.get("steps_kv", ())]
    below_miss_kv = [kv for kv in levels_kv if not at_least(kv, tested["missed_kv"])]
    if below_miss_kv:
        tested["withstood_kv"] = max(below_miss_kv)


def _port_waveform(document: Json) -> str:
    return surge_waveform(PortType(document["port"]))


def _parse_test(document: Json) -> ImmunityTest | None:
    try:
        return parse(SurgeDocument, document).test
    except InvalidDocument:
        return None


def _levels_withstood_kv(document: Json) -> set[float]:
    """Return the levels of the valid line-to-earth runs that meet criterion B, with no miss at or below."""
    test = _parse_test(document)
    if test is None or not _passed_function_checks(test):
        return set()
    judged_to_earth = [judged for judged in judged_runs(test) if judged.run.coupling == COUPLING]
    # A miss counts even in an invalid run: it leaves a doubt.
    misses_kv = [judged.run.level for judged in judged_to_earth if not judged.criterion.meets(Criterion.B)]
    withstood_kv = set()
    for judged in judged_to_earth:
        reaches_a_miss = any(at_least(judged.run.level, miss_kv) for miss_kv in misses_kv)
        if not judged.breaches and not reaches_a_miss:
            withstood_kv.add(judged.run.level)
    # A port can survive a higher surge and not a lower one, so Table 9's level cannot be skipped.
    for row in rows_of(test.port, test.phenomenon):
        if row.coupling == COUPLING and not any(row.is_level(kv) for kv in withstood_kv):
            withstood_kv = {kv for kv in withstood_kv if row.is_at_or_below(kv)}
    return withstood_kv


def _passed_function_checks(test: ImmunityTest) -> bool:
    """Say whether the EUT worked before and after. Only a full record must hold both checks."""
    if test.works_before is False or test.works_after is False:
        return False
    if test.full_record:
        return test.works_before is not None and test.works_after is not None
    return True


def _find_misses(document: Json) -> Iterator[Json]:
    test = _parse_test(document)
    if test is None:
        yield from _find_misses_in_invalid_document(document)
        return
    # The EUT was broken afterwards and no run shows when, so any of them may have done it.
    is_harmed = test.works_after is False and all(run.observed.recovered for run in test.runs)
    for judged in judged_runs(test):
        run = judged.run
        miss = {
            "kv": run.level,
            "waveform": run.waveform or _port_waveform(document),
            "coupling": run.coupling,
        }
        if not judged.criterion.meets(Criterion.B):
            yield miss | {"sign": "valid" if judged.can_fail else "invalid"}
        elif is_harmed:
            yield miss | {"sign": "harm"}


def _find_misses_in_invalid_document(document: Json) -> Iterator[Json]:
    """Yield the misses of a test that no longer fits its port.

    It is not judged, but its runs still say what the EUT did.
    """
    for row in document.get("runs", ()):
        try:
            run = plain(parse(SurgeRun, row))
        except InvalidDocument:
            continue
        if not Observed(**run["observed"]).criterion.meets(Criterion.B):
            waveform = run.get("waveform") or _port_waveform(document)
            yield {"kv": run["level"], "waveform": waveform, "coupling": run["coupling"], "sign": "invalid"}

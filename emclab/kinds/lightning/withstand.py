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
    """The least over the tests, so that one which shows nothing leaves nothing."""
    if not documents:
        return {}
    levels = [_levels_withstood(document) for document in documents]
    tested: Json = {"tests": len(documents), "waveform": _waveform(documents[0])}
    if all(levels):
        tested["withstood_kv"] = min(max(of_test) for of_test in levels)
        tested["steps_kv"] = sorted(set.intersection(*levels))
    return borrow_misses({"tested": tested}, documents)


def borrow_misses(borrowed: Json, documents: Sequence[Json]) -> Json:
    """Adds every miss in these tests. They can lower the withstand, and never raise it."""
    found = [miss for document in documents for miss in _misses(document)]
    if not found:
        return borrowed
    tested = dict(borrowed.get("tested") or {"tests": len(documents), "waveform": _waveform(documents[0])})
    misses = list(tested.get("misses", ()))
    for miss in found:
        if miss not in misses:
            misses.append(miss)
    # In one order, so that the study is not judged again when only the order of its tests changes.
    tested["misses"] = sorted(misses, key=lambda miss: (miss["kv"], sorted(miss.items())))
    if to_earth := [miss["kv"] for miss in misses if miss["coupling"] == COUPLING and miss["sign"] != "harm"]:
        tested["missed_kv"] = min(*to_earth, tested.get("missed_kv", to_earth[0]))
        shown = [tested.pop("withstood_kv"), *tested.get("steps_kv", ())] if "withstood_kv" in tested else []
        if below := [kv for kv in shown if not at_least(kv, tested["missed_kv"])]:
            tested["withstood_kv"] = max(below)
    return borrowed | {"tested": tested}


def _waveform(document: Json) -> str:
    return surge_waveform(PortType(document["port"]))


def _test_in(document: Json) -> ImmunityTest | None:
    try:
        return parse(SurgeDocument, document).test
    except InvalidDocument:
        return None


def _levels_withstood(document: Json) -> set[float]:
    """The levels of the valid line-to-earth runs that meet criterion B, with no miss at or below them."""
    test = _test_in(document)
    if test is None or not _is_sound(test):
        return set()
    runs = [judged for judged in judged_runs(test) if judged.run.coupling == COUPLING]
    # A miss counts even in an invalid run: it leaves a doubt.
    misses = [judged.run.level for judged in runs if not judged.criterion.meets(Criterion.B)]
    met = {
        judged.run.level
        for judged in runs
        if not judged.breaches and not any(at_least(judged.run.level, miss) for miss in misses)
    }
    # A port can survive a higher surge and not a lower one, so Table 9's level cannot be skipped.
    for row in rows_of(test.port, test.phenomenon):
        if row.coupling == COUPLING and not any(row.is_level(level) for level in met):
            met = {level for level in met if row.is_at_or_below(level)}
    return met


def _is_sound(test: ImmunityTest) -> bool:
    checks = (test.works_before, test.works_after)
    return False not in checks and not (test.full_record and None in checks)


def _misses(document: Json) -> Iterator[Json]:
    test = _test_in(document)
    if test is None:
        yield from _misses_in_unsound_document(document)
        return
    # The unit was broken afterwards and no run shows when, so any of them may have done it.
    is_harmed = test.works_after is False and all(run.observed.recovered for run in test.runs)
    for judged in judged_runs(test):
        run = judged.run
        miss = {"kv": run.level, "waveform": run.waveform or _waveform(document), "coupling": run.coupling}
        if not judged.criterion.meets(Criterion.B):
            yield miss | {"sign": "valid" if judged.can_fail else "invalid"}
        elif is_harmed:
            yield miss | {"sign": "harm"}


def _misses_in_unsound_document(document: Json) -> Iterator[Json]:
    """A test that no longer fits its port is not judged, but its runs still say what the unit did."""
    for row in document.get("runs", ()):
        try:
            run = plain(parse(SurgeRun, row))
        except InvalidDocument:
            continue
        if not Observed(**run["observed"]).criterion.meets(Criterion.B):
            waveform = run.get("waveform") or _waveform(document)
            yield {"kv": run["level"], "waveform": waveform, "coupling": run["coupling"], "sign": "invalid"}

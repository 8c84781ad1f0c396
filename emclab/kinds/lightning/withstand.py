"""What a port's YD/T 983 surge tests show that it withstands."""

from collections.abc import Sequence

from emclab.kinds.immunity.documents import SurgeDocument
from emclab.kinds.schema import InvalidDocument, Json, parse
from emclab.standards.comparing import at_least
from emclab.standards.ydt983.equipment import PortType
from emclab.standards.ydt983.immunity.assessment import judged_runs, required_rows
from emclab.standards.ydt983.immunity.runs import ImmunityTest
from emclab.standards.ydt983.immunity.table9 import Criterion, surge_waveform

# The expected surges are common mode.
COUPLING = "line_to_earth"


def borrow(documents: Sequence[Json]) -> Json:
    """The least over the tests, so that one which shows nothing leaves nothing."""
    if not documents:
        return {}
    shown = [_shown(document) for document in documents]
    tested = {
        "tests": len(documents),
        "waveform": surge_waveform(PortType(documents[0]["port"])),
        "withstood_kv": min(level for level, _ in shown) or None,
        "missed_kv": min((level for _, misses in shown for level in misses), default=None),
    }
    return {"tested": {name: value for name, value in tested.items() if value is not None}}


def _shown(document: Json) -> tuple[float, list[float]]:
    """The level withstood, or 0; and the levels missed."""
    try:
        test = parse(SurgeDocument, document).test
    except InvalidDocument:
        return 0, []
    runs = [one for one in judged_runs(test) if one.run.coupling == COUPLING]
    # A miss counts even in an invalid run: it leaves a doubt.
    misses = [one.run.level for one in runs if not one.criterion.meets(Criterion.B)]
    met = [
        one.run.level
        for one in runs
        if not one.breaches and not any(at_least(one.run.level, miss) for miss in misses)
    ]
    # A port can survive a higher surge and not a lower one, so Table 9's level cannot be skipped.
    for row in required_rows(test):
        if row.coupling == COUPLING and not any(row.is_level(level) for level in met):
            met = [level for level in met if row.is_at_or_below(level)]
    return max(met, default=0) if _is_sound(test) else 0, misses


def _is_sound(test: ImmunityTest) -> bool:
    checks = (test.works_before, test.works_after)
    return False not in checks and not (test.full_record and None in checks)

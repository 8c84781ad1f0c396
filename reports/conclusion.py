"""What a report concludes, and for which scope."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.utils.translation import gettext as _

from emclab.kinds.registry import KINDS
from emclab.standards.findings import Verdict, overall
from measurements.models import whole_standard
from reports.sections import PlanRow
from reports.snapshot_format import Snapshot


@dataclass(frozen=True)
class Statement:
    text: str
    is_stressed: bool = False


@dataclass(frozen=True)
class Conclusion:
    verdict: Verdict
    # The names of the kinds of test that the verdict is on. Some have their own word for it.
    kinds: list[str]
    # The words that follow the verdict if it is not on the whole standard, or "".
    qualifier: str
    # What a reader must know beside the verdict.
    statements: list[Statement]


def is_emc(snapshot: Snapshot) -> bool:
    """Return whether any test of YD/T 983 was ordered."""
    return not set(snapshot.session.scope).isdisjoint(whole_standard())


def scope_statements(snapshot: Snapshot, plan_rows: Sequence[PlanRow]) -> list[Statement]:
    """Return the lines that say what the conclusion covers, and which required tests it lacks."""
    kinds = [KINDS[name] for name in snapshot.session.scope]
    if is_emc(snapshot) and snapshot.covers_standard:
        # The EUT runs in every test of YD/T 983, so these are the assessments beside that standard.
        assessments = [str(kind.title) for kind in kinds if not kind.powered]
        statements = [Statement("; ".join([_("The whole standard"), *assessments]))]
    else:
        statements = [Statement("; ".join(f"{kind.title} ({kind.clause})" for kind in kinds))]
        if is_emc(snapshot):
            no_claim = _("This report makes no claim on the rest of the standard.")
            statements.append(Statement(no_claim, is_stressed=True))
    for row in plan_rows:
        if row.omission:
            statements.append(Statement(f"{row.omission}: {row.kind.title} · {row.port_and_mode}"))
    return statements


def conclusion_of(snapshot: Snapshot) -> Conclusion:
    statements = []
    has_several_kinds = len(snapshot.session.scope) > 1
    for title, meaning in verdict_meanings(snapshot):
        statements.append(Statement(f"{title}: {meaning}" if has_several_kinds else meaning))
    statements += set_aside_statements(snapshot)
    if warning := modification_warning(snapshot):
        statements.append(Statement(warning))
    qualifier = "" if snapshot.covers_standard else _("within the scope above")
    return Conclusion(snapshot.verdict, snapshot.session.scope, qualifier, statements)


def verdict_meanings(snapshot: Snapshot) -> list[tuple[str, str]]:
    """Return the title of each kind of test whose verdict could be misread, with what that verdict means."""
    meanings = []
    for name in snapshot.session.scope:
        verdict = overall(cell.verdict for cell in snapshot.plan if cell.kind == name)
        if meaning := KINDS[name].meaning.get(verdict):
            meanings.append((str(KINDS[name].title), str(meaning)))
    return meanings


def modification_warning(snapshot: Snapshot) -> str:
    """Return the warning that the EUT was modified during testing, or "" if it was not."""
    if not any(test.follows_a_modification for test in snapshot.tests):
        return ""
    return _(
        "The unit was modified during testing. The conclusion holds only with the modifications that this "
        "report lists."
    )


def further_verdicts(snapshot: Snapshot) -> list[tuple[str, Verdict]]:
    """Return the title and the verdict of each set of requirements beyond the standard."""
    verdicts = []
    for further in snapshot.further:
        title = KINDS[further.kind].worded(further.code, further.as_json())
        verdicts.append((title, further.verdict))
    return verdicts


def set_aside_statements(snapshot: Snapshot) -> list[Statement]:
    """Return what became of the failed tests that were removed or exempted."""
    deviations = [stored.raised for stored in snapshot.deviations]
    statements = []
    if any(raised.accepted for raised in deviations):
        left_out = _(
            "A test that failed was removed or exempted, and the approver accepted that. The deviations "
            "print its failure."
        )
        statements.append(Statement(left_out, is_stressed=True))
    if any(raised.sets_a_failure_aside and not raised.accepted for raised in deviations):
        counted = _(
            "A test that failed was removed or exempted. Its failure counts, and the deviations print it."
        )
        statements.append(Statement(counted))
    return statements

"""Where a session stands: its plan, with the tests and evaluations that fill it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _

from emclab.equipment.traceability import CalibrationState
from emclab.kinds.declaration import Kind, Slot
from emclab.kinds.registry import KINDS
from emclab.kinds.schema import Json
from emclab.renamed import with_released_parameters
from emclab.standards.findings import UNDECIDED, Finding, Verdict, overall
from emclab.standards.ydt983.eut import EutFacts
from emclab.standards.ydt983.plan_facts import has_output, missing_lines
from measurements.documents import fills, known_facts
from measurements.models import Omission, Session, Test, UnjudgedDocument, not_retested
from verdicts.earlier_failures import failures_in_chain, has_ever_failed
from verdicts.judged_tests import JudgedTest, judged_tests_of

__all__ = ["Cell", "JudgedTest", "Standing", "assembled", "calibration_gaps", "judged", "standing_of"]


def _not_retested(tests: Sequence[JudgedTest]) -> list[JudgedTest]:
    current = not_retested([judged_test.test for judged_test in tests])
    return [judged_test for judged_test in tests if judged_test.test in current]


@dataclass(frozen=True)
class Cell:
    kind: Kind[Any]
    slot: Slot
    tests: Sequence[JudgedTest]
    equipment: EutFacts
    omission: Omission | None = None

    @property
    def current(self) -> list[JudgedTest]:
        return _not_retested(self.tests)

    @property
    def is_required(self) -> bool:
        return not self.slot.exemption and not self.omission

    @property
    def untested_samples(self) -> list[str]:
        """Outside a batch each sample is judged alone, so each needs every test."""
        if not (self.is_required and self.kind.one_sample and self.tests) or self.equipment.series_production:
            return []
        tested = {one.test.sample.serial_number for one in self.tests if one.test.sample}
        return [sample for sample in self.equipment.samples if sample not in tested]

    @property
    def is_missing(self) -> bool:
        return self.is_required and (not self.tests or bool(self.untested_samples))

    @property
    def verdict(self) -> Verdict:
        plan = Verdict.INCOMPLETE if self.is_missing else Verdict.NOT_APPLICABLE
        return overall([plan, *(one.verdict for one in self.current)])

    @property
    def exemption(self) -> str:
        return self.kind.worded(self.slot.exemption, self.slot.values) if self.slot.exemption else ""

    @property
    def port_name(self) -> str:
        return self.slot.port.name if self.slot.port else _("Enclosure")


@dataclass(frozen=True)
class Standing:
    session: Session
    tests: Sequence[JudgedTest]
    cells: Sequence[Cell]
    removed: Sequence[JudgedTest] = ()
    # The ids of the failed tests whose removal or exemption the approver accepted.
    accepted: frozenset[int] = frozenset()
    has_session_rules: bool = True
    facts: EutFacts | None = None

    @cached_property
    def equipment(self) -> EutFacts:
        return self.facts or self.session.facts()

    @property
    def checks_the_plans_facts(self) -> bool:
        return self.has_session_rules and self.session.is_emc

    @cached_property
    def plan_findings(self) -> list[Finding]:
        return missing_lines(self.equipment) if self.checks_the_plans_facts else []

    @property
    def lacks_an_output(self) -> bool:
        return self.checks_the_plans_facts and not has_output(self.equipment)

    @cached_property
    def set_aside(self) -> list[JudgedTest]:
        """The tests that failed, and that a removal or an exemption has since taken out of the verdict."""
        if not self.has_session_rules:
            return []
        removed = [test for test in self.removed if has_ever_failed(test)]
        exempt = [test for test in self.current if test.verdict is Verdict.NOT_APPLICABLE]
        return removed + [test for test in exempt if failures_in_chain(test)]

    @property
    def current(self) -> list[JudgedTest]:
        return _not_retested(self.tests)

    @property
    def verdict(self) -> Verdict:
        if any(failed.test.pk not in self.accepted for failed in self.set_aside):
            return Verdict.FAIL
        if not self.tests:
            return Verdict.INCOMPLETE
        # A test that the standard does not ask for can fail a unit, but shows no compliance.
        counted = (cell for cell in self.cells if cell.is_required or cell.verdict is not Verdict.PASS)
        verdicts = [Verdict.NOT_APPLICABLE, *(cell.verdict for cell in counted)]
        verdicts += [finding.verdict for finding in self.plan_findings]
        return overall(verdicts)

    @cached_property
    def further(self) -> list[Json]:
        """Each set of requirements beyond the standard, with its verdict over the whole session."""
        heads: dict[object, Json] = {}
        verdicts: dict[object, list[Verdict]] = defaultdict(list)
        for cell in self.cells:
            for judged_test in cell.current:
                for part in judged_test.further:
                    head = {name: value for name, value in part.items() if not isinstance(value, list)}
                    heads[_further_key(part)] = {"kind": cell.kind.name, **head}
                    verdicts[_further_key(part)].append(Verdict(part["verdict"]))
                    if cell.untested_samples:
                        verdicts[_further_key(part)].append(Verdict.INCOMPLETE)
            for head in self._untested_further(cell):
                verdicts[_further_key(head)].append(Verdict.INCOMPLETE)
        return [head | {"verdict": overall(verdicts[key]).value} for key, head in heads.items()]

    def _untested_further(self, cell: Cell) -> Sequence[Json]:
        """The further requirements that were ordered for a place in the plan which has no test."""
        if not self.session.limit_sets or cell.tests or cell.slot.exemption:
            return ()
        port_id = cell.slot.port.id if cell.slot.port else None
        untested = Test(session=self.session, kind=cell.kind.name, port_id=port_id)
        return cell.kind.ordered_further(known_facts(untested, cell.equipment))

    @property
    def is_evaluated(self) -> bool:
        if not all(test.evaluation for test in [*self.tests, *self.removed]):
            return False
        return not UnjudgedDocument.objects.filter(test__session=self.session).exists()

    @property
    def is_partial(self) -> bool:
        is_open = any(cell.is_missing for cell in self.cells) or any(
            one["verdict"] in UNDECIDED for one in self.further
        )
        return is_open or bool(self.plan_findings) or not all(one.is_decided for one in self.current)

    @property
    def covers_standard(self) -> bool:
        left_out = any(cell.omission and not cell.omission.waiver for cell in self.cells)
        ordered = {cell.kind.standard for cell in self.cells}
        return not (left_out or self.lacks_an_output) and all(
            name in self.session.scope for name, kind in KINDS.items() if kind.standard in ordered
        )

    @property
    def worst_margin_db(self) -> float | None:
        margins = []
        for judged_test in self.current:
            for finding in judged_test.findings:
                margin_db = _margin_db(judged_test.test.declaration, finding)
                if margin_db is not None:
                    margins.append(margin_db)
        return min(margins, default=None)

    @property
    def open_cells(self) -> list[Cell]:
        return [cell for cell in self.cells if cell.verdict in UNDECIDED]

    @property
    def calibration_gaps(self) -> list[Json]:
        return calibration_gaps((one.test, one.test.declaration, one.test.equipment) for one in self.tests)

    @property
    def progress(self) -> tuple[int, int]:
        """The required cells that are decided, and all that are required."""
        required = [cell for cell in self.cells if cell.is_required]
        return sum(cell.verdict not in UNDECIDED for cell in required), len(required)


def _further_key(head: Json) -> tuple[object, ...]:
    return head["code"], head.get("name"), head.get("version")


def _margin_db(kind: Kind[Any], finding: Json) -> float | None:
    if finding["verdict"] not in (Verdict.PASS, Verdict.FAIL):
        return None
    margin_db = kind.margin_db(finding)
    if margin_db and finding["verdict"] == Verdict.PASS:
        # A rule may allow a value that is over its limit, such as a brief transient.
        return max(margin_db, 0)
    return margin_db


def standing_of(session: Session) -> Standing:
    equipment = session.facts()
    # What version 0.1.0 approved stays as it was approved.
    has_session_rules = session.is_open or bool(session.approval)
    removed = list(session.tests.filter(removed=True)) if has_session_rules else []
    tests = judged_tests_of([*session.tests.live(), *removed], equipment)
    return replace(assembled(session, equipment, tests), has_session_rules=has_session_rules)


def assembled(session: Session, equipment: EutFacts, every_test: Sequence[JudgedTest]) -> Standing:
    """Puts the tests into their places in the plan."""
    tests = [judged_test for judged_test in every_test if not judged_test.test.removed]
    omissions = list(session.omissions.all())

    def cell(kind: Kind[Any], slot: Slot) -> Cell:
        own = [one for one in tests if one.test.kind == kind.name and fills(one.test, slot)]
        left_out = (one for one in omissions if one.kind == kind.name and fills(one, slot))
        return Cell(kind, slot, own, equipment, None if slot.exemption else next(left_out, None))

    kinds = [KINDS[name] for name in session.scope]
    return Standing(
        session,
        tests,
        [cell(kind, slot) for kind in kinds for slot in kind.slots(equipment)],
        removed=[judged_test for judged_test in every_test if judged_test.test.removed],
        accepted=frozenset(() if session.is_open else session.approval.get("accepted", ())),
        facts=equipment,
    )


def calibration_gaps(tests: Iterable[tuple[object, Kind[Any], Json]]) -> list[Json]:
    """From each test's name, kind and traced equipment: what no valid calibration stands behind."""
    return [
        {"test": name, "instrument": instrument}
        for name, kind, equipment in tests
        for instrument in equipment.get("instruments") or [None] * kind.needs_equipment
        if instrument is None or instrument["state"] != CalibrationState.VALID
    ]


# Released names.
judged = with_released_parameters(judged_tests_of, equipment="eut_facts")

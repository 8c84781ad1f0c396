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
from verdicts.judged_tests import JudgedTest, head_of_further, judged_tests_of

__all__ = ["Cell", "JudgedTest", "Standing", "assembled", "calibration_gaps", "judged", "standing_of"]


def _not_retested(judged_tests: Sequence[JudgedTest]) -> list[JudgedTest]:
    current_tests = not_retested([judged_test.test for judged_test in judged_tests])
    return [judged_test for judged_test in judged_tests if judged_test.test in current_tests]


@dataclass(frozen=True)
class Cell:
    """One place in the plan, for a kind of test on a port in a mode, with the tests that were made there."""

    kind: Kind[Any]
    slot: Slot
    tests: Sequence[JudgedTest]
    # The EUT's facts, under the name that was released. Read them as `eut_facts`.
    equipment: EutFacts
    omission: Omission | None = None

    @property
    def eut_facts(self) -> EutFacts:
        return self.equipment

    @property
    def current(self) -> list[JudgedTest]:
        """Its tests, less those that a retest has replaced."""
        return _not_retested(self.tests)

    @property
    def is_required(self) -> bool:
        return not self.slot.exemption and not self.omission

    @property
    def untested_samples(self) -> list[str]:
        """The serial numbers of the samples that lack this test, once another sample has it.

        Outside a batch each sample is judged alone, so each needs every test.
        """
        if not self.is_required or not self.tests:
            return []
        if not self.kind.one_sample or self.eut_facts.series_production:
            return []
        tested_samples = set()
        for judged_test in self.tests:
            if judged_test.test.sample:
                tested_samples.add(judged_test.test.sample.serial_number)
        return [sample for sample in self.eut_facts.samples if sample not in tested_samples]

    @property
    def is_missing(self) -> bool:
        """Whether a required test has yet to be made here, on any sample."""
        if not self.is_required:
            return False
        return not self.tests or bool(self.untested_samples)

    @property
    def verdict(self) -> Verdict:
        verdicts = [judged_test.verdict for judged_test in self.current]
        verdicts.append(Verdict.INCOMPLETE if self.is_missing else Verdict.NOT_APPLICABLE)
        return overall(verdicts)

    @property
    def exemption(self) -> str:
        """The sentence that says why the standard requires no test here, or "" if it requires one."""
        if not self.slot.exemption:
            return ""
        return self.kind.worded(self.slot.exemption, self.slot.values)

    @property
    def port_id(self) -> int | None:
        return self.slot.port.id if self.slot.port else None

    @property
    def port_name(self) -> str:
        return self.slot.port.name if self.slot.port else _("Enclosure")


@dataclass(frozen=True)
class Standing:
    """A session's plan and tests at one moment, and the verdict that follows from them."""

    session: Session
    tests: Sequence[JudgedTest]
    cells: Sequence[Cell]
    removed: Sequence[JudgedTest] = ()
    # The ids of the failed tests whose removal or exemption the approver accepted.
    accepted: frozenset[int] = frozenset()
    # False for a session that version 0.1.0 approved, which stays as it was approved.
    has_session_rules: bool = True
    # The facts that the cells were made from. Without them, `eut_facts` asks the session.
    loaded_eut_facts: EutFacts | None = None

    @cached_property
    def eut_facts(self) -> EutFacts:
        return self.loaded_eut_facts or self.session.facts()

    @property
    def every_test(self) -> list[JudgedTest]:
        """The tests in the plan, and then the removed ones."""
        return [*self.tests, *self.removed]

    @property
    def checks_the_plans_facts(self) -> bool:
        """Whether the EUT's ports and ratings are themselves checked, since the plan follows from them."""
        return self.has_session_rules and self.session.is_emc

    @cached_property
    def plan_findings(self) -> list[Finding]:
        """The findings on ports that are declared with too few lines."""
        if not self.checks_the_plans_facts:
            return []
        return missing_lines(self.eut_facts)

    @property
    def lacks_an_output(self) -> bool:
        return self.checks_the_plans_facts and not has_output(self.eut_facts)

    @cached_property
    def set_aside(self) -> list[JudgedTest]:
        """The tests that failed, and that a removal or an exemption has since taken out of the verdict."""
        if not self.has_session_rules:
            return []
        failed_tests = [judged_test for judged_test in self.removed if has_ever_failed(judged_test)]
        for judged_test in self.current:
            is_exempt = judged_test.verdict is Verdict.NOT_APPLICABLE
            if is_exempt and failures_in_chain(judged_test):
                failed_tests.append(judged_test)
        return failed_tests

    @property
    def current(self) -> list[JudgedTest]:
        """The tests in the plan, less those that a retest has replaced."""
        return _not_retested(self.tests)

    @property
    def verdict(self) -> Verdict:
        """The session's verdict. A failure that was set aside fails it until the approver accepts that."""
        if any(judged_test.test.pk not in self.accepted for judged_test in self.set_aside):
            return Verdict.FAIL
        if not self.tests:
            return Verdict.INCOMPLETE
        verdicts = [Verdict.NOT_APPLICABLE]
        for cell in self.cells:
            # A test that the standard does not ask for can fail a unit, but shows no compliance.
            if cell.is_required or cell.verdict is not Verdict.PASS:
                verdicts.append(cell.verdict)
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
                    key = _further_key(part)
                    heads[key] = {"kind": cell.kind.name, **head_of_further(part)}
                    verdicts[key].append(Verdict(part["verdict"]))
                    if cell.untested_samples:
                        verdicts[key].append(Verdict.INCOMPLETE)
            for head in self._untested_further(cell):
                verdicts[_further_key(head)].append(Verdict.INCOMPLETE)
        return [head | {"verdict": overall(verdicts[key]).value} for key, head in heads.items()]

    def _untested_further(self, cell: Cell) -> Sequence[Json]:
        """Return the further requirements that were ordered for a place in the plan which has no test."""
        if not self.session.limit_sets or cell.tests or cell.slot.exemption:
            return ()
        unsaved_test = Test(session=self.session, kind=cell.kind.name, port_id=cell.port_id)
        return cell.kind.ordered_further(known_facts(unsaved_test, cell.eut_facts))

    @property
    def is_evaluated(self) -> bool:
        """Whether a worker has judged every test as it stands, and every document that was overwritten."""
        if not all(judged_test.evaluation for judged_test in self.every_test):
            return False
        return not UnjudgedDocument.objects.filter(test__session=self.session).exists()

    @property
    def is_partial(self) -> bool:
        """Whether anything is still missing or undecided, so that a report could only be partial."""
        if any(cell.is_missing for cell in self.cells):
            return True
        if any(requirements["verdict"] in UNDECIDED for requirements in self.further):
            return True
        if self.plan_findings:
            return True
        return not all(judged_test.is_decided for judged_test in self.current)

    @property
    def covers_standard(self) -> bool:
        """Whether the session covers the whole of each standard that it tests to. A waiver is no gap."""
        if any(cell.omission and not cell.omission.waiver for cell in self.cells):
            return False
        if self.lacks_an_output:
            return False
        standards = {cell.kind.standard for cell in self.cells}
        kinds_of_standards = [name for name, kind in KINDS.items() if kind.standard in standards]
        return all(name in self.session.scope for name in kinds_of_standards)

    @property
    def worst_margin_db(self) -> float | None:
        """The least margin of any finding that passed or failed, in dB. It is negative over a limit."""
        margins_db = []
        for judged_test in self.current:
            for finding in judged_test.findings:
                margin_db = _margin_db(judged_test.test.declaration, finding)
                if margin_db is not None:
                    margins_db.append(margin_db)
        return min(margins_db, default=None)

    @property
    def open_cells(self) -> list[Cell]:
        return [cell for cell in self.cells if cell.verdict in UNDECIDED]

    @property
    def calibration_gaps(self) -> list[Json]:
        tests = [judged_test.test for judged_test in self.tests]
        return calibration_gaps((test, test.declaration, test.equipment) for test in tests)

    @property
    def progress(self) -> tuple[int, int]:
        """The number of required cells that are decided, and the number of all that are required."""
        required_cells = [cell for cell in self.cells if cell.is_required]
        decided_cells = [cell for cell in required_cells if cell.verdict not in UNDECIDED]
        return len(decided_cells), len(required_cells)

    # Released names.

    @property
    def equipment(self) -> EutFacts:
        return self.eut_facts


def _further_key(head: Json) -> tuple[object, ...]:
    """Return what tells one set of further requirements from another."""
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
    """Return where the session stands, by its stored evaluations. Nothing is judged here."""
    eut_facts = session.facts()
    # What version 0.1.0 approved stays as it was approved.
    has_session_rules = session.is_open or bool(session.approval)
    removed_tests = list(session.tests.filter(removed=True)) if has_session_rules else []
    every_test = judged_tests_of([*session.tests.live(), *removed_tests], eut_facts)
    return replace(assembled(session, eut_facts, every_test), has_session_rules=has_session_rules)


def assembled(session: Session, eut_facts: EutFacts, every_test: Sequence[JudgedTest]) -> Standing:
    """Return the standing that has these tests in their places in the plan."""
    live_tests = [judged_test for judged_test in every_test if not judged_test.test.removed]
    removed_tests = [judged_test for judged_test in every_test if judged_test.test.removed]
    omissions = list(session.omissions.all())
    cells = []
    for kind_name in session.scope:
        kind = KINDS[kind_name]
        tests_of_kind = [judged_test for judged_test in live_tests if judged_test.test.kind == kind_name]
        for slot in kind.slots(eut_facts):
            tests_of_slot = [judged_test for judged_test in tests_of_kind if fills(judged_test.test, slot)]
            omission = _find_omission(omissions, kind_name, slot)
            cells.append(Cell(kind, slot, tests_of_slot, eut_facts, omission))
    accepted_ids = () if session.is_open else session.approval.get("accepted", ())
    return Standing(
        session,
        live_tests,
        cells,
        removed=removed_tests,
        accepted=frozenset(accepted_ids),
        loaded_eut_facts=eut_facts,
    )


def _find_omission(omissions: Sequence[Omission], kind_name: str, slot: Slot) -> Omission | None:
    # An omission lapses once the standard no longer requires the test.
    if slot.exemption:
        return None
    for omission in omissions:
        if omission.kind == kind_name and fills(omission, slot):
            return omission
    return None


def calibration_gaps(tests: Iterable[tuple[object, Kind[Any], Json]]) -> list[Json]:
    """Return each instrument that had no valid calibration, given each test's name, kind and set-up record.

    A test that needs equipment and records none is listed with None for its instrument.
    """
    gaps: list[Json] = []
    for name, kind, setup_record in tests:
        instruments = setup_record.get("instruments") or []
        if kind.needs_equipment and not instruments:
            gaps.append({"test": name, "instrument": None})
        for instrument in instruments:
            if instrument["state"] != CalibrationState.VALID:
                gaps.append({"test": name, "instrument": instrument})
    return gaps


# Released names.
judged = with_released_parameters(judged_tests_of, equipment="eut_facts")

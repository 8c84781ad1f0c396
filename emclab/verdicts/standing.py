"""Where a session stands: its plan, with the tests and evaluations that fill it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from emclab.kinds.declaration import Kind, Slot
from emclab.kinds.registry import KINDS
from emclab.kinds.schema import Json
from emclab.kinds.wording import sentence
from emclab.measurements.documents import document_of, fills, input_hash
from emclab.measurements.models import Session, Test
from emclab.standards.findings import UNDECIDED, Verdict, overall
from emclab.standards.ydt983.equipment import EquipmentFacts
from emclab.verdicts.models import Evaluation


@dataclass(frozen=True)
class JudgedTest:
    test: Test
    document: Json
    input_hash: str
    # None while a worker has yet to judge the test as it is now.
    evaluation: Evaluation | None

    @property
    def verdict(self) -> Verdict:
        return Verdict(self.evaluation.verdict) if self.evaluation else Verdict.INCOMPLETE

    @property
    def is_decided(self) -> bool:
        """A failing test can still have open findings."""
        findings = self.evaluation.result["findings"] if self.evaluation else []
        return self.verdict not in UNDECIDED and not any(f["verdict"] in UNDECIDED for f in findings)


@dataclass(frozen=True)
class Cell:
    kind: Kind[Any]
    slot: Slot
    tests: Sequence[JudgedTest]

    @property
    def is_missing(self) -> bool:
        return not self.tests and not self.slot.exemption

    @property
    def verdict(self) -> Verdict:
        if self.slot.exemption and not self.tests:
            return Verdict.NOT_APPLICABLE
        return overall(test.verdict for test in self.tests)

    @property
    def exemption(self) -> str:
        return sentence(self.kind.wording[self.slot.exemption], {}, {}) if self.slot.exemption else ""

    @property
    def port_name(self) -> str:
        return self.slot.port.name if self.slot.port else _("Enclosure")


@dataclass(frozen=True)
class Standing:
    session: Session
    tests: Sequence[JudgedTest]
    cells: Sequence[Cell]

    @property
    def verdict(self) -> Verdict:
        return overall([*(cell.verdict for cell in self.cells), *(test.verdict for test in self.tests)])

    @property
    def is_evaluated(self) -> bool:
        return all(test.evaluation for test in self.tests)

    @property
    def is_partial(self) -> bool:
        return any(cell.is_missing for cell in self.cells) or not all(test.is_decided for test in self.tests)


def judged(tests: Sequence[Test], equipment: EquipmentFacts) -> list[JudgedTest]:
    documents = [document_of(test, equipment) for test in tests]
    hashes = [input_hash(test, document) for test, document in zip(tests, documents, strict=True)]
    stored = Evaluation.objects.filter(test__in=tests, input_hash__in=hashes).defer("plot")
    current = {(evaluation.test_id, evaluation.input_hash): evaluation for evaluation in stored}
    return [
        JudgedTest(test, document, digest, current.get((test.pk, digest)))
        for test, document, digest in zip(tests, documents, hashes, strict=True)
    ]


def standing_of(session: Session) -> Standing:
    equipment = session.facts()
    tests = judged(list(session.live_tests()), equipment)
    cells = [
        Cell(kind, slot, [one for one in tests if one.test.kind == kind.name and fills(one.test, slot)])
        for kind in KINDS.values()
        for slot in kind.slots(equipment)
    ]
    return Standing(session, tests, cells)

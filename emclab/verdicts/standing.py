"""Where a session stands: its plan, with the tests and evaluations that fill it."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db.models import prefetch_related_objects
from django.utils.translation import gettext as _

from emclab.equipment.tracing import CalibrationState
from emclab.kinds.declaration import Kind, Slot
from emclab.kinds.registry import KINDS
from emclab.kinds.schema import Json
from emclab.measurements.documents import document_of, facts_of, fills, input_hash
from emclab.measurements.models import Omission, Session, Test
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
    def further(self) -> list[Json]:
        return self.evaluation.result["further"] if self.evaluation else []

    @property
    def is_decided(self) -> bool:
        """A failing test can still have open findings."""
        parts = [self.evaluation.result, *self.further] if self.evaluation else []
        findings = [finding for part in parts for finding in part["findings"]]
        return self.verdict not in UNDECIDED and not any(f["verdict"] in UNDECIDED for f in findings)


def _not_retested(tests: Sequence[JudgedTest]) -> list[JudgedTest]:
    """A retest takes the place of its original in the verdict. Both are reported."""
    repeated = {one.test.retest_of_id for one in tests}
    return [one for one in tests if one.test.pk not in repeated]


@dataclass(frozen=True)
class Cell:
    kind: Kind[Any]
    slot: Slot
    tests: Sequence[JudgedTest]
    equipment: EquipmentFacts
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

    @property
    def current(self) -> list[JudgedTest]:
        return _not_retested(self.tests)

    @property
    def verdict(self) -> Verdict:
        if not self.tests:
            return Verdict.INCOMPLETE
        # A test that the standard does not ask for can fail a unit, but shows no compliance.
        counted = (cell for cell in self.cells if cell.is_required or cell.verdict is not Verdict.PASS)
        return overall([Verdict.NOT_APPLICABLE, *(cell.verdict for cell in counted)])

    @cached_property
    def further(self) -> list[Json]:
        """Each set of requirements beyond the standard, with its verdict over the whole session."""
        heads: dict[object, Json] = {}
        verdicts: dict[object, list[Verdict]] = defaultdict(list)
        for cell in self.cells:
            for part in (part for one in cell.current for part in one.further):
                key = part["code"], part.get("name"), part.get("version")
                heads[key] = {"kind": cell.kind.name} | {
                    name: value for name, value in part.items() if not isinstance(value, list)
                }
                verdicts[key] += [
                    Verdict(part["verdict"]),
                    *[Verdict.INCOMPLETE] * len(cell.untested_samples),
                ]
            if self.session.limit_sets and not cell.tests and not cell.slot.exemption:
                untested = Test(
                    session=self.session,
                    kind=cell.kind.name,
                    port_id=cell.slot.port.id if cell.slot.port else None,
                )
                for wanted in facts_of(untested, cell.equipment).get("limit_sets", ()):
                    verdicts["limit_set", wanted["name"], wanted["version"]].append(Verdict.INCOMPLETE)
        return [head | {"verdict": overall(verdicts[key]).value} for key, head in heads.items()]

    @property
    def is_evaluated(self) -> bool:
        return all(test.evaluation for test in self.tests)

    @property
    def is_partial(self) -> bool:
        is_open = any(cell.is_missing for cell in self.cells) or any(
            one["verdict"] in UNDECIDED for one in self.further
        )
        return is_open or not all(one.is_decided for one in self.current)

    @property
    def covers_standard(self) -> bool:
        left_out = any(cell.omission and not cell.omission.waiver for cell in self.cells)
        ordered = {cell.kind.standard for cell in self.cells}
        return not left_out and all(
            name in self.session.scope for name, kind in KINDS.items() if kind.standard in ordered
        )

    @property
    def worst_margin_db(self) -> float | None:
        results = [one.evaluation.result for one in self.current if one.evaluation]
        margins = (_margin_db(finding) for result in results for finding in result["findings"])
        return min((margin for margin in margins if margin is not None), default=None)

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


def _margin_db(finding: Json) -> float | None:
    """A ratio to a limit is put in dB too, so that one queue can rank every kind of test."""
    if finding["verdict"] not in (Verdict.PASS, Verdict.FAIL):
        return None
    value, limit = (
        finding.get(a) or finding.get(b) for a, b in [("current_a", "value"), ("limit_a", "limit_value")]
    )
    margin: float | None = 20 * math.log10(limit / value) if value and limit else finding.get("margin_db")
    # A current that is ignored, or a transient that is allowed, passes though over its limit.
    return max(margin, 0) if margin and finding["verdict"] == Verdict.PASS else margin


def judged(tests: Sequence[Test], equipment: EquipmentFacts) -> list[JudgedTest]:
    prefetch_related_objects(tests, "entries__sample")
    documents = [document_of(test, equipment) for test in tests]
    hashes = [
        input_hash(test, document) if test.session.is_open else test.approved_input_hash
        for test, document in zip(tests, documents, strict=True)
    ]
    stored = Evaluation.objects.filter(test__in=tests, input_hash__in=hashes).defer("plot")
    current = {(evaluation.test_id, evaluation.input_hash): evaluation for evaluation in stored}
    return [
        JudgedTest(test, document, digest, current.get((test.pk, digest)))
        for test, document, digest in zip(tests, documents, hashes, strict=True)
    ]


def standing_of(session: Session) -> Standing:
    equipment = session.facts()
    tests = judged(list(session.live_tests()), equipment)
    omissions = list(session.omissions.all())

    def cell(kind: Kind[Any], slot: Slot) -> Cell:
        own = [one for one in tests if one.test.kind == kind.name and fills(one.test, slot)]
        left_out = (one for one in omissions if one.kind == kind.name and fills(one, slot))
        return Cell(kind, slot, own, equipment, None if slot.exemption else next(left_out, None))

    kinds = [KINDS[name] for name in session.scope]
    return Standing(session, tests, [cell(kind, slot) for kind in kinds for slot in kind.slots(equipment)])


def calibration_gaps(tests: Iterable[tuple[object, Kind[Any], Json]]) -> list[Json]:
    """From each test's name, kind and traced equipment: what no valid calibration stands behind."""
    return [
        {"test": name, "instrument": instrument}
        for name, kind, equipment in tests
        for instrument in equipment.get("instruments") or [None] * kind.needs_equipment
        if instrument is None or instrument["state"] != CalibrationState.VALID
    ]

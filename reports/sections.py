"""The numbered section that a report gives to each test, and the summary that leads to them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from emclab.kinds.declaration import Kind
from emclab.kinds.fields import shown_settings
from emclab.kinds.registry import KINDS
from emclab.kinds.results import WordedResult
from emclab.kinds.schema import Text
from reports.names import NamedPlace, omission_word
from reports.snapshot_format import Snapshot
from reports.snapshot_parts import PlanCell, ReportedTest, UploadDetails


@dataclass(frozen=True)
class ReportSection:
    number: int
    test: ReportedTest
    kind: Kind[Any]
    port_and_mode: str
    result: WordedResult
    files: list[UploadDetails]
    # The numbers of the sections that hold the test which this one repeats, and its own retest.
    retest_of: int | None
    retested_in: int | None
    # Whether the EUT was modified between this test and its retest.
    modified_after: bool

    @property
    def heading(self) -> str:
        parts = [f"{self.number}. {self.kind.title}", self.port_and_mode]
        if self.retest_of:
            parts.append(_("Retest"))
        if self.test.removal:
            parts.append(_("Removed"))
        return " · ".join(parts)

    @property
    def settings(self) -> list[tuple[Text, str]]:
        return shown_settings(self.kind, self.test.document)

    @property
    def warnings(self) -> list[str]:
        """The reasons why this result is not the EUT's last word: the test was removed, or made again."""
        warnings = []
        if self.test.removal:
            removed = _("This test was removed from the session.")
            warnings.append(f"{removed} {_('Reason')}: {self.test.removal.reason}")
        if self.retested_in:
            if self.modified_after:
                retested = _("The unit was modified after this test. Section %(number)s has the retest.")
            else:
                retested = _(
                    "This test was repeated with no change to the unit. Section %(number)s has the retest."
                )
            warnings.append(retested % {"number": self.retested_in})
        return warnings

    @property
    def verdict_qualifier(self) -> str:
        """The words that follow the verdict of a test which was made again, or "" for any other."""
        if not self.retested_in:
            return ""
        return _("before the modification") if self.modified_after else _("before the retest")


@dataclass(frozen=True)
class PlanRow:
    """A cell of the plan, with the sections of the tests that fill it."""

    cell: PlanCell
    kind: Kind[Any]
    port_and_mode: str
    sections: list[ReportSection]

    @property
    def is_in_summary(self) -> bool:
        """A test that the standard does not require is in the summary only if it was made."""
        return bool(self.sections) or not self.cell.exemption

    @property
    def exemption(self) -> str:
        """The reason why the standard requires no test here, or "" if it requires one."""
        if not self.cell.exemption:
            return ""
        return self.kind.worded(self.cell.exemption, self.cell.exemption_values)

    @property
    def omission(self) -> str:
        """The word that stands in place of the verdict if the test was waived or left out, or else ""."""
        return omission_word(self.cell.omission) if self.cell.omission else ""

    @property
    def not_tested(self) -> str:
        """The statement that the test was not made, or not on every sample. It is "" if none is due."""
        if self.cell.untested_samples:
            return f"{_('Not tested')}: {', '.join(self.cell.untested_samples)}"
        if self.sections or self.cell.omission:
            return ""
        return _("Not tested")


def sections_of(snapshot: Snapshot) -> list[ReportSection]:
    """Return a section for each test in the order of the plan, and then for each removed test."""
    planned_ids = []
    for cell in snapshot.plan:
        planned_ids += cell.tests
    tests = sorted(snapshot.tests, key=lambda test: planned_ids.index(test.id))
    tests += snapshot.removed_tests
    numbers = {test.id: number for number, test in enumerate(tests, 1)}
    return [_section(snapshot, test, numbers) for test in tests]


def plan_rows_of(snapshot: Snapshot, sections: Sequence[ReportSection]) -> list[PlanRow]:
    sections_by_test = {section.test.id: section for section in sections}
    rows = []
    for cell in snapshot.plan:
        row = PlanRow(
            cell=cell,
            kind=KINDS[cell.kind],
            port_and_mode=NamedPlace.of(snapshot, cell.place).port_and_mode,
            sections=[sections_by_test[test_id] for test_id in cell.tests],
        )
        rows.append(row)
    return rows


def _section(snapshot: Snapshot, test: ReportedTest, numbers: dict[int, int]) -> ReportSection:
    kind = KINDS[test.kind]
    retests = [other for other in snapshot.tests if other.retest_of == test.id]
    return ReportSection(
        number=numbers[test.id],
        test=test,
        kind=kind,
        port_and_mode=NamedPlace.of(snapshot, test.place).port_and_mode,
        result=WordedResult(kind, test.result, test.plot),
        files=[upload for upload in snapshot.uploads if upload.id in test.files],
        retest_of=numbers.get(test.retest_of) if test.retest_of else None,
        retested_in=numbers[retests[0].id] if retests else None,
        modified_after=any(retest.follows_a_modification for retest in retests),
    )

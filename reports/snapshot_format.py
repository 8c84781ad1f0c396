"""The snapshot: everything that a report will say, as approval froze it.

A stored snapshot never changes. To add, remove or retype a field, raise `SNAPSHOT_FORMAT` and let
`Snapshot.load` bring the older formats up to it, as `format_1` does.
"""

from typing import Literal, Self

from django.utils.translation import gettext as _

from emclab.kinds.schema import Json
from emclab.refusals import Conflict
from reports import format_1
from reports.snapshot_parts import (
    AuditHead,
    Claim,
    CustomerDetails,
    EnteredTest,
    EutDetails,
    FurtherVerdict,
    LabDetails,
    Place,
    PlanCell,
    PlanFinding,
    PortDetails,
    Record,
    ReportedTest,
    SampleDetails,
    SessionDetails,
    Signatory,
    StoredDeviation,
    StoredMode,
    StoredVerdict,
    UploadDetails,
)

SNAPSHOT_FORMAT = 2


class UnknownFormat(Conflict):
    """The snapshot is in a format that this version of emclab cannot read."""


class ComparedValues(Record):
    """The part of a snapshot that the next revision keeps, to print the old values beside the new."""

    customer: CustomerDetails
    eut: EutDetails
    ports: list[PortDetails]
    samples: list[SampleDetails]
    session: SessionDetails
    lab: LabDetails
    uploads: list[UploadDetails]
    verdict: StoredVerdict
    covers_standard: bool
    # Only the cells that were left out or waived.
    plan: list[PlanCell]
    tests: list[EnteredTest]
    deviation: str
    # None for a snapshot of format 1, which listed none.
    deviations: list[StoredDeviation] | None


class VerdictChange(Record):
    """A test's verdict in the replaced report and in this one. None means that it had no such test."""

    kind: str
    was_removed: bool = False
    port_name: str | None
    mode: StoredMode
    is_retest: bool
    before: StoredVerdict | None
    after: StoredVerdict | None


class Replacement(Record):
    """The issued report that this one replaces, and what changed since."""

    name: str
    reason: str
    # The names of the parts of the snapshot that differ.
    parts: list[str]
    tests: list[VerdictChange]
    # Format 1 kept no old values.
    before: ComparedValues | None = None


class Snapshot(Record):
    session: SessionDetails
    customer: CustomerDetails
    eut: EutDetails
    ports: list[PortDetails]
    samples: list[SampleDetails]
    uploads: list[UploadDetails]
    verdict: StoredVerdict
    partial: bool
    covers_standard: bool
    further: list[FurtherVerdict]
    plan: list[PlanCell]
    plan_findings: list[PlanFinding]
    claims: list[Claim]
    deviations: list[StoredDeviation]
    tests: list[ReportedTest]
    # The removed tests that have a result to print.
    removed_tests: list[ReportedTest]
    # The place of every removed test, by its id as text.
    removed_places: dict[str, Place]
    # The format in which it was stored.
    format: Literal[1, 2]
    software: str
    demo: bool
    lab: LabDetails
    # By the step of the review that each one signed.
    signatories: dict[str, Signatory]
    # The approver's answer to the deviations that have none of their own.
    deviation: str
    # Approval adds the rest, so a draft has none of it.
    audit_head: AuditHead | None = None
    number: str | None = None
    revision: int | None = None
    verify_url: str | None = None
    replaces: Replacement | None = None

    @classmethod
    def load(cls, stored: Json) -> Self:
        """Read a stored snapshot of this format or an older one. Any other raises UnknownFormat."""
        stored_format = stored.get("format")
        if stored_format == 1:
            return cls.model_validate(format_1.upgrade(stored))
        if stored_format == SNAPSHOT_FORMAT:
            return cls.model_validate(stored)
        cause = _(
            "This report's snapshot has format {stored}, and this version of emclab reads formats 1 "
            "to {newest}. Upgrade emclab to the version that approved the report."
        )
        raise UnknownFormat(cause.format(stored=stored_format, newest=SNAPSHOT_FORMAT))

    @property
    def is_draft(self) -> bool:
        return self.number is None

"""Finds what was altered or removed behind the application's back."""

from collections.abc import Iterator
from typing import Any

from django.db import models

from emclab import blobs
from emclab.accounts.models import AuditEntry, Lab
from emclab.accounts.models.audit import as_json
from emclab.digests import digest
from emclab.equipment.models import Calibration
from emclab.limits.models import LimitSet
from emclab.refusals import Conflict
from labsite.records.transactions import one_moment
from measurements.models import Entry, Photo, Upload
from reports.models import Report, SignedPdf, Withdrawal
from verdicts.models import Evaluation, ReviewStep

# Each of these rows must be what the audit trail says it is.
REPLAYED: list[type[models.Model]] = [
    Calibration,
    Entry,
    Evaluation,
    LimitSet,
    Photo,
    Report,
    ReviewStep,
    SignedPdf,
    Upload,
    Withdrawal,
]
# The database clears it, unaudited, when a sample that only removed tests name is deleted.
_UNCHECKED = {"sample"}


def problems() -> Iterator[str]:
    with one_moment():
        yield from _in_chain()
        for model in REPLAYED:
            yield from _against_trail(model)
        yield from _in_snapshots()
        files = dict(_files())
    for sha256, owner in files.items():
        try:
            blobs.opened(sha256).close()
        except Conflict as damaged:
            yield f"{owner}: {damaged}"


def _in_chain() -> Iterator[str]:
    previous = ""
    for entry in AuditEntry.objects.order_by("pk").iterator():
        if entry.hash_after(previous) != entry.sha256:
            yield f"Audit entry {entry.pk} was altered, or the one before it is missing."
        previous = entry.sha256


def _against_trail(model: type[models.Model]) -> Iterator[str]:
    name = str(model._meta.verbose_name).capitalize()
    told: dict[str, dict[str, Any]] = {}
    entries = AuditEntry.objects.filter(record_type=model._meta.label_lower).order_by("pk")
    for pk, after in entries.values_list("record_id", "after").iterator():
        if after is None:
            told.pop(pk, None)
        else:
            told.setdefault(pk, {}).update(after)
    skipped = _UNCHECKED | set(getattr(model, "unaudited", ()))
    fields = [field.name for field in model._meta.concrete_fields if field.name not in skipped]
    for row in model._base_manager.values(*fields).iterator():
        stored, expected = as_json(row), told.pop(str(row["id"]), None)
        if expected is None:
            yield f"{name} {row['id']} has no audit entry."
        elif differing := [key for key in fields if key in expected and stored[key] != expected[key]]:
            yield f"{name} {row['id']} was altered: {', '.join(differing)}."
    yield from (f"{name} {pk} is missing." for pk in told)


def _in_snapshots() -> Iterator[str]:
    for report in Report.objects.iterator(chunk_size=10):
        if digest(report.snapshot) != report.snapshot_sha256:
            yield f"The snapshot of report {report} was altered."
        elif not AuditEntry.objects.filter(**report.snapshot["audit_head"]).exists():
            yield f"The audit trail is not the one that report {report} was approved on."


def _files() -> Iterator[tuple[str, str]]:
    named: dict[type[models.Model], list[str]] = {
        Upload: ["sha256", "arrays_sha256"],
        SignedPdf: ["sha256"],
        Photo: ["sha256"],
        Calibration: ["table_sha256"],
    }
    for model, fields in named.items():
        for pk, *hashes in model._base_manager.values_list("pk", *fields):
            yield from (
                (sha256, f"{str(model._meta.verbose_name).capitalize()} {pk}") for sha256 in hashes if sha256
            )
    for pk, files in Calibration.objects.values_list("pk", "files"):
        yield from ((file["sha256"], f"Calibration {pk}") for file in files.values())
    yield from ((sha256, "Lab details") for sha256 in Lab.current().pictures.values())
